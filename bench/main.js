// Usage: npm run bench -- [--threads N] [--rounds N]
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import sharp from 'sharp';
import { createContext } from 'vxgraph';
import { measureEngine } from './engine.js';
import { hardwareGpu } from './gpu.js';
import { openCvJs } from './opencv-js.js';
import { openCvNative } from './opencv-native.js';
import { buildChain, ROWS } from './pipelines.js';
import { median, time } from './timing.js';

const ROUND_MILLISECONDS = 120;
const { values: flags } = parseArgs({
  options: { threads: { type: 'string' }, rounds: { type: 'string', default: '5' } },
});

const [width, height] = [1920, 1080];
const file = fileURLToPath(new URL('../examples/photos/coffee.png', import.meta.url));
const pixels = await sharp(file).resize(width, height).toColourspace('b-w').raw().toBuffer();
const context = await createContext({ target: 'cpu', threads: flags.threads && Number(flags.threads) });
const photo = context.createImage({ width, height, format: 'U8', data: pixels });
const native = await openCvNative({ width, height, pixels }, context.threads);
const peers = [native, await openCvJs({ width, height, pixels })].filter(Boolean);

const gpu = await hardwareGpu({ width, height, pixels });
if (gpu) peers.push(gpu);

/** The libraries take turns, round after round, so that a noisy moment hits them alike. */
async function measureRow({ name, steps, tolerance }) {
  const { graph, output } = buildChain(context, photo, steps);
  await time(() => graph.process(), ROUND_MILLISECONDS);
  const ours = await output.read();
  const times = [[], ...peers.map(() => [])];
  for (let round = 0; round < Number(flags.rounds); round++) {
    times[0].push(await time(() => graph.process(), ROUND_MILLISECONDS));
    for (const [index, peer] of peers.entries()) {
      const { milliseconds, output: theirs } = await peer.measure(steps, ROUND_MILLISECONDS);
      const at = ours.findIndex((value, pixel) => !(Math.abs(value - theirs[pixel]) <= tolerance));
      if (at >= 0) throw new Error(`${name}: pixel ${at} is ${ours[at]}, but ${theirs[at]} in ${peer.name}.`);
      times[index + 1].push(milliseconds);
    }
  }
  return times.map(median);
}

const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`);
const printHead = (cells) => {
  printRow(cells);
  printRow(cells.map(() => '---'));
};

console.log(
  `${width}×${height} U8, ${cpus()[0].model}, ${context.threads} threads, Node ${process.versions.node}. Median ms a frame.`,
);
console.log(
  `OpenCV.js has no SIMD and one thread.${native ? '' : ' Native OpenCV was not found (Debian: python3-opencv).'}\n`,
);
if (!gpu) console.log('There is no hardware GPU, so the GPU target is not timed.\n');
printHead(['Work', 'vxgraph', ...peers.flatMap(({ name }) => [name, 'ratio'])]);
const ratios = [];
for (const row of ROWS) {
  const [ours, ...theirs] = await measureRow(row);
  if (row.isPipeline) ratios.push(theirs.map((milliseconds) => milliseconds / ours));
  printRow([
    row.isPipeline ? `**${row.name}**` : row.name,
    ours.toFixed(3),
    ...theirs.flatMap((milliseconds) => [milliseconds.toFixed(2), `${(milliseconds / ours).toFixed(1)}×`]),
  ]);
}
const geometricMean = (index) =>
  ratios.reduce((product, row) => product * row[index], 1) ** (1 / ratios.length);
printRow([
  'Geometric mean of the pipelines',
  '',
  ...peers.flatMap((_, index) => ['', `**${geometricMean(index).toFixed(1)}×**`]),
]);
for (const peer of peers) peer.close();

console.log();
printHead(['Engine', 'Measured']);
for (const row of await measureEngine(context, photo)) printRow(row);
context.release();
