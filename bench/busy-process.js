// One case of busy.js: `node busy-process.js THREADS ROUNDS` prints the speed of that many threads over one's, by row.
import { createContext } from 'vxgraph';
import { colourPhoto, greyPhoto } from './inputs.js';
import { rows as colourRows } from './rows/colour-pipelines.js';
import { rows as greyRows } from './rows/pipelines.js';

/** Many of the system's time slices, so that the waits for a thread that has lost its core are counted. */
const TURN_MILLISECONDS = 100;
const WARM_UP_ROUNDS = 3;
/** From under a millisecond to several. */
const ROWS = ['open', 'mixed', 'scanning'];

const [threads, rounds] = process.argv.slice(2).map(Number);
const photos = {
  grey: await greyPhoto('coffee.png'),
  rgba: { ...(await colourPhoto('coffee.png')), format: 'RGBA' },
};
const contexts = [
  await createContext({ target: 'cpu', threads: 1 }),
  await createContext({ target: 'cpu', threads }),
];
const images = contexts.map((context) => ({
  grey: context.createImage(photos.grey),
  rgba: context.createImage(photos.rgba),
}));

/** The mean, since a quartile would hide just those waits. */
async function meanMilliseconds(graph) {
  const start = performance.now();
  let runs = 0;
  for (; performance.now() < start + TURN_MILLISECONDS; runs++) await graph.process();
  return (performance.now() - start) / runs;
}

const ratios = {};
for (const row of ROWS.map((name) => [...greyRows, ...colourRows].find((each) => each.name === name))) {
  const graphs = contexts.map((context) => context.createGraph());
  for (const [at, graph] of graphs.entries()) graph.keep(row.vxgraph(graph, images[at]));
  const speeds = [0, 0];
  for (let round = -WARM_UP_ROUNDS; round < rounds; round++)
    for (const [at, graph] of graphs.entries())
      speeds[at] += Number(round >= 0) / (await meanMilliseconds(graph));
  ratios[row.name] = speeds[1] / speeds[0];
}
console.log(JSON.stringify(ratios));
for (const context of contexts) context.release();
