import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { atOnce, sortInSlices } from '../../src/base/slices.js';
import * as vx from '../../src/index.js';
import { expectFailure, useContext } from '../support/pictures.js';

const here = useContext({ target: 'cpu', threads: 1 });
afterEach(() => vi.restoreAllMocks());

const hash = (at) => ((Math.imul(at + 1, 0x9e3779b1) >>> 7) ** 2 % 65_521) / 65_521;
const filled = (Elements, length, valueAt) => new Elements(length).map((_, at) => valueAt(at));
const image = (side, pixel) =>
  here.context.createImage({
    width: side,
    height: side,
    format: 'U8',
    data: filled(Uint8Array, side ** 2, (at) => pixel(at % side, Math.floor(at / side), at)),
  });
const noise = (side) => image(side, (_x, _y, at) => 256 * hash(at));
const tensor = (dims, valueAt = hash) =>
  here.context.createTensor({
    type: 'F32',
    dims,
    data: filled(Float32Array, dims[0] * (dims[1] ?? 1), valueAt),
  });
const points = (seed) =>
  Array.from({ length: 50 }, (_, at) => ({ x: 999 * hash(seed + 2 * at), y: 999 * hash(seed + 2 * at + 1) }));
const scattered = (count) =>
  here.context.createSparse({
    rows: 64,
    columns: 64,
    storage: 'coo',
    values: filled(Float32Array, count, () => 1),
    rowIndices: filled(Int32Array, count, (at) => (at * 7) % 64),
    columnIndices: filled(Int32Array, count, (at) => (at >> 6) % 64),
  });

/** Adds a node, on a clock by which every slice is used up at once. So the event loop turns wherever a step lets it. */
async function prepare(kernel, parameters) {
  const graph = here.context.createGraph();
  const node = vx[kernel](graph, parameters);
  for (const name of Object.keys(vx[kernel].definition.outputs)) graph.keep(node[name]);
  await graph.verify();
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (now += 1000));
  return { graph, node };
}

/** Runs `graph`, and calls `onTurn` with the number of each turn of the event loop meanwhile. */
async function turnsOf(graph, signal?, onTurn?) {
  let turns = 0;
  const tick = () => {
    onTurn?.(turns);
    turns++;
    timer = setImmediate(tick);
  };
  let timer = setImmediate(tick);
  await graph.process({ signal }).finally(() => clearImmediate(timer));
  return turns;
}

const sumOf = async (object) => (await object.read()).reduce((sum, value) => sum + value, 0);

/** Each has a serial step of many slices, and perhaps a check of what comes of it. */
const LONG = {
  homography: [() => ({ from: points(0), to: points(500), iterations: 3000 })],
  houghLinesP: [
    () => ({ input: image(512, (_x, y) => y % 8 === 4), threshold: 600, theta: Math.PI / 360 }),
    ({ lineCount }) => expect(lineCount.value).toBe(0),
  ],
  floodFill: [
    () => ({
      input: image(1024, (x, y) => x % 2 && y !== (x % 4 === 1 ? 0 : 1023)),
      seed: { x: 0, y: 0 },
      value: 1,
    }),
    async ({ output }) => expect(await sumOf(output)).toBe(1024 ** 2),
  ],
  findContours: [
    () => ({ input: image(1500, (x, y) => x % 2 === 0 || y === 0) }),
    async ({ contours }) =>
      expect((await contours.read()).map(vx.boundingRect)).toEqual([
        { x: 0, y: 0, width: 1500, height: 1500 },
      ]),
  ],
  connectedComponents: [
    () => ({ input: image(2000, (x) => x % 2) }),
    async ({ components }) =>
      expect((await components.read()).map(({ area }) => area)).toEqual(Array(1000).fill(2000)),
  ],
  watershed: [
    () => ({ input: image(600, (x) => x % 7), markers: image(600, (x, y) => x + y === 0) }),
    async ({ labels }) => expect(await sumOf(labels)).toBe(600 ** 2),
  ],
  iir: [
    // Each value is 1 more than the one 255 before it.
    () => ({
      input: tensor([2 ** 17], () => 1),
      b: [1],
      a: tensor([256], (at) => (at === 0) - (at === 255)),
    }),
    async ({ output }) =>
      expect((await output.read()).every((value, at) => value === 1 + Math.floor(at / 255))).toBe(true),
  ],
  denseToSparse: [
    () => ({ input: tensor([1000, 500], (at) => at % 3) }),
    async ({ output }) => expect((await output.read()).values.length).toBe(333_333),
  ],
  convertSparse: [
    () => ({ input: scattered(2 ** 19), storage: 'csc' }),
    async ({ output }) =>
      expect((await output.read()).columnIndices).toEqual(filled(Int32Array, 65, (at) => at << 13)),
  ],
  sparseToDense: [
    () => ({ input: scattered(2 ** 21) }),
    async ({ output }) => expect(new Set(await output.read())).toEqual(new Set([512])),
  ],
  fastCorners: [() => ({ input: noise(1500), threshold: 1, nonMax: false })],
  minMaxLoc: [
    () => ({ input: image(1500, () => 3) }),
    ({ minCount }) => expect(minCount.value).toBe(1500 ** 2),
  ],
  fft: [
    () => ({ input: tensor([65_537], (at) => at === 1) }),
    async ({ output }) => {
      const wanted = (at) => (at % 2 ? Math.sin : Math.cos)((-2 * Math.PI * (at >> 1)) / 65_537);
      expect((await output.read()).every((value, at) => Math.abs(value - wanted(at)) < 1e-4)).toBe(true);
    },
  ],
};

test.each(Object.keys(LONG))(
  '%s turns the event loop, stops at an abort, and then runs anew',
  async (kernel) => {
    const [parameters, check] = LONG[kernel];
    const { graph, node } = await prepare(kernel, parameters());
    const controller = new AbortController();
    let last = 0;
    const onTurn = (turn) => {
      last = turn;
      if (turn === 20) controller.abort();
    };
    await expectFailure(() => turnsOf(graph, controller.signal, onTurn), 'ERROR_GRAPH_ABANDONED');
    expect(last).toBeLessThan(23);
    expect(await turnsOf(graph)).toBeGreaterThan(25);
    await check?.(node);
  },
);

test('a weak edge is traced over many pauses', async () => {
  // Teeth that join above and below in turn. They are strong only in one corner.
  const comb = (height) => (x, y) => {
    const isJoint = Math.floor(x / 10) % 2 ? y < 9 : y > 1014;
    return y > 3 && y < 1020 && (x % 10 < 5 || isJoint) ? height(x, y) : 0;
  };
  const input = image(
    1024,
    comb((x, y) => 20 + Math.max(0, 12 - x - y) * 4),
  );
  const { graph, node } = await prepare('cannyEdgeDetector', { input, threshold: { lower: 10, upper: 150 } });
  await graph.process();
  const middleRow = (await node.output.read()).subarray(500 * 1024, 501 * 1024);
  expect(middleRow.lastIndexOf(255)).toBeGreaterThan(1000);
});

test('a sort in slices is the stable sort', () => {
  const lengths = fc.record({ length: fc.nat(9000), kinds: fc.integer({ min: 1, max: 5000 }) });
  fc.assert(
    fc.property(lengths, ({ length, kinds }) => {
      const items = Array.from({ length }, (_, at) => at);
      const compare = (a, b) => Math.floor(kinds * hash(a)) - Math.floor(kinds * hash(b));
      expect(atOnce(sortInSlices(items, compare))).toEqual(items.toSorted(compare));
    }),
    { seed: 1, numRuns: 10 },
  );
});
