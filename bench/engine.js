import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { FRAME, greyPhoto } from './inputs.js';
import { addSteps, PIPELINES } from './rows/pipelines.js';
import { geometricMean, median, time } from './timing.js';

const EIGHT_K = { width: 7680, height: 4320 };
const areaOf = ({ width, height }) => width * height;

/** Builds the steps, and gives what `use` makes of their graph. */
async function withChain(context, input, steps, use, options) {
  const graph = context.createGraph();
  const output = graph.keep(addSteps(graph, input, steps, options));
  const result = await use(graph, output);
  graph.release();
  output.release();
  return result;
}

/** The milliseconds of verify() for a chain of filters whose code is not in the cache. */
async function verifyTime(context, nodes, rounds) {
  const times = [];
  for (let round = 0; round < rounds; round++) {
    // Steps in no repeating order, a new border constant and a new width keep the cache from helping.
    const input = context.createImage({ ...FRAME, width: FRAME.width + 64 * (round + 1), format: 'U8' });
    const steps = Array.from(
      { length: nodes },
      (_, index) => PIPELINES.mixed[Math.floor(index ** 1.5 + round) % 4],
    );
    const border = { constant: (nodes + round) % 256 };
    times.push(await withChain(context, input, steps, (graph) => time(() => graph.verify(), 0), { border }));
    input.release();
  }
  return median(times);
}

/** The time per pixel at 8K over that at 1080p, and the memory beyond input and output in images. */
async function measureEightK(context) {
  const images = [];
  for (const size of [FRAME, EIGHT_K]) images.push(context.createImage(await greyPhoto('coffee.png', size)));
  const perPixel = (image, steps) =>
    withChain(context, image, steps, async (graph) => {
      await time(() => graph.process(), 100, 3);
      return (await time(() => graph.process(), 300, 5)) / areaOf(image);
    });
  const ratios = [];
  for (const steps of Object.values(PIPELINES))
    ratios.push((await perPixel(images[1], steps)) / (await perPixel(images[0], steps)));
  const before = context.stats.cpuBytes;
  const bytes = await withChain(context, images[1], PIPELINES.mixed, async (graph) => {
    await graph.process();
    return context.stats.cpuBytes - before;
  });
  for (const image of images) image.release();
  return { eightKRatio: geometricMean(ratios), eightKMemory: bytes / areaOf(EIGHT_K) - 1 };
}

/** Frames a second at 1080p with the copies in and out: of a stream, and of the same loop written out. */
async function measureStream(context, count = 100) {
  const photo = await greyPhoto('coffee.png', FRAME);
  const input = context.createImage(photo);
  const frames = Array.from({ length: count }, () => photo.data);
  const rates = await withChain(context, input, PIPELINES.mixed, async (graph, output) => {
    const ways = {
      async stream() {
        for await (const result of graph.stream(frames)) result.get(output);
      },
      async loop() {
        for (const frame of frames) {
          input.write(frame);
          await graph.process();
          await output.read();
        }
      },
    };
    const times = { stream: [], loop: [] };
    // They take turns, and the first round only warms up.
    for (let round = 0; round < 8; round++)
      for (const [name, way] of Object.entries(ways)) times[name].push(await time(way, 0));
    const rate = (name) => (1000 * count) / median(times[name].slice(1));
    return { stream: rate('stream'), loop: rate('loop') };
  });
  input.release();
  return rates;
}

const FIRST_RESULT = {
  vxgraph: `
    const { createContext, gaussian3x3 } = await import('vxgraph');
    const context = await createContext({ target: 'cpu' });
    const input = context.createImage({ width, height, format: 'U8', data });
    await (await context.run(gaussian3x3, { input })).output.read();`,
  opencvJs: `
    const { createRequire } = await import('node:module');
    const cv = await createRequire(import.meta.url)('@techstark/opencv-js');
    const input = new cv.Mat(height, width, cv.CV_8UC1);
    input.data.set(data);
    cv.GaussianBlur(input, new cv.Mat(), new cv.Size(3, 3), 0);`,
};

/** The milliseconds from the start of a new Node process to its first blurred frame. */
function startUpTimes() {
  const once = (code) => {
    const program = `
      const { width, height } = ${JSON.stringify(FRAME)};
      const data = new Uint8Array(width * height).fill(7);
      ${code}
      console.log(performance.now());`;
    const cwd = fileURLToPath(new URL('..', import.meta.url));
    return Number(execFileSync(process.execPath, ['--input-type=module', '-e', program], { cwd }));
  };
  const rounds = Array.from({ length: 5 }, () => Object.values(FIRST_RESULT).map(once));
  return Object.fromEntries(
    Object.keys(FIRST_RESULT).map((name, index) => [name, median(rounds.map((round) => round[index]))]),
  );
}

/** What the engine itself costs. */
export async function measureEngine(context) {
  const verify = {};
  for (const [nodes, rounds] of [
    [4, 15],
    [64, 7],
    [1000, 1],
  ])
    verify[nodes] = await verifyTime(context, nodes, rounds);
  const tiny = context.createImage({ width: 16, height: 16, format: 'U8' });
  const tinyProcess = await withChain(context, tiny, PIPELINES.mixed, (graph) =>
    time(() => graph.process(), 300),
  );
  const frameRates = await measureStream(context);
  return { verify, tinyProcess, frameRates, ...(await measureEightK(context)), startUp: startUpTimes() };
}
