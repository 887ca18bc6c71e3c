// Resolves paths through links, and refuses outputs that would overwrite inputs or each other.
import { realpath } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { show } from '../base/checks.js';
import { type Bindings, UsageError } from './open.js';

/** The real path of `path` after following links, even if its last parts do not exist yet. */
export async function realLocation(path: string): Promise<string> {
  const parent = dirname(path);
  return realpath(path).catch(async () =>
    parent === path ? resolve(path) : join(await realLocation(parent), basename(path)),
  );
}

/** `path` relative to the folder `root`, with slashes, unless it is outside that folder. Both must be real paths. */
export function pathWithin(root: string, path: string): string | undefined {
  const steps = relative(root, path);
  return isAbsolute(steps) || steps.split(sep)[0] === '..' ? undefined : steps.split(sep).join('/');
}

const IGNORES_CASE = process.platform === 'darwin' || process.platform === 'win32';

async function identity(path: string): Promise<string> {
  const real = await realLocation(path);
  return IGNORES_CASE ? real.normalize().toLowerCase() : real;
}

export interface Destination {
  /** The output that goes there. */
  readonly name: string;
  readonly path: string;
  /** The file that it is made from, if there are many. */
  readonly source?: string;
}

export const destinationsOf = (outputs: Bindings, source?: string): Destination[] =>
  [...outputs].map(([name, path]) => ({ name, path, source }));

/** Refuses to write over any file that is read, or twice to one file. */
export async function refuseOverwrites(
  read: Iterable<string>,
  written: Iterable<Destination>,
): Promise<void> {
  const inputs = new Set<string>();
  for (const path of new Set(read)) inputs.add(await identity(path));
  const outputs = new Map<string, Destination>();
  for (const destination of written) {
    const { name, path, source } = destination;
    const file = await identity(path);
    const rival = outputs.get(file);
    if (inputs.has(file))
      throw new UsageError(
        `The output ${show(name)} would overwrite '${path}', which is an input. Write it elsewhere.`,
      );
    if (rival?.name === name) {
      throw new UsageError(
        `Both '${rival.source}' and '${source}' would be written to '${path}'. Tell them apart with {name}, {dir} or {ext}.`,
      );
    }
    if (rival)
      throw new UsageError(
        `The output ${show(name)} would overwrite '${path}', where ${show(rival.name)} goes.`,
      );
    outputs.set(file, destination);
  }
}
