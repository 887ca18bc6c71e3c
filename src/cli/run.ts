import { realpath } from 'node:fs/promises';
import { resolve } from 'node:path';
import { show } from '../context/checks.js';
import type { Context } from '../context/context.js';
import { locate } from '../context/error.js';
import { Image } from '../data/image.js';
import { toJsonValue } from '../graph/file/values.js';
import { writeWhole } from '../io/files.js';
import { writeImage } from '../io/images.js';
import { type Bindings, checkNames, openGraph, readGraphFile, UsageError } from './open.js';
import { planText } from './plan-text.js';

export interface RunOptions {
  readonly in?: Bindings;
  readonly out?: Bindings;
  readonly explain?: boolean;
}

async function refuseOverwrites(read: readonly string[], outputs: Bindings): Promise<void> {
  const identity = (path: string): Promise<string> => realpath(path).catch(() => resolve(path));
  const taken = new Set(await Promise.all(read.map(identity)));
  for (const [name, path] of outputs) {
    const file = await identity(path);
    if (taken.has(file))
      throw new UsageError(
        `The output ${show(name)} would overwrite '${path}', which is an input or another output.`,
      );
    taken.add(file);
  }
}

/** Runs a graph file once. Outputs other than pictures are printed as JSON, unless they are given a file. */
export async function run(
  context: Context,
  path: string,
  { in: inputs = new Map(), out = new Map(), explain }: RunOptions,
): Promise<void> {
  const file = await readGraphFile(path);
  checkNames(out, file.outputs, 'output');
  await refuseOverwrites([path, ...inputs.values()], out);
  const graph = await openGraph(context, file, inputs, (name) => {
    throw new UsageError(`The graph needs a picture for its input ${show(name)}. Add --in ${name}=FILE.`);
  });
  const outputs = Object.entries(graph.outputs);
  if (out.size === 0 && outputs.length > 0 && outputs.every(([, object]) => object instanceof Image)) {
    throw new UsageError(`Nothing would be written. Add --out ${outputs[0][0]}=FILE.`);
  }
  const { milliseconds } = await graph.process();
  const printed: [string, unknown][] = [];
  for (const [name, object] of outputs) {
    const target = out.get(name);
    if (object instanceof Image) {
      if (target) await writeImage(object, target);
      continue;
    }
    const value = toJsonValue(await object.read());
    if (!target) printed.push([name, value]);
    else {
      await writeWhole(target, Buffer.from(`${JSON.stringify(value)}\n`)).catch((error) => {
        throw locate(`Cannot write '${target}'`, error);
      });
    }
  }
  if (printed.length > 0) console.log(JSON.stringify(Object.fromEntries(printed)));
  if (!explain) return;
  console.log(planText(graph.explain()));
  console.log(
    `Ran in ${milliseconds.toFixed(2)} ms (a first run, before the code is optimised). Wrote ${[...out.values()].join(', ') || 'no file'}.`,
  );
}
