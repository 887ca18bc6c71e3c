import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import * as vx from '../../src/index.js';
import { property, useContext } from '../support/pictures.js';

const holder = useContext({ target: 'cpu', threads: 3 });
/** Large enough for the threads to share a stage. */
const SIZE = { width: 320, height: 200, format: 'U8' } as const;

/** Blocks of seeded greys, which have edges and corners. */
function frameOf(seed) {
  const pixels = new Uint8Array(SIZE.width * SIZE.height);
  for (let at = 0; at < pixels.length; at++) {
    const cell = ((at % SIZE.width) >> 3) + 64 * Math.floor(at / SIZE.width / 8);
    pixels[at] = Math.imul(cell + 977 * seed, 0x9e3779b1) ** 2 % 251;
  }
  return pixels;
}
const FRAMES = Array.from({ length: 8 }, (_, seed) => frameOf(seed));

const digest = (value) =>
  ArrayBuffer.isView(value) ? createHash('sha1').update(value).digest('hex') : JSON.stringify(value);

/** Waits until the workers, without the calling thread, have done `count` head starts. */
const headStarts = (count) =>
  vi.waitFor(
    () => {
      const lane = holder.context.scope.cpu.runtime.backgroundLane();
      expect([lane.offers, lane.isIdle]).toEqual([count, true]);
    },
    { timeout: 20_000, interval: 1 },
  );
const offers = () => holder.context.scope.cpu.runtime.backgroundLane().offers;

function blur(options = {}) {
  const graph = holder.context.createGraph(options);
  const input = holder.context.createImage(SIZE);
  const node = vx.median3x3(graph, { input: vx.gaussian3x3(graph, { input }) });
  return { graph, input, node, output: graph.keep(node.output) };
}

async function serially({ graph, input, output }, frames = FRAMES) {
  const digests = [];
  for (const frame of frames) {
    input.write(frame);
    await graph.process();
    digests.push(digest(await output.read()));
  }
  return digests;
}

test.each([true, false])('the workers do the next frame during the loop body (fused: %s)', async (fuse) => {
  const built = blur({ fuse });
  const expected = await serially(built);
  const passes = vi.spyOn(holder.context.scope.cpu.runtime, 'run');
  let completed = 0;
  built.node.on('node-complete', () => completed++);
  for await (const { index, get } of built.graph.stream(FRAMES, { ahead: 2 })) {
    await headStarts(Math.min(index + 1, FRAMES.length - 1));
    expect([digest(get(built.output)), digest(await built.output.read())]).toEqual(
      Array(2).fill(expected[index]),
    );
    expect(await built.input.read()).toSatisfy((pixels) => digest(pixels) === digest(FRAMES[index]));
    expect(completed).toBe(index + 1);
  }
  // Only the first frame's run had a pass left to do.
  expect(passes).toHaveBeenCalledTimes(fuse ? 1 : 2);
});

test("the workers do the next frame during this one's callback", async () => {
  const built = blur();
  const expected = await serially(built);
  let calls = 0;
  built.node.onComplete(async () => {
    if (++calls > 1) await headStarts(Math.min(calls, FRAMES.length - 1));
  });
  const found = [];
  for await (const { get } of built.graph.stream(FRAMES)) found.push(digest(get(built.output)));
  expect(found).toEqual(expected);
});

test('a graph that reads a delay gets its head start when the run before has aged it', async () => {
  const { graph, input, outputs } = build(holder.context, { head: 'delay', tail: 'none', fuse: true });
  const passes = vi.spyOn(holder.context.scope.cpu.runtime, 'run');
  for await (const { index, get } of graph.stream(
    FRAMES.map((frame) => ({ [input.name]: frame })),
    { ahead: 2 },
  )) {
    await headStarts(Math.min(index + 1, FRAMES.length - 1));
    if (index === 0) passes.mockClear();
    else
      expect(digest(get(outputs[0]))).toBe(
        digest(FRAMES[index].map((v, at) => Math.abs(v - FRAMES[index - 1][at]))),
      );
  }
  expect(passes).not.toHaveBeenCalled();
});

test.each([false, true])(
  'a pipeline overlaps its frames (each reads the last output: %s)',
  async (isChained) => {
    const { context } = holder;
    const built = blur();
    const expected = [];
    for (const frame of FRAMES) {
      const source = isChained && expected.length > 0 ? await built.output.read() : frame;
      expected.push(...(await serially(built, [source])));
    }
    const { graph, node } = built;
    graph.addParameter('in', graph.nodes[0], 'input');
    graph.addParameter('out', node, 'output');
    const passes = vi.spyOn(context.scope.cpu.runtime, 'run');
    using pipeline = graph.createPipeline();
    const outputs = FRAMES.map(() => context.createImage(SIZE));
    for (const [index, data] of FRAMES.entries()) {
      pipeline.enqueue(
        'in',
        isChained && index > 0 ? outputs[index - 1] : context.createImage({ ...SIZE, data }),
      );
      pipeline.enqueue('out', outputs[index]);
    }
    await pipeline.wait();
    expect(await Promise.all(outputs.map(async (output) => digest(await output.read())))).toEqual(expected);
    expect(passes).toHaveBeenCalledTimes(1);
  },
);

test('memory is flat, and a break gives all of it back', async () => {
  const built = blur({ fuse: false });
  const expected = await serially(built);
  const { heap } = holder.context.scope;
  const before = heap.used;
  const used = [];
  for await (const { index } of built.graph.stream(FRAMES)) {
    used.push(heap.used);
    if (index === 6) break;
  }
  expect(offers()).toBeGreaterThan(4);
  expect(new Set(used.slice(2)).size).toBe(1);
  expect(heap.used).toBe(before);
  expect(digest(await built.output.read())).toBe(expected[6]);
});

test('a mapped output keeps its memory', async () => {
  const built = blur();
  const expected = await serially(built);
  using mapped = await built.output.map({ mode: 'read' });
  for await (const { index } of built.graph.stream(FRAMES)) expect(digest(mapped.data)).toBe(expected[index]);
});

test('the low-power hint leaves the workers asleep', async () => {
  const { graph } = blur();
  graph.hint = 'low-power';
  for await (const _ of graph.stream(FRAMES));
  expect(offers()).toBe(0);
});

test('a context may be released in the middle of a head start', async () => {
  const frames = blur().graph.stream(FRAMES, { ahead: 2 });
  await frames.next();
  expect(offers()).toBe(1);
  holder.context.release();
  await expect(frames.next()).rejects.toMatchObject({ status: 'VX_ERROR_INVALID_REFERENCE' });
});

/** Adds the number of its calls to the sum of some pixels. */
const tally = vx.defineKernel({
  name: 'test.tally',
  inputs: { input: vx.param.image('U8') },
  outputs: { output: vx.param.scalar('S32') },
  setup: () => ({ calls: 0 }),
  run({ input, output }, { state }) {
    output.value = ++state.calls + input.data[5 * input.stride + 9] + input.data[90 * input.stride + 77];
  },
});

const HEADS = {
  blur: ({ graph, input }) => vx.gaussian3x3(graph, { input }).output,
  weighted: ({ graph, input, alpha }) =>
    vx.weightedAverage(graph, { a: input, b: vx.median3x3(graph, { input }), alpha }).output,
  delay({ graph, input, context }) {
    const past = context.createDelay(input, 2);
    vx.copy(graph, { input, output: past.slot(0) });
    graph.autoAge(past);
    return vx.absDiff(graph, { a: input, b: past.slot(-1) }).output;
  },
  feedback({ graph, input, context, alpha }) {
    const past = context.createDelay(input, 3);
    const node = vx.weightedAverage(graph, {
      a: vx.box3x3(graph, { input }),
      b: past.slot(-2),
      alpha,
      output: past.slot(0),
    });
    graph.autoAge(past);
    return vx.not(graph, { input: node.output }).output;
  },
  equalised: ({ graph, input }) => vx.equalizeHist(graph, { input: vx.box3x3(graph, { input }) }).output,
  scaled: ({ graph, input }) =>
    vx.scaleImage(graph, { input: vx.box3x3(graph, { input }), output: { width: 300, height: 220 } }).output,
  pyramid: ({ graph, input }) =>
    vx.halfScaleGaussian(graph, { input: vx.median3x3(graph, { input }), kernelSize: 5 }).output,
};
const TAILS = {
  none: () => [],
  tally: (graph, input) => [tally(graph, { input }).output],
  statistics: (graph, input) => [vx.meanStdDev(graph, { input }).mean, vx.histogram(graph, { input }).output],
  corners: (graph, input) => [vx.fastCorners(graph, { input, threshold: 20 }).corners],
  edges: (graph, input) => [
    vx.cannyEdgeDetector(graph, { input, threshold: { lower: 40, upper: 90 } }).output,
  ],
};

function build(context, { head, tail, fuse, isKept = true, actions }) {
  const graph = context.createGraph({ fuse });
  const input = Object.assign(context.createImage(SIZE), { name: 'frame' });
  const alpha = Object.assign(context.createScalar('F32', 0.5), { name: 'alpha' });
  const middle = HEADS[head]({ graph, input, alpha, context });
  const log = [];
  if (actions) {
    let calls = 0;
    graph.nodes.at(-1).onComplete(() => {
      log.push('callback');
      const action = actions[calls++ % actions.length];
      if (action !== 'write') return action;
      alpha.write(1 / (1 + calls));
    });
  }
  const ends = TAILS[tail](graph, middle);
  const outputs = [...(isKept || ends.length === 0 ? [middle] : []), ...ends].map((each) => graph.keep(each));
  graph.on('node-complete', ({ name }) => log.push(name));
  return { graph, input, alpha, outputs, log };
}

/** What a loop's body may do between two frames. */
const CHANGES = {
  nothing() {},
  wait: () => new Promise((resolve) => setTimeout(resolve, 2)),
  scalar: ({ alpha }, index) => alpha.write(index / 8),
  attribute({ input }, index) {
    input.channelRange = index % 2 ? 'full' : 'restricted';
  },
  region({ input }, index) {
    input.validRegion = { x: 8 * index, y: 4, width: 200, height: 150 };
  },
  age({ graph }) {
    for (const delay of graph.ageing) delay.age();
  },
  clear({ graph }) {
    for (const delay of graph.ageing) delay.slot(-1).fill(3);
  },
  process: ({ graph }) => graph.process(),
  verify: ({ graph }) => graph.verify({ again: true }),
};

const scripts = fc.record({
  head: fc.constantFrom(...Object.keys(HEADS)),
  tail: fc.constantFrom(...Object.keys(TAILS)),
  fuse: fc.boolean(),
  isKept: fc.boolean(),
  actions: fc.option(fc.array(fc.constantFrom('continue', 'abandon', 'skip', 'write'), { minLength: 1 }), {
    freq: 2,
  }),
  changes: fc.array(fc.oneof(fc.constant('nothing'), fc.constantFrom(...Object.keys(CHANGES))), {
    minLength: 3,
    maxLength: 7,
  }),
  ahead: fc.integer({ min: 1, max: 3 }),
  isSlow: fc.boolean(),
  ending: fc.constantFrom('break', 'abort'),
});

/** Plays a script with `results` as its loop, and gives all that could be seen. */
async function play(context, script, results) {
  const built = build(context, script);
  const { graph, outputs, log } = built;
  const look = async () =>
    log.push(await Promise.all(outputs.map(async (each) => digest(await each.read()))));
  const controller = new AbortController();
  try {
    for await (const { index, status, get } of results(built, controller.signal)) {
      log.push(status, status === 'completed' && (await Promise.all(outputs.map(get))).map(digest));
      await look();
      if (index < script.changes.length) await CHANGES[script.changes[index]](built, index);
      else if (script.ending === 'break') break;
      else controller.abort();
    }
  } catch (error) {
    if (error.status !== 'VX_ERROR_GRAPH_ABANDONED') throw error;
  }
  await look();
  // This shows the state that was left.
  await graph.process();
  await look();
  graph.release();
  return log;
}

const frameAt = (index) => FRAMES[index % FRAMES.length];

async function* plainLoop({ graph, input }, signal) {
  for (let index = 0; !signal.aborted; index++) {
    input.write(frameAt(index));
    yield { index, ...(await graph.process()), get: (output) => output.read() };
  }
}

test('streams, alone or two at once, show just what process() in a loop does', {
  timeout: 120_000,
}, async () => {
  using plain = await vx.createContext({ target: 'cpu', threads: 1 });
  for (const context of [plain, holder.context]) context.on('log', () => undefined);
  await property(60, fc.array(scripts, { minLength: 1, maxLength: 2 }), async (all) => {
    const streamed = all.map((script) => {
      async function* frames() {
        for (let index = 0; ; index++) {
          if (script.isSlow) await new Promise(setImmediate);
          yield frameAt(index);
        }
      }
      return play(holder.context, script, ({ graph }, signal) =>
        graph.stream(frames(), { signal, ahead: script.ahead }),
      );
    });
    const found = await Promise.all(streamed);
    for (const [index, script] of all.entries())
      expect(found[index]).toEqual(await play(plain, script, plainLoop));
  });
  expect(offers()).toBeGreaterThan(100);
});
