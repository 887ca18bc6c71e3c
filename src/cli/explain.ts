import type { Context } from '../context/context.js';
import type { ImageDescription } from '../data/image.js';
import { type Bindings, entryOf, openGraph, readGraphFile } from './open.js';
import { planText } from './plan-text.js';

export interface ExplainOptions {
  readonly in?: Bindings;
  readonly code?: boolean;
  readonly json?: boolean;
}

/** Prints the plan of a graph file. A picture that is not given, and has no size in the file, is taken to be 1920×1080. */
export async function explain(
  context: Context,
  path: string,
  { in: inputs = new Map(), code, json }: ExplainOptions,
): Promise<void> {
  const file = await readGraphFile(path);
  const graph = await openGraph(context, file, inputs, (name) => {
    const {
      width = 1920,
      height = 1080,
      format = 'U8',
    } = (entryOf(file, name) ?? {}) as Partial<ImageDescription>;
    return context.createImage({ width, height, format });
  });
  await graph.verify();
  const plan = graph.explain({ code });
  console.log(json ? JSON.stringify(plan, null, 2) : planText(plan));
}
