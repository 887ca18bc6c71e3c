// What a repeated `context.run` or compiled call costs beside `process()` on a graph that is kept.
import * as vx from 'vxgraph';
import { FRAME, greyPhoto } from './inputs.js';
import { median, time } from './timing.js';

const SIZES = [{ width: 64, height: 64 }, FRAME];
const OPTIONS = { border: 'replicate' };
/** V8 takes thousands of calls to optimise the engine's JavaScript. once.js measures what comes before that. */
const WARM_UP = { milliseconds: 1000, calls: 50 };

const sharpen = vx.defineKernel({
  name: 'sharpen',
  inputs: { input: vx.param.image('U8') },
  outputs: { output: vx.param.image('U8') },
  pixel({ input }) {
    const around = input.at(-1, 0).add(input.at(1, 0)).add(input.at(0, -1)).add(input.at(0, 1));
    return { output: input.mul(5).sub(around).saturate('U8') };
  },
});

const KERNELS = { gaussian3x3: vx.gaussian3x3, "A user's pixel kernel": sharpen };

/** The median milliseconds of each way to run `kernel`. A call's time includes making and releasing its result. */
async function measureWays(context, kernel, input, { rounds, duration }) {
  const graph = context.createGraph();
  const kept = graph.keep(kernel(graph, { input }, OPTIONS));
  const compiled = context.compile((own, given) => ({ output: kernel(own, given, OPTIONS) }));
  const ways = Object.entries({
    process: () => graph.process(),
    run: async () => (await context.run(kernel, { input }, OPTIONS)).output.release(),
    compiled: async () => (await compiled({ input })).output.release(),
  });
  for (const [, way] of ways) await time(way, WARM_UP.milliseconds, WARM_UP.calls);
  const times = ways.map(() => []);
  for (let round = 0; round < rounds; round++)
    for (const [index, [, way]] of ways.entries()) times[index].push(await time(way, duration));
  for (const each of [compiled, graph, kept]) each[Symbol.dispose]();
  return Object.fromEntries(ways.map(([name], index) => [name, median(times[index])]));
}

export async function measureRepeated(context, { rounds, duration = 50 }) {
  const rows = [];
  for (const size of SIZES) {
    const input = context.createImage(await greyPhoto('coffee.png', size));
    for (const [name, kernel] of Object.entries(KERNELS)) {
      const times = await measureWays(context, kernel, input, { rounds, duration });
      rows.push({ name: `${name}, ${size.width}×${size.height}`, ...times });
    }
    input.release();
  }
  return rows;
}
