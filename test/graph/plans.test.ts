import { afterEach, describe, expect, test, vi } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, TARGETS, useContext } from '../support/pictures.js';

const here = useContext({ target: 'cpu', threads: 2 });
afterEach(() => vi.restoreAllMocks());
const flat = (value, width = 20, height = 3) =>
  here.context.createImage({ width, height, format: 'U8', data: new Uint8Array(width * height).fill(value) });
const first = async (object) => (await object.read())[0];

/** Calls `use` with 0, and then counts the plans and the modules that the calls with 1 to 100 make. */
async function costOf(use) {
  await use(0);
  const [{ made }, compiles] = [here.context.scope.plans, vi.spyOn(WebAssembly, 'Module').mockClear()];
  for (let index = 1; index <= 100; index++) await use(index);
  return { plans: here.context.scope.plans.made - made, modules: compiles.mock.calls.length };
}

const offset = vx.defineKernel({
  name: 'offset',
  inputs: { input: vx.param.image('U8'), by: vx.param.scalar('U8').default(1) },
  outputs: { output: vx.param.image('U8') },
  pixel: ({ input, by }) => ({ output: input.add(by).saturate('U8') }),
});

describe.each([
  ['a built-in kernel', vx.equalizeHist, (value) => value],
  ["a user's kernel", offset, (value) => value + 1],
])('100 new objects make no plan, for %s', (_, kernel, wanted) => {
  const NOTHING = { plans: 0, modules: 0 };

  test('in context.run', async () => {
    const use = async (value) => {
      using result = await here.context.run(kernel, { input: flat(value) });
      expect(await first(result.output)).toBe(wanted(value));
    };
    expect(await costOf(use)).toEqual(NOTHING);
  });

  test('in a compiled function', async () => {
    const call = here.context.compile((graph, { input }) => ({ output: kernel(graph, { input }) }));
    const use = async (value) =>
      expect(await first((await call({ input: flat(value) })).output)).toBe(wanted(value));
    expect(await costOf(use)).toEqual(NOTHING);
  });

  test("as a graph's parameter", async () => {
    const graph = here.context.createGraph();
    const node = kernel(graph, { input: flat(0) });
    const output = graph.keep(node);
    graph.addParameter('input', node, 'input');
    const use = async (value) => {
      graph.setParameter('input', flat(value));
      await graph.process();
      expect(await first(output)).toBe(wanted(value));
    };
    expect(await costOf(use)).toEqual(NOTHING);
  });
});

test('a new size costs a plan, and a new threshold or matrix not even that', async () => {
  const { context } = here;
  const sized = async (index) =>
    (await context.run(vx.box3x3, { input: flat(9, 20 + index, 3 + index) }))[Symbol.dispose]();
  expect(await costOf(sized)).toEqual({ plans: 100, modules: 0 });
  const input = flat(50);
  const thresholded = async (threshold) =>
    expect(await first((await context.run(vx.threshold, { input, threshold })).output)).toBe(
      threshold < 50 ? 255 : 0,
    );
  expect(await costOf(thresholded)).toEqual({ plans: 0, modules: 0 });
  const convolved = async (weight) => {
    const { output } = await context.run(vx.convolve, {
      input,
      convolution: [0, 0, 0, 0, weight, 0, 0, 0, 0],
      output: { format: 'S16' },
    });
    expect(await first(output)).toBe(50 * weight);
  };
  expect(await costOf(convolved)).toEqual({ plans: 0, modules: 0 });
  const shifted = async (by) =>
    expect(await first((await context.run(offset, { input, by })).output)).toBe(50 + by);
  expect(await costOf(shifted)).toEqual({ plans: 0, modules: 0 });
});

test('a stage that runs long enough with one value is specialised once, and still follows a change', async () => {
  const graph = here.context.createGraph();
  const convolution = here.context.createConvolution({
    columns: 3,
    rows: 3,
    coefficients: [0, 0, 0, 0, 23, 0, 0, 0, 0],
  });
  const output = graph.keep(vx.convolve(graph, { input: flat(2, 1000, 1000), convolution }));
  await graph.process();
  const compiles = vi.spyOn(WebAssembly, 'Module');
  for (let run = 0; run < 60; run++) await graph.process();
  expect([compiles.mock.calls.length, await first(output)]).toEqual([1, 46]);
  convolution.write([0, 0, 0, 0, 5, 0, 0, 0, 0]);
  await graph.process();
  expect([compiles.mock.calls.length, await first(output)]).toEqual([1, 10]);
});

test("context.run calls a user's pixel function once, and sees every change in what it gives", async () => {
  const { context } = here;
  const [a, b] = [
    [10, 20],
    [1, 2],
  ].map((data) => context.createImage({ width: 2, height: 1, format: 'U8', data }));
  let [calls, body, reach] = [0];
  const ports = {
    inputs: { a: vx.param.image('U8'), b: vx.param.image('U8') },
    outputs: offset.definition.outputs,
  };
  const pixel = (inputs, tools) => ({ output: ++calls && body(inputs, tools) });
  const kernel = vx.defineKernel({ name: 'mine', ...ports, pixel });
  const bodies = [
    [({ a }) => a, [10, 20]],
    [({ b }) => b, [1, 2]],
    [({ a }) => a.at(1, 0), [20, 20]],
    [({ b }) => b.at(1, 0), [2, 2]],
    [() => 7, [7, 7]],
    [(_, { argument }) => argument(3, { least: 0, most: 9 }), [3, 3]],
    [(_, { argument }) => argument(4, { least: 0, most: 9 }), [4, 4]],
    [({ b }, { around }) => around(b, { width: 3, height: 1 }).sum().saturate('U8'), [4, 5]],
    [({ b }, { around }) => around(b, { width: 5, height: 1 }).sum().saturate('U8'), [7, 8]],
  ];
  for (const [next, wanted] of [...bodies, ...bodies]) {
    body = next;
    expect([...(await (await context.run(kernel, { a, b })).output.read())]).toEqual(wanted);
  }
  expect(calls).toBe(2 * bodies.length);

  body = ({ a }) => a;
  const reaching = vx.defineKernel({ name: 'mine', ...ports, pixel, reach: () => ({ x: reach, y: 0 }) });
  for (reach of [0, 1])
    expect((await context.run(reaching, { a, b })).output.validRegion.width).toBe(2 - 2 * reach);
});

test("a user's kernel may read a closure, an object's contents, or a value that only a constant can be", async () => {
  const { context } = here;
  let gain = 1;
  const table = context.createLut({ type: 'U8', count: 256, data: new Uint8Array(256).fill(7) });
  const ports = { inputs: offset.definition.inputs, outputs: offset.definition.outputs };
  const kernels = [
    { pixel: ({ input }) => ({ output: input.mul(gain).saturate('U8') }) },
    { pixel: ({ input, by }) => ({ output: input.mul(by.object.value).saturate('U8') }) },
    { pixel: ({ input, by }) => ({ output: input.shl(by).shr(by).mul(by).saturate('U8') }) },
    { compose: ({ input, output }, add) => add(offset, { input, by: 3 * gain - 3, output }) },
    {
      compose: ({ input, output }, add) =>
        add(offset, { input: add(offset, { input, by: 3 * gain - 4 }), by: 1, output }),
    },
    {
      compose: ({ input, output }, add) =>
        add(offset, { input, by: 3 * gain - 3, output: output.region(output.validRegion) }),
    },
  ].map((body) => vx.defineKernel({ name: 'mine', ...ports, ...body }));
  for (const kernel of kernels)
    for (gain of [2, 5, 2])
      expect(await first((await context.run(kernel, { input: flat(3), by: gain })).output)).toBe(3 * gain);

  const lookUp = vx.defineKernel({
    name: 'mine',
    ...ports,
    compose: ({ input, output }, add) => add(vx.tableLookup, { input, table, output }),
  });
  const graph = context.createGraph();
  const node = lookUp(graph, { input: flat(0) });
  const output = graph.keep(node);
  graph.addParameter('input', node, 'input');
  for (const value of [1, 2]) {
    graph.setParameter('input', flat(value));
    table.write(Array.from({ length: 256 }, (_, index) => (index * value) % 256));
    await graph.process();
    expect(await first(output)).toBe(value * value);
  }
});

test('cached scratch gives way when the heap is full', async () => {
  const { context } = here;
  for (let run = 0; run < 3; run++) {
    using input = flat(1, 2000, 2000);
    using _ = await context.run(vx.cannyEdgeDetector, { input, threshold: { lower: 1, upper: 2 } });
  }
  expect([context.scope.plans.idleBytes > 4e6, context.stats.cpuBytes]).toEqual([true, 0]);
  const half = () => context.createTensor({ type: 'U8', dims: [2 ** 31] });
  half();
  await expectFailure(half, 'ERROR_NO_MEMORY');
  expect(context.scope.plans.idleBytes).toBe(0);
});

test('a long verify() lets the event loop turn, and can be aborted', async () => {
  const graph = here.context.createGraph();
  graph.keep(Array.from({ length: 3000 }).reduce((input) => vx.box3x3(graph, { input }), flat(1)));
  const controller = new AbortController();
  setImmediate(() => controller.abort());
  await expectFailure(() => graph.process({ signal: controller.signal }), 'ERROR_GRAPH_ABANDONED');
  expect(graph.isVerified).toBe(false);
});

test.each(TARGETS)('explain() prints the fused expressions on the %s', async (target) => {
  const graph = here.context.createGraph();
  graph.keep(vx.not(graph, { input: vx.box3x3(graph, { input: flat(1) }, { target }) }, { target }));
  await graph.verify();
  expect(graph.explain({ code: true }).stages).toMatchObject([{ ir: expect.stringMatching(/255/) }]);
  expect(graph.explain().stages[0].ir).toBeUndefined();
});

describe('setParameter', () => {
  test.each(['not', 'tensorAdd'])(
    'reaches the uses of an image as a tensor, when declared on %s',
    async (name) => {
      const [graph, input] = [here.context.createGraph(), flat(1)];
      const nodes = { not: vx.not(graph, { input }), tensorAdd: vx.tensorAdd(graph, { a: input, b: input }) };
      const outputs = Object.values(nodes).map((node) => graph.keep(node));
      graph.addParameter('image', nodes[name], name === 'not' ? 'input' : 'a');
      await graph.verify();
      graph.setParameter('image', flat(50));
      expect(graph.isVerified).toBe(true);
      await graph.process();
      expect(await Promise.all(outputs.map(first))).toEqual([205, 100]);
      // A value that one use refuses goes to none.
      await expectFailure(() => graph.setParameter('image', [1, 2]), 'ERROR_INVALID_TYPE');
      await graph.process();
      expect(await Promise.all(outputs.map(first))).toEqual([205, 100]);
    },
  );

  test('reaches a use in a list', async () => {
    const { context } = here;
    const level = (value) => context.createImage({ width: 1, height: 1, format: 'S16', data: [value] });
    const [graph, a] = [context.createGraph(), level(0)];
    const table = context.createMultidimensionalTable({ entries: [2], outputChannels: 1, data: [0, 65535] });
    graph.addParameter('image', vx.absDiff(graph, { a, b: level(0) }), 'a');
    const output = graph.keep(vx.multidimensionalLookup(graph, { inputs: [a], table }).outputs[0]);
    graph.setParameter('image', level(4096));
    await graph.process();
    expect(await list(output)).toEqual([4096]);
  });

  test('warns of a node that stays on a region of the old image', async () => {
    const [graph, input, messages] = [here.context.createGraph(), flat(1), []];
    graph.on('log', ({ message }) => messages.push(message));
    graph.addParameter('image', vx.not(graph, { input }), 'input');
    vx.box3x3(graph, { input: input.region({ x: 0, y: 0, width: 2, height: 2 }) });
    for (const value of [2, 3]) graph.setParameter('image', flat(value));
    expect(messages).toEqual([expect.stringMatching(/'box3x3' is a part of the old one/)]);
  });
});
