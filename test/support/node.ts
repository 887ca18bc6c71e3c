import { spawnSync } from 'node:child_process';
import { runInFolder } from '../../scripts/run-in-folder.js';

/** Runs Node in the repository's root, where `vxgraph` is the built package. */
export const node = (...args: string[]) =>
  spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 120_000 });

export const runProgram = (name: string, source: string) =>
  runInFolder(`build/programs/${name}`, { language: 'js', source });
