// Makes the picture of each kernel in the reference, by running it.
import * as vx from '../../src/index.js';
import { encodeImage } from '../../src/io/index.js';
import type { AnyKernel, Values } from '../../src/nodes/definition.js';
import { pictureInputs } from './picture-inputs.js';
import { isInputName, SHOWN } from './shown.js';
import { writeSideBySide } from './side-by-side.js';

const HIGHLIGHT = '#00e000';

/** Labels as colours that differ from their neighbours'. */
async function colourLabels(context: vx.Context, labels: vx.Image): Promise<vx.Image> {
  const colourOf = (label: number): number[] =>
    [97, 57, 151].map((step) => (label ? 60 + ((label * step) % 196) : 0));
  const data = Array.from(await labels.read(), colourOf).flat();
  return context.createImage({ width: labels.width, height: labels.height, format: 'RGB', data });
}

/** An image as a PNG. One that is not of 8 bits is stretched to fit them, and a small detail is enlarged. */
async function toPng(context: vx.Context, image: vx.Image, zoom: number): Promise<Uint8Array> {
  const format = image.format.startsWith('RGB') ? 'RGB' : 'U8';
  const isBytes = ['U8', 'RGB', 'RGBX', 'RGBA'].includes(image.format);
  const input = isBytes
    ? image
    : (await context.run(vx.normalize, { input: image, output: { format } })).output;
  const { output } = await context.run(vx.resize, { input, width: zoom * image.width, method: 'nearest' });
  return encodeImage(output, { type: 'png' });
}

/** What to show of a node's outputs: its images, or else the shapes that it found, drawn over its input. */
async function resultsOf(
  context: vx.Context,
  outputs: [string, vx.DataObject][],
  input: vx.Image,
): Promise<vx.Image[]> {
  const [name, first] = outputs[0];
  if (name === 'labels') return [await colourLabels(context, first as vx.Image)];
  if (first.kind === 'tensor') return [(first as vx.Tensor).asImage()];
  if (first.kind === 'pyramid') {
    const pyramid = first as vx.Pyramid;
    return Array.from({ length: pyramid.levels }, (_, level) => pyramid.level(level));
  }
  if (first.kind === 'image')
    return outputs.flatMap(([, each]) => (each.kind === 'image' ? [each as vx.Image] : []));
  const { output: canvas } = await context.run(vx.colorConvert, { input, output: { format: 'RGB' } });
  return [
    (await context.run(vx.draw, { input: canvas, shapes: first as vx.VxArray, color: HIGHLIGHT, width: 2 }))
      .output,
  ];
}

export async function writeKernelPictures(folder: string): Promise<void> {
  using context = await vx.createContext({ target: 'cpu' });
  context.isLogging = false;
  const inputs = await pictureInputs(context);
  const frames = inputs.frames as vx.Image<'RGB'>[];
  const frame = context.createImage({ width: frames[0].width, height: frames[0].height, format: 'RGB' });
  const resolve = (value: unknown): unknown =>
    value === '$frames'
      ? frame
      : isInputName(value)
        ? inputs[value.slice(1)]
        : Array.isArray(value)
          ? value.map(resolve)
          : value;
  for (const [name, call] of Object.entries(SHOWN)) {
    const values: Values = Object.fromEntries(
      Object.entries(call).map(([key, value]) => [key, resolve(value)]),
    );
    using graph = context.createGraph();
    const node = graph.addNode((context.getKernel(name) as AnyKernel).definition, values);
    for (const [, object] of node.outputObjects) graph.keep(object);
    for (const next of call.input === '$frames' ? frames : [undefined]) {
      if (next) frame.write(await next.read());
      await graph.process();
    }
    const given = Object.values(values)
      .flat()
      .filter((value): value is vx.Image => (value as vx.DataObject).kind === 'image');
    const before = 'a' in call ? given : given.slice(0, 1);
    const shown = [...before, ...(await resultsOf(context, node.outputObjects, before[0]))];
    const zoom = before[0]?.width < 100 ? 4 : 1;
    const files = await Promise.all(shown.map((image) => toPng(context, image, zoom)));
    await writeSideBySide(files, `${folder}/${name}.webp`);
  }
}
