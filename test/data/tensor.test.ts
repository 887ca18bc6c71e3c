import fc from 'fast-check';
import { expect, test } from 'vitest';
import { box3x3, not, PYRAMID_SCALES, tensorAdd } from '../../src/index.js';
import { expectFailure, list, property, useContext } from '../support/pictures.js';

const holder = useContext();
const counting = (dims) => Array.from({ length: dims.reduce((a, b) => a * b) }, (_, index) => index);

const axes = fc.array(
  fc
    .tuple(fc.nat(2), fc.integer({ min: 1, max: 3 }), fc.nat(1))
    .map(([start, size, after]) => ({ start, end: start + size, dim: start + size + after })),
  { minLength: 1, maxLength: 5 },
);

test('a region has just its own elements, for reads and for the nodes that write it', () =>
  property(40, axes, async (box) => {
    const { context } = holder;
    const [start, end, dims] = ['start', 'end', 'dim'].map((field) => box.map((axis) => axis[field]));
    const isInside = (index) =>
      box.every((axis, at) => {
        const place = Math.floor(index / dims.slice(0, at).reduce((a, b) => a * b, 1)) % axis.dim;
        return place >= axis.start && place < axis.end;
      });
    const [from, to] = [0, 1].map(() => context.createTensor({ type: 'S16', dims, data: counting(dims) }));
    const part = from.region({ start, end });
    expect(await list(part)).toEqual(counting(dims).filter(isInside));
    await context.run(tensorAdd, { a: part, b: part, output: to.region({ start, end }) });
    expect(await list(to)).toEqual(counting(dims).map((index) => (isInside(index) ? 2 * index : index)));
  }));

test('disjoint regions may be written side by side, and overlapping ones may not', async () => {
  const { context } = holder;
  const whole = context.createTensor({ type: 'U8', dims: [3] });
  const pair = context.createTensor({ type: 'U8', dims: [2], data: [1, 2] });
  const graph = context.createGraph();
  tensorAdd(graph, { a: pair, b: pair, output: whole.region({ start: [0], end: [2] }) });
  const one = pair.region({ start: [1], end: [2] });
  const last = tensorAdd(graph, { a: one, b: one, output: whole.region({ start: [2], end: [3] }) });
  await graph.process();
  expect(await list(whole)).toEqual([2, 4, 4]);
  last.setParameter('output', whole.region({ start: [1], end: [2] }));
  await expectFailure(() => graph.verify(), 'ERROR_MULTIPLE_WRITERS');
});

test('a virtual tensor viewed as an image is inferred through that view', async () => {
  const { context } = holder;
  const graph = context.createGraph();
  const between = graph.createVirtualTensor();
  not(graph, {
    input: context.createImage({ width: 2, height: 1, format: 'U8', data: [250, 245] }),
    output: between.asImage(),
  });
  const sum = graph.keep(tensorAdd(graph, { a: between, b: between }).output);
  await graph.process();
  expect([sum.dims, await list(sum)]).toEqual([
    [2, 1],
    [10, 20],
  ]);
});

test('slices of a tensor are images that share its elements', async () => {
  const { context } = holder;
  const tensor = context.createTensor({ type: 'U8', dims: [2, 1, 3], data: [1, 2, 3, 4, 5, 6] });
  const slices = context.createObjectArrayFromTensor(tensor, {
    count: 2,
    step: 2,
    region: { x: 1, y: 0, width: 1, height: 1 },
  });
  await context.run(box3x3, { input: slices.item(0), output: slices.item(1) });
  expect(await list(tensor)).toEqual([1, 2, 3, 4, 5, 2]);
  await expectFailure(
    () => context.createObjectArrayFromTensor(tensor, { count: 4 }),
    'ERROR_INVALID_PARAMETERS',
    /start/,
  );
  slices.release();
  tensor.release();
  expect(context.stats).toMatchObject({ references: 0, cpuBytes: 0 });
});

test('levels are rounded up, and every fourth of an ORB pyramid is half', () => {
  const widths = (scale, width) => {
    const pyramid = holder.context.createPyramid({ levels: 5, scale, width, height: 1, format: 'U8' });
    return [0, 1, 2, 3, 4].map((index) => pyramid.level(index).width);
  };
  expect(widths(PYRAMID_SCALES.half, 37)).toEqual([37, 19, 10, 5, 3]);
  expect(widths(PYRAMID_SCALES.orb, 640)).toEqual([640, 539, 453, 381, 320]);
});

test.each([
  ['createTensor', { type: 'U8', dims: [] }, 'ERROR_INVALID_DIMENSION'],
  ['createTensor', { type: 'U8', dims: [2, 0] }, 'ERROR_INVALID_DIMENSION'],
  ['createTensor', { type: 'U8', dims: [2 ** 20, 2 ** 20] }, 'ERROR_NO_MEMORY'],
  ['createTensor', { type: 'C32', dims: [2], data: [1, 2, 3] }, 'ERROR_INVALID_PARAMETERS'],
  ['createLut', { type: 'U8', count: 257 }, 'ERROR_INVALID_DIMENSION'],
  ['createMatrix', { type: 'S32', columns: 1, rows: 1, data: [0.5] }, 'ERROR_INVALID_VALUE'],
  [
    'createMatrixFromPattern',
    { pattern: 'box', columns: 3, rows: 3, origin: { x: 3, y: 0 } },
    'ERROR_INVALID_PARAMETERS',
  ],
  [
    'createPyramid',
    { levels: 3, scale: 0.5, width: 6, height: 4, format: 'NV12' },
    'ERROR_INVALID_DIMENSION',
  ],
  [
    'createImageFromMemory',
    { width: 2, height: 1, format: 'S16', planes: [{ data: new Uint8Array(4) }] },
    'ERROR_INVALID_PARAMETERS',
  ],
])('%s refuses %j, and leaves nothing behind', async (method, options, status) => {
  await expectFailure(() => holder.context[method](options), status);
  expect(holder.context.stats).toMatchObject({ references: 0, cpuBytes: 0 });
});
