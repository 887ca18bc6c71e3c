// Finds the page in a photograph, rectifies it, and makes it black and white.
// Usage: node examples/scan-document.js [photo] [result]
import * as vx from 'vxgraph';
import { readImage, writeImage } from 'vxgraph/io';
import { sample } from './sample.js';

const [path = sample('photos/page.jpg'), result = 'out/scan.png'] = process.argv.slice(2);
const context = await vx.createContext();
const photo = await readImage(context, path, { format: 'RGB' });

// The page is a hole among the edges of a small copy, in which closing has erased the writing.
const findOutlines = context.compile((graph, { photo }) => {
  const small = vx.resize(graph, { input: photo, width: 640, height: 640, fit: 'inside' });
  const blank = vx.morphology(graph, { input: small, operation: 'close', size: 7 });
  const smooth = vx.gaussianBlur(graph, { input: blank, sigma: 1.2 });
  const steps = vx.morphology(graph, { input: smooth, operation: 'gradient' });
  const edges = vx.not(graph, { input: vx.inRange(graph, { input: steps, lower: 0, upper: 12 }) });
  return { small, contours: vx.findContours(graph, { input: edges, mode: 'tree', minArea: 10_000 }) };
});
const { small, contours } = await findOutlines({ photo });

const [page] = (await contours.read())
  .filter(({ isHole }) => isHole)
  .map((contour) => vx.convexHull(contour))
  .map((hull) => vx.approxPolygon(hull, 0.02 * vx.arcLength(hull)))
  .filter((polygon) => polygon.length === 4)
  .sort((a, b) => vx.contourArea(b) - vx.contourArea(a));
if (!page) {
  console.error(`No page was found in ${path}. All four of its edges must stand out from what is behind it.`);
  process.exit(1);
}

// A hull goes clockwise, so it only has to start at the top left.
const first = page.indexOf(page.reduce((a, b) => (a.x + a.y <= b.x + b.y ? a : b)));
const corners = vx.transformPoints(vx.fitTransform(small, photo), [
  ...page.slice(first),
  ...page.slice(0, first),
]);
const [top, right, bottom, left] = corners.map((corner, at) =>
  vx.arcLength([corner, corners[(at + 1) % 4]], false),
);
const [width, height] = [Math.max(top, bottom), Math.max(left, right)].map(Math.round);
const transform = vx.perspectiveTransform(corners, [
  [0, 0],
  [width, 0],
  [width, height],
  [0, height],
]);

const graph = context.createGraph();
const grey = vx.colorConvert(graph, { input: photo, output: { format: 'U8' } });
const clean = vx.gaussianBlur(graph, { input: grey, size: 3 });
const flat = vx.warp(graph, { input: clean, transform, interpolation: 'cubic', output: { width, height } });
const scan = graph.keep(vx.adaptiveThreshold(graph, { input: flat, size: (width >> 4) | 3, offset: 12 }));
await graph.process();
await writeImage(scan, result);
console.log(`The corners are ${corners.map(({ x, y }) => `(${x.toFixed(0)}, ${y.toFixed(0)})`).join(', ')}.`);
console.log(`Wrote ${result}, of ${width}×${height}.`);
context.release();
