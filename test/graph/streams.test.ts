import { expect, test } from 'vitest';
import { add, createContext, defineKernel, meanStdDev, not, param } from '../../src/index.js';
import { expectFailure, list, TARGETS, useContext } from '../support/pictures.js';

const holder = useContext();
const pixel = (value = 0) => holder.context.createImage({ width: 1, height: 1, format: 'U8', data: [value] });

function inverter(options = {}) {
  const graph = holder.context.createGraph();
  const node = not(graph, { input: pixel() }, options);
  return { graph, node, output: graph.keep(node.output) };
}

async function collect(results, pick) {
  const picked = [];
  for await (const result of results) picked.push(pick(result));
  return picked;
}

test.each(TARGETS)('results come in order on the %s, though the source reuses its buffer', async (target) => {
  const { graph, output } = inverter({ target });
  const buffer = new Uint8Array(1);
  function* frames() {
    for (buffer[0] = 1; buffer[0] <= 5; buffer[0]++) yield buffer;
  }
  const results = await collect(graph.stream(frames(), { ahead: 3 }), (result) => result);
  expect(results.map((result) => [result.index, result.get(output)[0]])).toEqual([
    [0, 254],
    [1, 253],
    [2, 252],
    [3, 251],
    [4, 250],
  ]);
  expect([...results[0].outputs['not.output']]).toEqual([254]);
});

test('the next frame is fetched during a run, but no more than `ahead`; and break closes the source', async () => {
  const { graph, node } = inverter();
  const { references, cpuBytes } = await graph.verify().then(() => holder.context.stats);
  let [fetched, isClosed] = [0, false];
  async function* frames() {
    try {
      for (;;) yield [++fetched];
    } finally {
      isClosed = true;
    }
  }
  const during = [];
  node.onComplete(async () => {
    await new Promise((resolve) => setTimeout(resolve, 5));
    during.push(fetched);
  });
  for await (const { index } of graph.stream(frames(), { ahead: 2 })) if (index === 1) break;
  expect([during, isClosed]).toEqual([[3, 4], true]);
  expect(holder.context.stats).toMatchObject({ references, cpuBytes });
});

test('an abort ends a wait for a frame, and errors come after the results before them', async () => {
  const { graph, output } = inverter();
  const controller = new AbortController();
  async function* stalled() {
    yield [1];
    await new Promise(() => undefined);
  }
  const stop = () => setTimeout(() => controller.abort(), 1);
  await expectFailure(
    () => collect(graph.stream(stalled(), { signal: controller.signal }), stop),
    'ERROR_GRAPH_ABANDONED',
  );
  const seen = [];
  const bad = graph.stream([[1], pixel(2), [1, 2]], { ahead: 3 });
  await expectFailure(
    () => collect(bad, (result) => seen.push(result.get(output)[0])),
    'ERROR_INVALID_PARAMETERS',
    /Frame 2/,
  );
  expect(seen).toEqual([254, 253]);
});

test('10,000 frames through a delay hold the memory flat', async () => {
  const { context } = holder;
  const graph = context.createGraph();
  const frame = pixel();
  frame.name = 'frame';
  const sums = context.createDelay(frame, 2);
  add(graph, { a: frame, b: sums.slot(-1), overflow: 'wrap', output: sums.slot(0) });
  const mean = graph.keep(meanStdDev(graph, { input: sums.slot(0) }).mean);
  graph.autoAge(sums);
  function* frames() {
    for (let index = 0; index < 10_000; index++) yield { frame: [1] };
  }
  const stats = new Set();
  let last = 0;
  for await (const result of graph.stream(frames())) {
    if (result.index > 2) stats.add(JSON.stringify(context.stats));
    last = result.get(mean);
  }
  expect([last, stats.size]).toEqual([10_000 % 256, 1]);
});

test('a source node drives a stream until a run is abandoned, after its pipe-up calls', async () => {
  const graph = holder.context.createGraph();
  const camera = defineKernel({
    name: 'camera',
    inputs: {},
    outputs: { frame: param.scalar('S32') },
    pipeUp: 2,
    setup: () => ({ taken: 0, underWay: [] }),
    run({ frame }, { state, isPipingUp }) {
      state.underWay.push(++state.taken);
      if (!isPipingUp) frame.value = state.underWay.shift() * 100 + state.underWay.length;
    },
  });
  const node = camera(graph, {});
  const frame = graph.keep(node.frame);
  node.onComplete(() => (frame.value > 400 ? 'abandon' : 'continue'));
  expect(await collect(graph.stream(), (result) => result.get(frame))).toEqual([102, 202, 302]);
});

function pipelined(options) {
  const { graph, node } = inverter();
  graph.addParameter('in', node, 'input');
  graph.addParameter('out', node, 'output');
  return { graph, pipeline: graph.createPipeline(options) };
}

test('a pipeline runs when every queue has an object, and gives them back in order', async () => {
  const { graph, pipeline } = pipelined({ depth: 3 });
  const consumed = [];
  graph.on('parameter-consumed', (_, name) => consumed.push(name));
  for (const value of [1, 2, 3]) pipeline.enqueue('in', pixel(value));
  await expectFailure(() => pipeline.enqueue('in', pixel()), 'ERROR_NO_RESOURCES', /3 objects/);
  for (const output of [pixel(), pixel()]) pipeline.enqueue('out', output);
  expect([await list(await pipeline.dequeue('out')), await list(await pipeline.dequeue('out'))]).toEqual([
    [254],
    [253],
  ]);
  await pipeline.wait();
  expect([pipeline.countDone('in'), consumed]).toEqual([2, ['in', 'out', 'in', 'out']]);
});

test('a manual pipeline waits for schedule(), and a failed run reaches whoever waits', async () => {
  const { pipeline } = pipelined({ mode: 'manual' });
  pipeline.enqueue('in', pixel());
  pipeline.enqueue('out', pixel());
  await pipeline.wait();
  expect(pipeline.countDone('out')).toBe(0);
  pipeline.enqueue('in', pixel());
  pipeline.enqueue('out', holder.context.createImage({ width: 2, height: 1, format: 'U8' }));
  pipeline.schedule();
  expect(await list(await pipeline.dequeue('out'))).toEqual([255]);
  await expectFailure(() => pipeline.dequeue('out'), 'ERROR_INVALID_DIMENSION');
});

test('a node stands for its output as a frame and in a queue', async () => {
  using context = await createContext({ target: 'cpu', threads: 1 });
  const [source, graph] = [context.createGraph(), context.createGraph()];
  const blank = (name) => context.createImage({ name, width: 1, height: 1, format: 'U8' });
  const white = not(source, { input: blank('black'), output: blank('white') });
  await source.process();
  const node = not(graph, { input: blank('input'), output: blank('output') });
  const found = [];
  for await (const result of graph.stream([white, [1], { input: white }, [2]]))
    found.push(...result.get(node));
  graph.addParameter('input', node, 'input');
  using pipeline = graph.createPipeline();
  pipeline.enqueue('input', white);
  expect(await pipeline.dequeue('input')).toBe(white.output);
  expect([...found, ...(await node.output.read())]).toEqual([0, 254, 0, 253, 0]);
});
