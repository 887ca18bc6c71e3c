// Opens a graph file for a command: reads it, loads the user's kernels, and binds its inputs.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { show, suggest } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import type { Context } from '../context/context.js';
import type { LoadedGraph } from '../context/file/load.js';
import { parseGraphFile } from '../context/file/parse.js';
import type { DataObject } from '../data/data-object.js';
import type { ImageDescription } from '../data/image.js';
import type { GraphFile, ObjectEntry } from '../graph/file/schema.js';
import { readBytes } from '../io/files.js';
import { readImage } from '../io/images.js';
import type { ImageAttributes } from '../io/y4m-pixels.js';

/** What `--in` or `--out` gave, by name. */
export type Bindings = ReadonlyMap<string, string>;

/** An error in how the command was called, as opposed to a failure of its work. */
export class UsageError extends Error {}

export async function readGraphFile(path: string): Promise<GraphFile> {
  try {
    return parseGraphFile(await readBytes(path, LIMITS.graphFileBytes));
  } catch (error) {
    throw locate(path, error);
  }
}

/** Runs the modules that `--kernels` names, and registers the kernels that they export. */
export async function loadKernelModules(context: Context, paths: readonly string[] = []): Promise<void> {
  for (const path of paths) {
    try {
      const { default: main, ...named } = await import(pathToFileURL(resolve(path)).href);
      // The default export may be a kernel, or a list or an object of them.
      context.loadKernels([main, ...Object.values(main ?? {}), ...Object.values(named)]);
    } catch (error) {
      throw locate(`Cannot load kernels from '${path}'`, error, 'VX_ERROR_INVALID_MODULE');
    }
  }
}

export function checkNames(bindings: Bindings, names: readonly string[] = [], what: string): void {
  for (const name of bindings.keys()) {
    if (!names.includes(name))
      throw new UsageError(`The graph has no ${what} ${show(name)}.${suggest(name, names)}`);
  }
}

export const entryOf = (file: GraphFile, name: string): ObjectEntry | undefined =>
  file.objects?.[name] as ObjectEntry | undefined;

const isImageEntry = (file: GraphFile, name: string): boolean =>
  (entryOf(file, name)?.kind ?? 'image') === 'image';

export const imageInputs = (file: GraphFile): string[] =>
  file.inputs?.filter((name) => isImageEntry(file, name)) ?? [];

type DeclaredImage = Partial<ImageDescription> & { readonly attributes?: ImageAttributes };

/** What the file says of an image. */
export const declaredImage = (file: GraphFile, name: string): DeclaredImage =>
  (entryOf(file, name) ?? {}) as DeclaredImage;

function parseValue(name: string, text: string): never {
  try {
    return JSON.parse(text) as never;
  } catch {
    throw new VxError(
      'VX_ERROR_INVALID_VALUE',
      `The input ${show(name)} takes a value in JSON, such as 50, not ${show(text)}.`,
    );
  }
}

/** Gives inputs their contents from JSON. */
export function writeValues(graph: LoadedGraph, values: Bindings): void {
  for (const [name, text] of values) graph.inputs[name].write(parseValue(name, text));
}

/** Loads a graph with its inputs: images from their files, and the rest from JSON. `standIn` may supply an image that was not given. */
export async function openGraph(
  context: Context,
  file: GraphFile,
  inputs: Bindings,
  standIn: (name: string) => DataObject,
): Promise<LoadedGraph> {
  checkNames(inputs, file.inputs, 'input');
  const objects = new Map<string, DataObject>();
  let graph: LoadedGraph | undefined;
  try {
    for (const name of imageInputs(file)) {
      const path = inputs.get(name);
      const { format } = declaredImage(file, name);
      objects.set(name, path ? await readImage(context, path, { format }) : standIn(name));
    }
    graph = context.loadGraph(file, { objects: Object.fromEntries(objects) });
    writeValues(graph, new Map([...inputs].filter(([name]) => !objects.has(name))));
    return graph;
  } catch (error) {
    graph?.release();
    throw error;
  } finally {
    for (const object of objects.values()) object.release();
  }
}
