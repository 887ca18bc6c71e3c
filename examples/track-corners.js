// Finds corners in the first frame of a sequence, follows them through the rest, and draws their paths.
//   node examples/track-corners.js [frame...]
// Without frames of your own it pans across a photograph.
import { mkdir } from 'node:fs/promises';
import { createContext, gaussianPyramid, harrisCorners, opticalFlowPyrLK } from 'vxgraph';
import { readImage, writeImage } from 'vxgraph/io';
import { sample } from './sample.js';

const MOST_CORNERS = 100;

/** Each frame in turn. It is released when the next is asked for. */
async function* framesOf(context, paths) {
  for (const path of paths) {
    const frame = await readImage(context, path, { format: 'U8' });
    yield frame;
    frame.release();
  }
  if (paths.length > 0) return;
  const photo = await readImage(context, sample('photos/camera.png'), { format: 'U8' });
  for (let step = 0; step <= 12; step++) {
    const frame = photo.region({
      x: 40 + 4 * step,
      y: 20 + Math.round(step ** 2 / 4),
      width: 400,
      height: 400,
    });
    yield frame;
    frame.release();
  }
}

const context = await createContext();
const frames = framesOf(context, process.argv.slice(2));
const { value: first } = await frames.next();
const { width, height } = first;
const input = context.createImage({ width, height, format: 'U8', data: await first.read() });

// Slot 0 of a delay is for this frame, and slot −1 has what the frame before left there.
const pyramids = context.createDelay(
  context.createPyramid({ width, height, format: 'U8', levels: 3, scale: 0.5 }),
  2,
);
const points = context.createDelay(context.createArray({ type: 'keypoint', capacity: MOST_CORNERS }), 2);

await context.run(gaussianPyramid, { input, output: pyramids.slot(-1) });
await context.run(harrisCorners, { input, minDistance: 15, corners: points.slot(-1) });

const graph = context.createGraph();
gaussianPyramid(graph, { input, output: pyramids.slot(0) });
opticalFlowPyrLK(graph, {
  oldImages: pyramids.slot(-1),
  newImages: pyramids.slot(0),
  oldPoints: points.slot(-1),
  newPoints: points.slot(0),
});
// After each run the present becomes the past, and nothing is copied.
graph.autoAge(pyramids);
graph.autoAge(points);

const history = [await points.slot(-1).read()];
for await (const frame of frames) {
  input.write(await frame.read());
  await graph.process();
  history.push(await points.slot(-1).read());
}

const paths = history[0]
  .map((_, index) => history.map((list) => list[index]))
  .filter((path) => path.at(-1).trackingStatus);
const median = (axis) =>
  paths.map((path) => path.at(-1)[axis] - path[0][axis]).sort((a, b) => a - b)[paths.length >> 1];
console.log(`Followed ${paths.length} of ${history[0].length} corners through ${history.length} frames.`);
if (paths.length > 0) console.log(`The median motion is ${median('x')}, ${median('y')}.`);

const grey = await input.read();
const colour = Uint8Array.from({ length: 3 * grey.length }, (_, at) => grey[Math.floor(at / 3)] * 0.6);
for (const { x, y } of paths.flat()) colour.set([255, 220, 0], 3 * (y * width + x));
await mkdir('out', { recursive: true });
await writeImage(context.createImage({ width, height, format: 'RGB', data: colour }), 'out/tracks.png');
context.release();
