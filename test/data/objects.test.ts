import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, useContext } from '../support/pictures.js';

const here = useContext();
const grey = (options = {}) => here.context.createImage({ width: 3, height: 3, format: 'U8', ...options });

test.each(
  Object.entries({
    U1: 4,
    U8: 24,
    U16: 24,
    S16: 24,
    U32: 24,
    S32: 24,
    F32: 24,
    RGB: 72,
    RGBX: 96,
    NV12: 36,
    NV21: 36,
    UYVY: 48,
    YUYV: 48,
    IYUV: 36,
    YUV4: 72,
  }),
)('%s holds its data', async (format, length) => {
  const data = Array.from({ length }, (_, index) => index + 1);
  expect(await list(here.context.createImage({ width: 6, height: 4, format, data }))).toEqual(data);
  await expectFailure(
    () => here.context.createImage({ width: 6, height: 4, format, data: data.slice(1) }),
    'ERROR_INVALID_PARAMETERS',
    /holds \d+ values/,
  );
  expect(here.context.stats.references).toBe(1);
});

test.each([0, -1, 1.5, Number.NaN, 65536, '3'])('the width %s is refused at once', (width) =>
  expectFailure(() => grey({ width }), 'ERROR_INVALID_DIMENSION', /width is .* from 1 to 65535/),
);

test('what does not fit is refused, and the context goes on', async () => {
  await expectFailure(() => grey({ width: 65535, height: 65535 }), 'ERROR_NO_MEMORY');
  await expectFailure(() => grey({ format: 'NV12' }), 'ERROR_INVALID_DIMENSION', /even/);
  await expectFailure(() => grey({ data: new Array(9).fill(256) }), 'ERROR_INVALID_VALUE');
  await expectFailure(() => grey({ heigth: 1 }), 'ERROR_INVALID_PARAMETERS', /Did you mean 'height'/);
  const large = [1, 2].map(() => grey({ width: 40_000, height: 40_000 }));
  await expectFailure(() => grey({ width: 40_000, height: 40_000 }), 'ERROR_NO_MEMORY', /no room/);
  // This lies above 2^31, where a signed address would be negative.
  const { output } = await here.context.run(vx.not, { input: grey() });
  expect(await list(output)).toEqual(new Array(9).fill(255));
  expect(large).toHaveLength(2);
});

test('regions and maps share their pixels', async () => {
  const image = grey({ data: [1, 2, 3, 4, 5, 6, 7, 8, 9] });
  const region = image.region({ x: 1, y: 1, width: 2, height: 2 });
  expect(await list(region)).toEqual([5, 6, 8, 9]);
  const mapped = await region.map();
  mapped.data[mapped.stride + 1] = 90;
  mapped.unmap();
  region.region({ x: 1, y: 0, width: 1, height: 1 }).write([60]);
  expect([...(await image.read(new Uint8Array(10)))]).toEqual([1, 2, 3, 4, 5, 60, 7, 8, 90, 0]);
  await expectFailure(
    () => image.region({ x: 2, y: 0, width: 2, height: 1 }),
    'ERROR_INVALID_PARAMETERS',
    /inside 3×3/,
  );
});

test('a uniform image is read-only', async () => {
  const image = here.context.createUniformImage({ width: 2, height: 2, format: 'NV21', value: [1, 2, 3] });
  expect(await list(image)).toEqual([1, 1, 1, 1, 3, 2]);
  await expectFailure(() => image.fill(0), 'ERROR_NOT_SUPPORTED', /read-only/);
});

test('an undefined border shrinks the valid region', async () => {
  const graph = here.context.createGraph();
  const input = grey({ width: 20, height: 10 });
  const blurred = vx.box3x3(graph, { input }).output;
  const shrunk = graph.keep(
    vx.convolve(graph, {
      input: blurred,
      convolution: { columns: 5, rows: 3, coefficients: new Array(15).fill(0) },
    }).output,
  );
  const whole = graph.keep(vx.box3x3(graph, { input }, { border: 'mirror' }).output);
  await graph.process();
  expect([shrunk.validRegion, whole.validRegion]).toEqual([
    { x: 3, y: 2, width: 14, height: 6 },
    { x: 0, y: 0, width: 20, height: 10 },
  ]);
});

test('a valid region follows a subsampled channel out and in', async () => {
  const input = grey({ width: 8, height: 8, format: 'NV12' });
  input.validRegion = { x: 1, y: 2, width: 6, height: 4 };
  const { output } = await here.context.run(vx.channelExtract, { input, channel: 'u' });
  const planes = { plane0: grey({ width: 8, height: 8 }), plane1: output, plane2: output };
  const combined = await here.context.run(vx.channelCombine, { ...planes, output: { format: 'IYUV' } });
  expect([output.validRegion, combined.output.validRegion]).toEqual([
    { x: 1, y: 1, width: 2, height: 2 },
    { x: 2, y: 2, width: 4, height: 4 },
  ]);
});

test('convolutions, scalars, thresholds and arrays hold and check their values', async () => {
  const { context } = here;
  const coefficients = Array.from({ length: 15 }, (_, index) => index - 7);
  const convolution = context.createConvolution({ columns: 5, rows: 3, coefficients, scale: 2 ** 31 });
  expect([
    convolution.columns,
    convolution.rows,
    convolution.size,
    convolution.scale,
    await list(convolution),
  ]).toEqual([5, 3, 30, 2 ** 31, coefficients]);
  for (const scale of [0, 3, 2 ** 32])
    await expectFailure(() => convolution.write({ scale }), 'ERROR_INVALID_VALUE', /power of two/);
  for (const columns of [1, 4, 17])
    await expectFailure(() => context.createConvolution({ columns, rows: 3 }), 'ERROR_INVALID_DIMENSION');
  expect(context.createScalar('S64', -5n).value).toBe(-5n);
  await expectFailure(() => context.createScalar('U8', 256), 'ERROR_INVALID_VALUE');
  expect(await context.createThreshold({ lower: 1, upper: 9 }).read()).toEqual({
    lower: 1,
    upper: 9,
    trueValue: 255,
    falseValue: 0,
  });
  const array = context.createArray({ type: 'point', capacity: 2, data: [{ x: 1, y: 2 }] });
  array.append([{ x: 3, y: 4 }]);
  await expectFailure(() => array.append([{ x: 5, y: 6 }]), 'ERROR_NO_RESOURCES');
  expect(await array.read()).toEqual([
    { x: 1, y: 2 },
    { x: 3, y: 4 },
  ]);
  array.truncate(1);
  expect(array.length).toBe(1);
});

test('a graph holds what it uses, and everything is freed in the end', async () => {
  const { context } = here;
  const input = grey();
  const graph = context.createGraph();
  const node = vx.not(graph, { input });
  const result = graph.keep(node.output);
  expect(input.referenceCount).toBe(2);
  input.release();
  await expectFailure(() => input.release(), 'ERROR_INVALID_REFERENCE', /more often/);
  await graph.process();
  graph.release();
  expect([input.referenceCount, node.referenceCount, context.references()]).toEqual([0, 0, [result]]);
  await expectFailure(() => input.read(), 'ERROR_INVALID_REFERENCE', /freed/);
  expect(await list(result)).toEqual(new Array(9).fill(255));
  context.release();
  expect([result.referenceCount, context.stats]).toEqual([0, { references: 0, cpuBytes: 0, gpuBytes: 0 }]);
});

test('1,000 graphs, every tenth failing, leave nothing', async () => {
  const input = grey();
  const before = here.context.stats;
  for (let round = 0; round < 1000; round++) {
    using graph = here.context.createGraph();
    const { output } = vx.box3x3(graph, { input, output: round % 10 ? {} : { width: 4 } });
    using _value = graph.keep(vx.minMaxLoc(graph, { input: output }).maxValue);
    if (round % 10) await graph.process();
    else await expectFailure(() => graph.process(), 'ERROR_INVALID_DIMENSION');
  }
  expect(here.context.stats).toEqual(before);
});
