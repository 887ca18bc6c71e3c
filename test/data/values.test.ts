import { expect, test } from 'vitest';
import { expectFailure, list, useContext } from '../support/pictures.js';

const here = useContext({ threads: 1 });

test.each([
  ['U8', 0, 255],
  ['S8', -128, 127],
  ['U16', 0, 65_535],
  ['S16', -32_768, 32_767],
  ['U32', 0, 2 ** 32 - 1],
  ['S32', -(2 ** 31), 2 ** 31 - 1],
  ['U64', 0n, 2n ** 64n - 1n],
  ['S64', -(2n ** 63n), 2n ** 63n - 1n],
])('a %s scalar holds its whole range, and refuses the rest', async (type, least, most) => {
  const scalar = here.context.createScalar(type, least);
  expect(scalar.value).toBe(least);
  scalar.value = most;
  const one = typeof most === 'bigint' ? 1n : 1;
  for (const wrong of [least - one, most + one, 0.5, Number.NaN, '1'])
    await expectFailure(() => scalar.write(wrong), 'ERROR_INVALID_VALUE', new RegExp(type));
  expect(await scalar.read()).toBe(most);
});

test.each([
  ['F32', 0.1, Math.fround(0.1)],
  ['F64', 0.1, 0.1],
  ['B8', true, true],
  ['point', { x: 3 }, { x: 3, y: 0 }],
  ['bytes', Uint8Array.of(1, 2, 3), Uint8Array.of(1, 2, 3)],
])('scalars and arrays hold a %s', async (type, given, held) => {
  expect(here.context.createScalar(type, given).value).toEqual(held);
  const array = here.context.createArray({ type, capacity: 3, itemSize: given.length, data: [given, given] });
  expect(await array.read()).toEqual([held, held]);
});

test('an array grows to its capacity, and a refused change loses nothing', async () => {
  const array = here.context.createArray({ type: 'S16', capacity: 4 });
  expect(await array.read()).toEqual([]);
  array.append([1, -2]);
  array.append([3]);
  await expectFailure(() => array.append([4, 5]), 'ERROR_NO_RESOURCES', /room for 4 items, not 5/);
  await expectFailure(() => array.write([7, 1e6]), 'ERROR_INVALID_VALUE');
  await expectFailure(() => array.truncate(4), 'ERROR_INVALID_PARAMETERS', /0 to 3/);
  expect(await array.read()).toEqual([1, -2, 3]);
  array.truncate(1);
  expect([await array.read(), array.length, array.itemSize, array.overflowed]).toEqual([[1], 1, 2, false]);
});

test('keypoints keep their whole and fractional fields apart', async () => {
  const keypoint = {
    x: -3,
    y: 4,
    strength: 0.5,
    scale: 2,
    orientation: -1.25,
    trackingStatus: 1,
    error: 0.25,
  };
  const array = here.context.createArray({ type: 'keypoint', capacity: 1, data: [keypoint] });
  expect([await array.read(), array.itemSize]).toEqual([[keypoint], 28]);
});

test.each([
  [3, 3],
  [3, 15],
  [15, 15],
])('a %i×%i convolution takes coefficients and every scale', async (columns, rows) => {
  const convolution = here.context.createConvolution({ columns, rows });
  expect(convolution).toMatchObject({ columns, rows, size: 2 * columns * rows, scale: 1 });
  const coefficients = Array.from({ length: columns * rows }, (_, index) =>
    index % 2 ? index - 32_768 : 32_767 - index,
  );
  convolution.write(coefficients);
  for (let shift = 0; shift <= 31; shift++) {
    convolution.scale = 2 ** shift;
    expect(convolution.scale).toBe(2 ** shift);
  }
  expect(await list(convolution)).toEqual(coefficients);
});

test('a convolution refuses wrong sides, scales and coefficients, and loses nothing', async () => {
  for (const columns of [1, 4, 17])
    await expectFailure(
      () => here.context.createConvolution({ columns, rows: 3 }),
      'ERROR_INVALID_DIMENSION',
      /columns/,
    );
  const convolution = here.context.createConvolution({ columns: 3, rows: 3, scale: 4 });
  const ones = new Array(9).fill(1);
  for (const scale of [0, 3, 0.5, -2, 2 ** 32, Number.NaN]) {
    await expectFailure(
      () => convolution.write({ coefficients: ones, scale }),
      'ERROR_INVALID_VALUE',
      /power of two/,
    );
  }
  await expectFailure(
    () => convolution.write({ coefficients: ones.with(8, 32_768), scale: 8 }),
    'ERROR_INVALID_VALUE',
    /32768/,
  );
  expect([await convolution.read(), convolution.scale]).toEqual([new Int16Array(9), 4]);
});

test('a threshold has the values of its type', async () => {
  const binary = here.context.createThreshold({ value: 9 });
  const range = here.context.createThreshold({ lower: 1, upper: 5, outputFormat: 'U1' });
  range.upper = 6;
  await expectFailure(() => binary.write({ value: 1, lower: 2 }), 'ERROR_NOT_COMPATIBLE', /no lower/);
  await expectFailure(() => binary.write({ trueValue: 256 }), 'ERROR_INVALID_VALUE', /trueValue/);
  expect(await binary.read()).toEqual({ value: 9, trueValue: 255, falseValue: 0 });
  expect(await range.read()).toEqual({ lower: 1, upper: 6, trueValue: 1, falseValue: 0 });
});

test.each([
  ['Image', { width: 2, height: 1, format: 'U8' }, Uint8Array.of(1, 2)],
  ['Scalar', 'S32', -5],
  ['Convolution', { columns: 3, rows: 3 }, new Int16Array(9).fill(2)],
  [
    'Threshold',
    { type: 'binary', inputFormat: 'U8', outputFormat: 'U8' },
    { value: 4, trueValue: 9, falseValue: 1 },
  ],
  ['Array', { type: 'U8', capacity: 2 }, [7]],
])(
  'a virtual %s is closed until it is kept, and then outlives its graph',
  async (kind, description, contents) => {
    const graph = here.context.createGraph();
    const object = graph[`createVirtual${kind}`](description);
    await expectFailure(() => object.read(), 'ERROR_OPTIMIZED_AWAY', /graph\.keep/);
    await expectFailure(() => object.write(contents), 'ERROR_OPTIMIZED_AWAY', /graph\.keep/);
    graph.keep(object).write(contents);
    graph.release();
    expect(await object.read()).toEqual(contents);
    object.release();
    await expectFailure(() => object.read(), 'ERROR_INVALID_REFERENCE', /freed/);
    await expectFailure(() => object.write(contents), 'ERROR_INVALID_REFERENCE', /freed/);
    expect(here.context.stats).toEqual({ references: 0, cpuBytes: 0, gpuBytes: 0 });
  },
);

test('a convolution refuses bytes whose scale is past 2^31, and keeps its own', async () => {
  const convolution = here.context.createConvolution({ columns: 3, rows: 3, scale: 4 });
  const bytes = await convolution.readBytes();
  await expectFailure(() => convolution.writeBytes(bytes.with(-1, 32)), 'ERROR_INVALID_VALUE', /4294967296/);
  expect(convolution.scale).toBe(4);
});

test('what is refused as a list of sizes is left as it was, and a list that is taken is copied', async () => {
  const { context } = here;
  for (const wrong of [Int32Array.of(2, 2), context.createScalar('U8', 2)]) {
    await expectFailure(() => context.createTensor({ type: 'U8', dims: wrong }), 'ERROR_INVALID_DIMENSION');
    for (const fields of [{ entries: wrong }, { entries: [2], domain: wrong }])
      await expectFailure(
        () => context.createMultidimensionalTable({ outputChannels: 1, ...fields }),
        'ERROR_INVALID_PARAMETERS',
      );
    expect(Object.isFrozen(wrong)).toBe(false);
  }
  const dims = [2, 2];
  const tensor = context.createTensor({ type: 'U8', dims });
  expect([dims, tensor.dims].map(Object.isFrozen)).toEqual([false, true]);
});
