import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, useContext } from '../support/pictures.js';

const here = useContext({ threads: 1 });
const create = (options = {}) => here.context.createImage({ width: 3, height: 3, format: 'U8', ...options });
const grey = (width, height, data?) => create({ width, height, data });
const NINE = [1, 2, 3, 4, 5, 6, 7, 8, 9];

test.each([
  ['U1', Uint8Array, 12],
  ['U8', Uint8Array, 96],
  ['U16', Uint16Array, 96],
  ['S16', Int16Array, 96],
  ['U32', Uint32Array, 96],
  ['S32', Int32Array, 96],
  ['F32', Float32Array, 96],
  ['RGB', Uint8Array, 288],
  ['RGBX', Uint8Array, 384],
  ['NV12', Uint8Array, 144],
  ['NV21', Uint8Array, 144],
  ['UYVY', Uint8Array, 192],
  ['YUYV', Uint8Array, 192],
  ['IYUV', Uint8Array, 144],
  ['YUV4', Uint8Array, 288],
])(
  'a %s image starts as zeros, and gives back copies of what it is given',
  async (format, Elements, length) => {
    const image = here.context.createImage({ width: 24, height: 4, format });
    expect(await image.read()).toEqual(new Elements(length));
    const data = Elements.from({ length }, (_, index) => (index * 7 + 1) % 251);
    const given = data.slice();
    image.write(given);
    given.fill(0);
    (await image.read()).fill(0);
    expect(await image.read()).toEqual(data);
    await expectFailure(
      () => image.write(data.subarray(1)),
      'ERROR_INVALID_PARAMETERS',
      new RegExp(`${length} values.*${length - 1}`),
    );
    expect(await image.read()).toEqual(data);
  },
);

test.each([0, -1, 1.5, Number.NaN, 65536, '3'])('the width %s is refused at once', (width) =>
  expectFailure(() => create({ width }), 'ERROR_INVALID_DIMENSION', /width is .* from 1 to 65535/),
);

test('what does not fit is refused, and the context goes on', async () => {
  await expectFailure(() => create({ width: 65535, height: 65535 }), 'ERROR_NO_MEMORY');
  await expectFailure(() => create({ format: 'NV12' }), 'ERROR_INVALID_DIMENSION', /even/);
  await expectFailure(() => create({ data: new Array(9).fill(256) }), 'ERROR_INVALID_VALUE');
  await expectFailure(() => create({ heigth: 1 }), 'ERROR_INVALID_PARAMETERS', /Did you mean 'height'/);
  await expectFailure(() => create({ data: [1] }), 'ERROR_INVALID_PARAMETERS', /holds 9 values/);
  expect(here.context.stats.references).toBe(0);
  const large = [1, 2].map(() => create({ width: 40_000, height: 40_000 }));
  await expectFailure(() => create({ width: 40_000, height: 40_000 }), 'ERROR_NO_MEMORY', /no room/);
  // This lies above 2^31, where a signed address would be negative.
  const { output } = await here.context.run(vx.not, { input: create() });
  expect(await list(output)).toEqual(new Array(9).fill(255));
  expect(large).toHaveLength(2);
});

test('reused memory is cleared', async () => {
  const first = grey(40, 40);
  first.fill(255);
  first.release();
  expect(await grey(40, 40).read()).toEqual(new Uint8Array(1600));
});

test('an image lasts while the memory grows', async () => {
  const image = grey(3, 3, NINE);
  grey(8000, 8000);
  expect(await list(image)).toEqual(NINE);
});

test('regions share the pixels of their parent, nest, and keep it alive', async () => {
  const parent = grey(3, 3, NINE);
  const region = parent.region({ x: 1, y: 1, width: 2, height: 2 });
  expect(await list(region)).toEqual([5, 6, 8, 9]);
  region.region({ x: 1, y: 0, width: 1, height: 2 }).write([60, 90]);
  expect([...(await parent.read(new Uint8Array(10)))]).toEqual([1, 2, 3, 4, 5, 60, 7, 8, 90, 0]);
  parent.release();
  expect(await list(region)).toEqual([5, 60, 8, 90]);
});

test('a region must lie inside, and on whole bytes and colour samples', async () => {
  const cut = (format, part) => () =>
    here.context
      .createImage({ width: 16, height: 4, format })
      .region({ x: 0, y: 0, width: 2, height: 2, ...part });
  for (const part of [{ x: 15 }, { y: 3 }, { x: -1 }, { x: 0.5 }, { width: 0 }])
    expect(cut('U8', part)).toThrow(/region/);
  await expectFailure(cut('U8', { x: 15 }), 'ERROR_INVALID_PARAMETERS', /inside 16×4/);
  await expectFailure(cut('U1', { x: 3 }), 'ERROR_INVALID_PARAMETERS', /multiple of 8/);
  await expectFailure(cut('NV12', { y: 1 }), 'ERROR_INVALID_PARAMETERS', /even/);
});

test('a U1 region reads and writes only its own bits', async () => {
  const parent = here.context.createImage({ width: 20, height: 1, format: 'U1' });
  parent.fill(1);
  const region = parent.region({ x: 8, y: 0, width: 3, height: 1 });
  expect(await list(region)).toEqual([0b111]);
  region.write([0b010]);
  expect(await list(parent)).toEqual([255, 0b1111_1010, 0b1111]);
});

test('a region of a subsampled image follows each plane', async () => {
  const image = here.context.createImage({
    width: 4,
    height: 2,
    format: 'IYUV',
    data: [...NINE, 10, 11, 12],
  });
  expect(await list(image.region({ x: 2, y: 0, width: 2, height: 2 }))).toEqual([3, 4, 7, 8, 10, 12]);
});

test.each([
  ['S16', -7, [-7, -7, -7, -7]],
  ['RGB', [1, 2, 3], [1, 2, 3, 1, 2, 3, 1, 2, 3, 1, 2, 3]],
  ['UYVY', [1, 2, 3], [2, 1, 3, 1, 2, 1, 3, 1]],
  ['NV21', [1, 2, 3], [1, 1, 1, 1, 3, 2]],
  ['U1', 1, [0b11, 0b11]],
])('a uniform %s image has its value, and cannot be written', async (format, value, pixels) => {
  const image = here.context.createUniformImage({ width: 2, height: 2, format, value });
  expect(await list(image)).toEqual(pixels);
  await expectFailure(() => image.write(pixels), 'ERROR_NOT_SUPPORTED', /read-only/);
  await expectFailure(
    () => image.region({ x: 0, y: 0, width: 2, height: 2 }).write(pixels),
    'ERROR_NOT_SUPPORTED',
    /read-only/,
  );
  await expectFailure(() => image.fill(0), 'ERROR_NOT_SUPPORTED', /read-only/);
  await expectFailure(() => image.map({ mode: 'write' }), 'ERROR_NOT_SUPPORTED', /read-only/);
});

test('map gives the pixels where they lie, and holds the image until unmap', async () => {
  const image = grey(3, 3, NINE);
  const mapped = await image.map({ region: { x: 1, y: 1, width: 2, height: 2 } });
  expect([mapped.width, mapped.data[0], mapped.data[mapped.stride + 1], image.referenceCount]).toEqual([
    2, 5, 9, 2,
  ]);
  mapped.data[mapped.stride] = 80;
  mapped.unmap();
  mapped.unmap();
  expect([await list(image), image.referenceCount]).toEqual([NINE.with(7, 80), 1]);
  using corner = await image.region({ x: 1, y: 1, width: 2, height: 2 }).map();
  expect(corner.data[corner.stride]).toBe(80);
});

test('a valid region can be set and cleared, and shows through a region', () => {
  const image = grey(8, 8);
  image.validRegion = { x: 1, y: 2, width: 4, height: 4 };
  expect(image.region({ x: 2, y: 0, width: 6, height: 4 }).validRegion).toEqual({
    x: 0,
    y: 2,
    width: 3,
    height: 2,
  });
  image.validRegion = undefined;
  expect(image.validRegion).toEqual({ x: 0, y: 0, width: 8, height: 8 });
});
