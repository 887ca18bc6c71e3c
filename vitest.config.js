import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Node 20 cannot parse `using`.
  oxc: { target: 'node20' },
  test: { include: ['test/**/*.test.ts'], testTimeout: 180_000 },
});
