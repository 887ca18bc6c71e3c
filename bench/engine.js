import { buildChain } from './pipelines.js';
import { median, time } from './timing.js';

const FOUR = ['gaussian', 'box', 'median', 'erode'];

async function verifyTime(context, input, steps, options) {
  const { graph, output } = buildChain(context, input, steps, options);
  const start = performance.now();
  await graph.verify();
  const milliseconds = performance.now() - start;
  graph.release();
  output.release();
  return milliseconds;
}

/** What the engine itself costs. */
export async function measureEngine(context, photo) {
  // A border constant that is new each time keeps the cache of compiled code from helping.
  const verifies = [];
  for (let constant = 0; constant < 15; constant++)
    verifies.push(await verifyTime(context, photo, FOUR, { border: { constant } }));

  const small = buildChain(context, context.createImage({ width: 16, height: 16, format: 'U8' }), FOUR).graph;
  const processTime = await time(() => small.process(), 300);

  const [width, height] = [7680, 4320];
  const before = context.stats.cpuBytes;
  await buildChain(context, context.createImage({ width, height, format: 'U8' }), FOUR).graph.process();
  const extra = context.stats.cpuBytes - before - 2 * width * height;
  return [
    ['verify() of 4 nodes, warm process, code not cached', `${median(verifies).toFixed(1)} ms`],
    ['process() of 4 nodes at 16×16', `${(processTime * 1000).toFixed(1)} µs`],
    [
      'Memory of 4 fused nodes at 8K beyond input and output',
      `${((100 * extra) / (width * height)).toFixed(2)} % of one image`,
    ],
  ];
}
