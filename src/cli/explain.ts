// `vxgraph explain`: prints or draws the plan of a graph file.
import { extname } from 'node:path';
import { either } from '../base/checks.js';
import { locate } from '../base/error.js';
import type { Context } from '../context/context.js';
import type { Graph } from '../graph/graph.js';
import { writeWhole } from '../io/files.js';
import { loadDataFiles } from './data-files.js';
import { type Bindings, declaredImage, openGraph, readGraphFile, UsageError } from './open.js';
import { refuseOverwrites } from './paths.js';
import { planText } from './plan-text.js';

export interface ExplainOptions {
  readonly in?: Bindings;
  readonly out?: string;
  readonly run?: boolean;
  readonly code?: boolean;
  readonly json?: boolean;
}

const DOT_ENDINGS = ['.dot', '.gv'];
const ENDINGS = ['.svg', '.png', ...DOT_ENDINGS];
/** The first runs are before the code is optimised, so the times are those of the last. */
const WARM_UP = { runs: 20, milliseconds: 1000 };

async function writePicture(graph: Graph, path: string): Promise<void> {
  const { diagram, toDot } = await import('../plot/index.js');
  if (!DOT_ENDINGS.includes(extname(path).toLowerCase()))
    return (await diagram(graph, { title: graph.name })).save(path);
  await writeWhole(path, Buffer.from(toDot(graph))).catch((error) => {
    throw locate(`Cannot write '${path}'`, error);
  });
}

/** Prints the plan of a graph file, and may draw it. An image that is not given, and has no size in the file, is taken to be 1920×1080. */
export async function explain(
  context: Context,
  path: string,
  { in: inputs = new Map(), out, run, code, json }: ExplainOptions,
): Promise<void> {
  if (out !== undefined) {
    if (!ENDINGS.includes(extname(out).toLowerCase()))
      throw new UsageError(`--out is '${out}', but must end in ${either(ENDINGS)}.`);
    await refuseOverwrites([path, ...inputs.values()], [{ name: 'plan', path: out }]);
  }
  const file = await readGraphFile(path);
  const { rest } = await loadDataFiles(context, file, inputs);
  const graph = await openGraph(context, file, rest, (name) => {
    const { width = 1920, height = 1080, format = 'U8' } = declaredImage(file, name);
    return context.createImage({ width, height, format });
  });
  await graph.verify();
  const end = performance.now() + WARM_UP.milliseconds;
  for (let count = 0; run && count < WARM_UP.runs && performance.now() < end; count++) await graph.process();
  if (out !== undefined) await writePicture(graph, out);
  const plan = graph.explain({ code });
  console.log(json ? JSON.stringify(plan, null, 2) : planText(plan));
}
