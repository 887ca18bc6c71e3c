import { defineConfig } from 'vitest/config';

const wgslAsText = {
  name: 'wgsl-as-text',
  transform: (source, id) => (id.endsWith('.wgsl') ? `export default ${JSON.stringify(source)};` : undefined),
};

/**
 * These patch globals, or depend on cold caches or on a warning that is shown once, so each gets a process of its own.
 * The other files share one for each core, which saves loading the source and warming it up for each.
 */
const ISOLATED = [
  'batch/{processor,queue-address}',
  'compiler/{arguments,optimisations,print,random-graphs,sampling,sizes,windows}',
  'gpu/{auto,gpu}',
  'graph/{dropped,overlap,overlap-kernels,plans,shared-work}',
  'kernels/{long-steps,search,window-filters}',
].map((files) => `test/${files}.test.ts`);

/** `npm run test:runtimes` has what installs the package, or needs another runtime, a browser or TypeDoc. */
const RUNTIMES = ['test/runtimes/**/*.test.ts', 'test/browser/**/*.test.ts'];

export default defineConfig({
  plugins: [wgslAsText],
  // Node 20 cannot parse `using`.
  oxc: { target: 'node20' },
  test: {
    projects: [
      {
        extends: true,
        test: {
          name: 'shared',
          include: ['test/**/*.test.ts'],
          exclude: [...ISOLATED, ...RUNTIMES],
          isolate: false,
        },
      },
      { extends: true, test: { name: 'isolated', include: ISOLATED } },
      { extends: true, test: { name: 'runtimes', include: RUNTIMES } },
    ],
    // The `webgpu` package must not be loaded in a worker thread.
    pool: 'forks',
    maxWorkers: '100%',
    testTimeout: 180_000,
    globalSetup: 'test/support/find-adapter.js',
    hookTimeout: 180_000,
  },
});
