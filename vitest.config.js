import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { NATIVE_FOLDER, nativeSource } from './test/support/native-source.js';

const wgslAsText = {
  name: 'wgsl-as-text',
  transform: (source, id) => (id.endsWith('.wgsl') ? `export default ${JSON.stringify(source)};` : undefined),
};

/**
 * These patch globals, or depend on cold caches or on a warning that is shown once, so each gets a process of its own.
 * The other files share one for each core, which saves loading the source and warming it up for each.
 */
const ISOLATED = [
  'batch/processor',
  'compiler/{arguments,optimisations,sampling,sizes,windows}',
  'graph/{dropped,overlap,overlap-kernels,plans}',
  'kernels/{long-steps,search,window-filters}',
].map((files) => `test/${files}.test.ts`);

/** These mock or reload modules, which takes Vitest's own loader. */
const MOCKING = ['test/compiler/{print,random-graphs}.test.ts', 'test/graph/shared-work.test.ts'];

/** `npm run test:runtimes` has the installs, and the files that are all about WebGPU, a browser, C, Redis, ffmpeg or tsc. */
const RUNTIMES = [
  '{runtimes,browser,gpu,capi}/*',
  'conformance/gpu',
  'batch/{queue,queue-address,video-colour}',
  'motion/examples',
  'manual/programs',
  'package/behaviour',
].map((files) => `test/${files}.test.ts`);

/** Files that are short to read and long to run. Vitest goes by size, so they would start last, and leave cores idle. */
const LONGEST = /(conformance\/[cg]pu|runtimes\/(wgpu|install)|manual\/programs)\.test/;

class LongestFirst extends BaseSequencer {
  async sort(files) {
    const isLong = ({ moduleId }) => Number(LONGEST.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isLong(b) - isLong(a));
  }
}

const project = (test, plugin = nativeSource) => ({
  plugins: [plugin],
  // Node 20 cannot parse `using`.
  oxc: { target: 'node20' },
  test: {
    server: { deps: { external: [new RegExp(NATIVE_FOLDER)] } },
    // The `webgpu` package must not be loaded in a worker thread.
    pool: 'forks',
    execArgv: [
      // The compiler makes many short-lived objects.
      '--max-semi-space-size=64',
      `--import=${new URL('test/support/slow-polling.js', import.meta.url)}`,
    ],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    ...test,
  },
});

export default defineConfig({
  test: {
    projects: [
      project({
        name: 'shared',
        include: ['test/**/*.test.ts'],
        exclude: [...ISOLATED, ...MOCKING, ...RUNTIMES],
        isolate: false,
      }),
      project({ name: 'isolated', include: ISOLATED }),
      project({ name: 'runtimes', include: RUNTIMES }),
      project({ name: 'mocking', include: MOCKING }, wgslAsText),
    ],
    sequence: { sequencer: LongestFirst },
    maxWorkers: '100%',
    // The projects do not extend this configuration, or each would run these again.
    globalSetup: ['test/support/native-source.js', 'test/support/find-adapter.js'],
  },
});
