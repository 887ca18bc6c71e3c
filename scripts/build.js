// Builds dist/: the bundles, and then their declarations.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import { buildPages } from './build-pages.js';
import { droppableKernels } from './droppable-kernels.js';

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
const { cli: _, ...libraries } = entries;
await build({
  ...options,
  entryPoints: libraries,
  outdir: 'dist/browser',
  plugins: [droppableKernels(options)],
});
// Splitting leaves imports that take nothing. A bundler drops them, as no chunk has side effects, but warns of each.
for (const name of readdirSync('dist/browser', { recursive: true }).filter((each) => each.endsWith('.js'))) {
  const path = `dist/browser/${name}`;
  writeFileSync(path, readFileSync(path, 'utf8').replace(/^import "\..*";\n/gm, ''));
}
await buildPages(options);

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const flags = ['--declaration', '--emitDeclarationOnly', '--outDir', 'dist/types'];
execFileSync(process.execPath, [tsc, ...flags, '--tsBuildInfoFile', 'null', '--incremental', 'false'], {
  stdio: 'inherit',
});
