// Writes the generated parts of the manual from the built package: the reference, and with --pictures the pictures too.
// Usage: node scripts/docs.js [--pictures] [folder]
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';
import { writeInterfacePages } from './reference/interface.js';

const { values, positionals } = parseArgs({
  options: { pictures: { type: 'boolean' } },
  allowPositionals: true,
});
const [docs = 'docs'] = positionals;

/** Imports a generator that reads the source, which Node cannot do by itself. */
async function load(name) {
  const outfile = `build/docs/${name}.js`;
  await build({
    entryPoints: [`scripts/reference/${name}.ts`],
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    packages: 'external',
    loader: { '.wgsl': 'text' },
  });
  return import(`../${outfile}`);
}

function emptied(path) {
  rmSync(join(docs, path), { recursive: true, force: true });
  mkdirSync(join(docs, path), { recursive: true });
  return join(docs, path);
}

const reference = emptied('reference');
for (const [path, text] of Object.entries(await (await load('kernels')).kernelPages())) {
  mkdirSync(dirname(join(reference, path)), { recursive: true });
  writeFileSync(join(reference, path), text);
}
const undescribed = await writeInterfacePages(join(reference, 'interface'));
if (values.pictures) {
  await (await load('kernel-pictures')).writeKernelPictures(emptied('images/kernels'));
  await (await load('recipe-pictures')).writeRecipePictures(emptied('images/recipes'));
}
if (undescribed.length > 0) {
  console.error(`These public names have no description:\n${undescribed.join('\n')}`);
  process.exitCode = 1;
}
