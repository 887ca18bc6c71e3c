import { defineConfig } from 'vitest/config';

const wgslAsText = {
  name: 'wgsl-as-text',
  transform: (source, id) => (id.endsWith('.wgsl') ? `export default ${JSON.stringify(source)};` : undefined),
};

export default defineConfig({
  plugins: [wgslAsText],
  // Node 20 cannot parse `using`.
  oxc: { target: 'node20' },
  test: {
    include: ['test/**/*.test.ts'],
    // The `webgpu` package must not be loaded in a worker thread.
    pool: 'forks',
    maxWorkers: '100%',
    testTimeout: 180_000,
    globalSetup: 'test/support/find-adapter.js',
    hookTimeout: 180_000,
  },
});
