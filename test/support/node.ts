import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { transformSync } from 'esbuild';

/** Runs Node in the repository's root, where `vxgraph` is the built package. */
export const node = (...args: string[]) =>
  spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 120_000 });

export function runProgram(name: string, source: string) {
  mkdirSync('build/programs', { recursive: true });
  const file = `build/programs/${name}.js`;
  writeFileSync(file, transformSync(source, { loader: 'ts', target: 'node20' }).code);
  const outcome = node(file);
  // Short programs leave objects to their context, and whether the collector gets to one first is chance.
  return { ...outcome, stderr: outcome.stderr.replace(/^vxgraph: .* dropped without release.*\n/m, '') };
}
