// One task of `vxgraph run`: decode the inputs, run the graph, and write the outputs.
import { warnOnConsole } from '../base/announce.js';
import { show } from '../base/checks.js';
import { locate } from '../base/error.js';
import type { LoadedGraph } from '../context/file/load.js';
import { VxArray } from '../data/array.js';
import { Contours } from '../data/contours.js';
import type { DataObject } from '../data/data-object.js';
import { Image } from '../data/image.js';
import type { GraphFile } from '../graph/file/schema.js';
import { toJsonValue } from '../graph/file/values.js';
import { typeOfPath } from '../io/codecs.js';
import { naturalFormat } from '../io/convert.js';
import { writeWhole } from '../io/files.js';
import { encodeRaster, pixelsOf, rasterFor, readRaster } from '../io/images.js';
import { type Raster, sampleFormat } from '../io/raster.js';
import { rescale } from '../io/y4m-colour.js';
import { rasterToPixels } from '../io/y4m-pixels.js';
import { type Bindings, declaredImage } from './open.js';
import type { InputImage, Processor, Recipe } from './processor.js';

/** One run of a graph: the files that its images come from, and those that its outputs go to. */
export interface Task {
  readonly inputs: Bindings;
  readonly outputs: Bindings;
}

/** The outputs that are not images and have no file of their own, as JSON holds them. */
export type Values = Readonly<Record<string, unknown>>;

export async function readImages(file: GraphFile, paths: Bindings): Promise<Map<string, InputImage>> {
  const images = new Map<string, InputImage>();
  for (const [name, path] of paths) {
    const raster = await readRaster(path, warnOnConsole);
    const { format = naturalFormat(raster), attributes } = declaredImage(file, name);
    const description = { width: raster.width, height: raster.height, format };
    const pixels = () =>
      rasterToPixels(raster, (wanted) => pixelsOf(path, raster, wanted), format, attributes);
    images.set(name, { description, pixels });
  }
  return images;
}

/** Whether a list has lost items that matter as much as the rest. Those of detectors keep the strongest, by design. */
const hasLostItems = (object: DataObject): boolean =>
  (object instanceof Contours || (object instanceof VxArray && object.type === 'component')) &&
  object.overflowed;

/**
 * Copies the outputs of a run, so that the graph is free again while `save` encodes and writes them.
 * Those named in `expanded` go from restricted range to full.
 */
export async function takeOutputs(
  outputs: LoadedGraph['outputs'],
  paths: Bindings,
  expanded: readonly string[] = [],
): Promise<{ values: Values; save(): Promise<void> }> {
  const values: [string, unknown][] = [];
  const files: { path: string; encode(): Uint8Array | Promise<Uint8Array> }[] = [];
  for (const [name, object] of Object.entries(outputs)) {
    const path = paths.get(name);
    if (!(object instanceof Image)) {
      const value = toJsonValue(await object.read());
      if (hasLostItems(object))
        warnOnConsole(
          `The output ${show(name)} overflowed, and has only its first items. Raise its capacity among the graph file's objects.`,
        );
      if (path) files.push({ path, encode: () => Buffer.from(`${JSON.stringify(value)}\n`) });
      else values.push([name, value]);
    } else if (path) {
      try {
        const type = typeOfPath(path);
        const raster = await rasterFor(type, object);
        const hasRange = expanded.includes(name) && ['U8', 'U16'].includes(sampleFormat(raster));
        const shown = hasRange ? rescale(raster as Raster, 'restricted', 'full') : raster;
        files.push({ path, encode: () => encodeRaster(shown, `the image ${show(name)}`, type) });
      } catch (error) {
        throw locate(`Cannot write '${path}'`, error);
      }
    }
  }
  const save = async (): Promise<void> => {
    for (const { path, encode } of files) {
      try {
        await writeWhole(path, await encode());
      } catch (error) {
        throw locate(`Cannot write '${path}'`, error);
      }
    }
  };
  return { values: Object.fromEntries(values), save };
}

/** Decodes, processes, encodes and writes. Tasks that run at once overlap in all but the processing. */
export async function runTask(
  processor: Processor,
  recipe: Recipe,
  { inputs, outputs }: Task,
): Promise<Values> {
  const { values, save } = await processor.run(recipe, await readImages(recipe.file, inputs), (results) =>
    takeOutputs(results, outputs),
  );
  await save();
  return values;
}
