// Removes a periodic pattern from a photograph in the frequency domain, in one graph.
// Run `node examples/remove-pattern.js`, and look at the three pictures in out/.
import { createContext, fft2C2R, fft2R2C, tensorCast, tensorMagnitude, tensorMultiply } from 'vxgraph';
import { readImage, writeImage } from 'vxgraph/io';
import { sample } from './sample.js';

const context = await createContext();
const original = await readImage(context, sample('photos/camera.png'), { format: 'U8' });
const { width, height } = original;

// Two waves, such as interference or a printer's screen leaves, in cycles across and down the picture.
const waves = [
  { across: 60, down: 35 },
  { across: 25, down: -90 },
];
const clean = (await original.read()).map((pixel) => 50 + 0.6 * pixel);
const data = Uint8ClampedArray.from(clean, (pixel, at) => {
  const [x, y] = [(at % width) / width, Math.floor(at / width) / height];
  return waves.reduce(
    (sum, { across, down }) => sum + 24 * Math.sin(2 * Math.PI * (across * x + down * y)),
    pixel,
  );
});
const spoiled = context.createImage({ width, height, format: 'U8', data });

// Each wave is one peak in the half of the spectrum that real data needs. The mask is 0 there, and 1 a few bins away.
const bins = Math.floor(width / 2) + 1;
const notches = Float32Array.from({ length: bins * height }, (_, at) => {
  const [u, v] = [at % bins, Math.floor(at / bins)];
  const distances = waves.map(({ across, down }) => Math.hypot(u - across, v - ((down + height) % height)));
  return 1 - Math.exp(-(Math.min(...distances) ** 2) / 2);
});

const graph = context.createGraph();
const spectrum = fft2R2C(graph, { input: spoiled }).output;
const masked = tensorMultiply(graph, { a: spectrum, b: { dims: [bins, height], data: notches } }).output;
const floats = fft2C2R(graph, { input: masked, dims: [width, height] }).output;
const restored = context.createImage({ width, height, format: 'U8' });
tensorCast(graph, { input: floats, rounding: 'even', output: restored });

const strength = tensorMultiply(graph, {
  a: tensorMagnitude(graph, { input: spectrum }).output,
  b: [0.005],
}).output;
const peaks = context.createImage({ width: bins, height, format: 'U8' });
tensorCast(graph, { input: strength, output: peaks });
await graph.process();

await writeImage(spoiled, 'out/pattern-spoiled.png');
await writeImage(peaks, 'out/pattern-spectrum.png');
await writeImage(restored, 'out/pattern-removed.png');
const errorOf = (pixels) =>
  Math.sqrt(clean.reduce((sum, pixel, at) => sum + (pixel - pixels[at]) ** 2, 0) / clean.length).toFixed(1);
console.log(`The error was ${errorOf(data)} grey levels, and is now ${errorOf(await restored.read())}.`);
context.release();
