// Builds dist/: the bundles, and then their declarations.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import { buildPages } from './build-pages.js';
import { droppableKernels } from './droppable-kernels.js';
import { fingerprint } from './fingerprint.js';
import { addHoverText } from './hover-text.js';

// npm asks for a build twice in an install from git, and `npm ci && npm test` does too.
const STAMP = 'dist/.sources';
const sources = fingerprint();
if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === sources) process.exit();

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
// The core's own dependencies are bundled, so that a page can import dist/index.js with no import map.
const bundled = ['zod', 'eventemitter3', 'jsonc-parser'];
const external = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }).filter(
  (name) => !bundled.includes(name),
);
const entries = {
  index: 'src/index.ts',
  io: 'src/io/index.ts',
  plot: 'src/plot/index.ts',
  conformance: 'conformance/index.ts',
  cli: 'src/cli/main.ts',
  // For bench/. The package does not export it.
  pipelines: 'src/bench/pipelines.ts',
};

const options = {
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'neutral',
  mainFields: ['module', 'main'],
  target: 'es2022',
  external: [...external, 'node:*'],
  loader: { '.wgsl': 'text' },
  logLevel: 'warning',
};

rmSync('dist', { recursive: true, force: true });
await build({ ...options, entryPoints: entries, outdir: 'dist' });
// What the "browser" condition of package.json gives to bundlers.
const { cli: _cli, pipelines: _pipelines, ...libraries } = entries;
await build({
  ...options,
  entryPoints: libraries,
  outdir: 'dist/browser',
  plugins: [droppableKernels(options)],
});
await buildPages(options);

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
// Only the declarations are wanted here: `npm run typecheck` checks the source.
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json', '--noCheck'], { stdio: 'inherit' });
addHoverText('dist/types/src/kernels', await import('../dist/index.js'));
writeFileSync(STAMP, sources);
