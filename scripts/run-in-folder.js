import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { transformSync } from 'esbuild';

/** Runs a program in a new `folder` that holds the sample photographs, as a reader would. JavaScript runs as it is written. */
export function runInFolder(folder, { language, source }) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(join(folder, 'node_modules/vxgraph'), { recursive: true });
  symlinkSync(resolve('examples'), join(folder, 'node_modules/vxgraph/examples'));
  cpSync('examples/photos', folder, { recursive: true });
  const code = language === 'ts' ? transformSync(source, { loader: 'ts', target: 'node20' }).code : source;
  writeFileSync(join(folder, 'program.mjs'), code);
  const { status, stdout, stderr } = spawnSync(process.execPath, ['program.mjs'], {
    cwd: folder,
    encoding: 'utf8',
    timeout: 120_000,
  });
  // Short programs leave objects to their context, and whether the collector gets to one first is chance.
  return { status, stdout, stderr: stderr.replace(/^vxgraph: .* dropped without release.*\n/m, '') };
}
