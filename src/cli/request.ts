// Reads and checks the arguments of `vxgraph run`.
import { createHash } from 'node:crypto';
import { warn } from '../base/announce.js';
import { roundUp, show } from '../base/checks.js';
import { locate } from '../base/error.js';
import type { Context } from '../context/context.js';
import type { GraphFile, ObjectEntry } from '../graph/file/schema.js';
import { loadDataFiles } from './data-files.js';
import {
  type Bindings,
  checkNames,
  declaredImage,
  imageInputs,
  openGraph,
  readGraphFile,
  UsageError,
} from './open.js';
import type { Recipe } from './processor.js';

/** What `vxgraph run` was asked to do, checked as far as can be without an image. */
export interface Request {
  readonly recipe: Recipe;
  /** What `--in` gave for the images, in the order given. */
  readonly images: Bindings;
  readonly outputs: Bindings;
  /** The outputs of the graph that are not images. */
  readonly valueOutputs: readonly string[];
  /** The graph file, the modules of kernels, and the files of tables, matrices and tensors. */
  readonly programFiles: readonly string[];
}

export const digest = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);

/** A side for images that are not known yet, which every region of the file fits in. */
function standInSide({ objects = {} }: GraphFile): number {
  const reach = ({ region, width, height }: ObjectEntry): number =>
    region ? Math.max(region.x + Number(width ?? 0), region.y + Number(height ?? 0)) : 0;
  return roundUp(
    (Object.values(objects) as ObjectEntry[]).reduce((most, entry) => Math.max(most, reach(entry)), 1024),
    2,
  );
}

/** Loads the graph once, so that a mistake in it is reported once and not for every image. */
async function findValueOutputs(context: Context, { file, values }: Recipe): Promise<string[]> {
  const side = standInSide(file);
  const graph = await openGraph(context, file, values, (name) => {
    const { width = side, height = side, format = 'U8' } = declaredImage(file, name);
    return context.createImage({ width, height, format });
  });
  const names = Object.keys(graph.outputs).filter((name) => graph.outputs[name].kind !== 'image');
  graph.release();
  return names;
}

/**
 * Declares as a tensor each result of `bilateralFilter` that goes to JSON. The kernel gives an image for an image,
 * but a file may rely on the tensor that OpenVX gives.
 */
function withTensorResults(file: GraphFile, paths: Bindings): GraphFile {
  const uses = file.nodes.flatMap(({ parameters }) => Object.values(parameters));
  const tensors = file.nodes
    .filter(({ kernel }) => kernel === 'bilateralFilter')
    .flatMap(({ parameters }) => file.outputs?.filter((name) => name === parameters.output) ?? [])
    .filter((name) => !file.objects?.[name] && uses.indexOf(name) === uses.lastIndexOf(name))
    .filter((name) => /\.(jsonl?|txt)$/i.test(paths.get(name) ?? '.json'))
    .map((name) => [name, { kind: 'tensor' }]);
  return tensors.length > 0
    ? { ...file, objects: { ...file.objects, ...Object.fromEntries(tensors) } }
    : file;
}

export async function readRequest(
  context: Context,
  path: string,
  {
    in: given = new Map(),
    out: outputs = new Map(),
    kernels = [],
  }: { in?: Bindings; out?: Bindings; kernels?: readonly string[] },
): Promise<Request> {
  const file = withTensorResults(await readGraphFile(path), outputs);
  checkNames(outputs, file.outputs, 'output');
  checkNames(given, file.inputs, 'input');
  const { rest: inputs, paths } = await loadDataFiles(context, file, given);
  const names = imageInputs(file);
  const missing = names.find((name) => !inputs.has(name));
  if (missing)
    throw new UsageError(
      `The graph needs an image for its input ${show(missing)}. Add --in ${missing}=FILE.`,
    );
  const images = new Map([...inputs].filter(([name]) => names.includes(name)));
  const values = new Map([...inputs].filter(([name]) => !names.includes(name)));
  const recipe = { id: digest([file, [...values].sort()]), file, values };
  const valueOutputs = await findValueOutputs(context, recipe).catch((error) => {
    throw locate(path, error);
  });
  for (const name of valueOutputs.filter((each) =>
    /\.(npy|arr|cube|csv|tsv)$/i.test(outputs.get(each) ?? ''),
  ))
    warn(
      [context],
      `The output ${show(name)} is written as JSON, whatever the ending of its file. End that in .json.`,
    );
  if (outputs.size === 0 && valueOutputs.length === 0 && file.outputs?.length)
    throw new UsageError(`Nothing would be written. Add --out ${file.outputs[0]}=FILE.`);
  return { recipe, images, outputs, valueOutputs, programFiles: [path, ...kernels, ...paths] };
}
