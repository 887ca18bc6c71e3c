import fc from 'fast-check';
import { expect, test } from 'vitest';
import { VxError } from '../../src/index.js';
import { imageFixture, readAll } from '../support/image-files.js';
import { expectFailure, property, useContext } from '../support/pictures.js';
import { tiff } from '../support/tiff.js';

const here = useContext({ target: 'cpu' });
const read = (source, options?) => readAll(here.context, source, options);
const COLOURS = [200, 100, 50, 10, 0, 250];

const layouts = fc.record({
  width: fc.integer({ min: 1, max: 20 }),
  height: fc.integer({ min: 1, max: 18 }),
  rowsPerStrip: fc.integer({ min: 1, max: 20 }),
  tile: fc.constantFrom(0, 16),
  planar: fc.boolean(),
  bigEndian: fc.boolean(),
  bigTiff: fc.boolean(),
  deflate: fc.boolean(),
  predictor: fc.boolean(),
});

function randomPage(layout, bands, bits, sampleFormat, seed) {
  const span = 2 ** Math.min(bits, 32);
  const data = Array.from({ length: layout.width * layout.height * bands }, (_, at) => {
    const value = (Math.imul(at + seed, 2654435761) >>> 0) % span;
    return [value, value - span / 2, Math.fround(value / 1000 - 1e6)][sampleFormat - 1];
  });
  const predictor = layout.predictor && layout.deflate && sampleFormat < 3 && [8, 16, 32, 64].includes(bits);
  return { ...layout, bands, bits, sampleFormat, data, predictor };
}

test('grey of any sample type keeps its values in any layout', async () => {
  const types = fc.constantFrom(
    ...[8, 10, 12, 16, 24, 31, 32].map((bits) => [bits, 1, 'U32']),
    ...[8, 12, 16, 32, 64].map((bits) => [bits, 2, 'S32']),
    ...[32, 64].map((bits) => [bits, 3, 'F32']),
  );
  await property(
    200,
    fc.tuple(layouts, types, fc.nat(1e6)),
    async ([layout, [bits, sampleFormat, format], seed]) => {
      const page = randomPage(layout, 1, bits, sampleFormat, seed);
      expect(await read(tiff(page), { format })).toEqual({
        format,
        width: page.width,
        pixels: page.data,
        warnings: '',
      });
    },
  );
});

test('three or four bands of any depth span the range of RGB, in any layout', async () => {
  const kinds = fc.tuple(
    fc.constantFrom(3, 4),
    fc.constantFrom(1, 2, 4, 8, 12, 16, 32),
    fc.constantFrom(1, 2),
  );
  await property(
    150,
    fc.tuple(layouts, kinds, fc.nat(1e6)),
    async ([layout, [bands, bits, photometric], seed]) => {
      const page = { ...randomPage(layout, bands, bits, 1, seed), photometric };
      expect((await read(tiff(page))).pixels).toEqual(
        page.data.map((value) => Math.round((value * 255) / (2 ** bits - 1))),
      );
    },
  );
});

const palette = (...colours) => ({ 320: [0, 1, 2].flatMap((part) => colours.map((colour) => colour[part])) });

test.each([
  ['min-is-white of 1 bit', { photometric: 0, bits: 1, data: [0, 1] }, 'U8', [255, 0]],
  ['min-is-white of 4 bits', { photometric: 0, bits: 4, data: [1, 15] }, 'U8', [238, 0]],
  ['min-is-white of 16 bits', { photometric: 0, bits: 16, data: [5] }, 'U16', [65530]],
  [
    'min-is-white with alpha',
    { photometric: 0, bands: 2, data: [5, 9], fields: { 338: [2] } },
    'RGBX',
    [250, 250, 250, 9],
  ],
  ['12 bits', { bits: 12, data: [0, 4095] }, 'U16', [0, 65535]],
  ['signed bytes', { sampleFormat: 2, data: [-128, 127] }, 'S16', [-128, 127]],
  ['floats', { sampleFormat: 3, bits: 32, data: [-1.5, Number.NaN] }, 'F32', [-1.5, Number.NaN]],
  [
    'RGB floats',
    { photometric: 2, bands: 3, sampleFormat: 3, bits: 32, data: [0, 0.2, 1] },
    'RGB',
    [0, 51, 255],
  ],
  ['bits in reverse order', { data: [1, 6], fields: { 266: [2] } }, 'U8', [128, 96]],
  ['no strip lengths', { data: [1, 6], fields: { 279: [] } }, 'U8', [1, 6]],
  [
    'a palette',
    { photometric: 3, bits: 1, data: [1, 0], fields: palette([0xff00, 0x101, 0], [0, 0xffff, 0x8000]) },
    'RGB',
    [0, 255, 128, 255, 1, 0],
  ],
  [
    'a palette of bytes',
    { photometric: 3, bits: 1, data: [1], fields: palette([0, 0, 0], [1, 2, 3]) },
    'RGB',
    [1, 2, 3],
  ],
  [
    'a grey palette',
    { photometric: 3, bits: 1, data: [1], fields: palette([0, 0, 0], [1799, 1799, 1799]) },
    'U8',
    [7],
  ],
  [
    'associated alpha',
    { photometric: 2, bands: 4, data: [40, 20, 0, 51], fields: { 338: [1] } },
    'RGBX',
    [200, 100, 0, 51],
  ],
  [
    'CMYK with alpha',
    { photometric: 5, bands: 5, data: [0, 255, 5, 51, 9], fields: { 338: [2] } },
    'RGBX',
    [204, 0, 200, 9],
  ],
  ['YCbCr', { photometric: 6, bands: 3, data: [76, 85, 255], fields: { 530: [1, 1] } }, 'RGB', [254, 0, 0]],
  [
    'subsampled YCbCr of limited range',
    {
      photometric: 6,
      bands: 3,
      width: 3,
      chunks: [[16, 235, 128, 128, 81, 0, 90, 240]],
      fields: { 530: [2, 1], 532: [16, 235, 128, 240, 128, 240] },
    },
    'RGB',
    [0, 0, 0, 255, 255, 255, 254, 0, 0],
  ],
  // scikit-image gives the first of these colours, and Little CMS the second.
  ['CIE Lab', { photometric: 8, bands: 3, data: [128, 40, -30] }, 'RGB', [162, 94, 171]],
  ['ICC Lab', { photometric: 9, bands: 3, data: [128, 168, 98] }, 'RGB', [166, 92, 172]],
])('%s', async (_, page, format, pixels) => {
  expect(await read(tiff(page))).toMatchObject({ format, pixels, warnings: '' });
});

test.each([
  [1, 3, [1, 2, 3, 4, 5, 6]],
  [2, 3, [3, 2, 1, 6, 5, 4]],
  [3, 3, [6, 5, 4, 3, 2, 1]],
  [4, 3, [4, 5, 6, 1, 2, 3]],
  [5, 2, [1, 4, 2, 5, 3, 6]],
  [6, 2, [4, 1, 5, 2, 6, 3]],
  [7, 2, [6, 3, 5, 2, 4, 1]],
  [8, 2, [3, 6, 2, 5, 1, 4]],
])('orientation %i comes upright', async (orientation, width, pixels) => {
  const file = tiff({ height: 2, data: [1, 2, 3, 4, 5, 6], fields: { 274: [orientation] } });
  expect(await read(file)).toMatchObject({ width, pixels });
});

/** What the fixtures from tifffile and Pillow hold, before `map`. */
const pattern = (width, height, map) =>
  Array.from({ length: width * height }, (_, at) => {
    const [x, y] = [at % width, Math.floor(at / width)];
    return map((x * x * 7 + y * 131 + x * y) % 251);
  });

test.each([
  ['tiff-bands-8.tif', COLOURS],
  ['tiff-bands-16.tif', COLOURS],
  ['tiff-bands-5.tif', [200, 100, 50, 255, 10, 0, 250, 255]],
  ['tiff-cmyk16.tif', COLOURS],
  ['lzw.tif', pattern(80, 64, Number)],
  ['old-lzw.tif', pattern(48, 40, Number)],
  ['packbits.tif', pattern(24, 20, (value) => Math.floor(value / 200))],
  ['fax.tif', pattern(24, 20, (value) => (value > 200 ? 255 : 0))],
  ['float-predictor.tif', pattern(5, 4, (value) => (value - 100) / 8)],
  ['half-float.tif', pattern(5, 4, (value) => (value - 100) / 8)],
])('%s, from another writer', async (name, pixels) => {
  expect((await read(imageFixture(name))).pixels).toEqual(pixels);
});

test('a fax whose fields are out of order, and whose next page is missing, keeps its pixels', async () => {
  const clean = imageFixture('fax.tif');
  const first = clean.readUInt32LE(4) + 2;
  const sloppy = Buffer.from(clean);
  clean.copy(sloppy, first, first + 12, first + 24);
  clean.copy(sloppy, first + 12, first, first + 12);
  sloppy.writeUInt32LE(9999, first + 12 * clean[first - 2]);
  expect((await read(sloppy)).pixels).toEqual((await read(clean)).pixels);
});

test('12 bits from another writer are mid grey', async () => {
  const { pixels } = await read(imageFixture('tiff-12-bit.tif'), { format: 'U8' });
  expect(Math.abs(pixels[0] - 127.5)).toBeLessThan(1);
});

test('bands that are left out get a warning, and alpha is found among them', async () => {
  const file = tiff({ photometric: 2, bands: 6, data: [1, 2, 3, 4, 5, 6], fields: { 338: [0, 2, 0] } });
  expect(await read(file)).toMatchObject({
    pixels: [1, 2, 3, 5],
    warnings: expect.stringMatching(/6 bands, and only 4/),
  });
});

test('pages', async () => {
  const path = 'test/fixtures/images/tiff-pages.tif';
  const [unasked, first, second] = [
    await read(path),
    await read(path, { page: 0 }),
    await read(path, { page: 1 }),
  ];
  expect([unasked.pixels[0], first.pixels[0], second.pixels[0]]).toEqual([10, 10, 200]);
  expect([unasked.warnings, first.warnings]).toEqual([expect.stringMatching(/tiff-pages.tif.*2 pages/), '']);
  await expectFailure(
    () => read(path, { page: 2 }),
    'ERROR_INVALID_PARAMETERS',
    /tiff-pages.tif.*only 2 pages/,
  );
  expect((await read(imageFixture('jpeg.tif'), { page: 1 })).pixels.slice(0, 3)).toEqual([10, 0, 250]);
  const cutOff = tiff({ data: [7], next: 9999 });
  expect(await read(cutOff)).toMatchObject({ pixels: [7], warnings: expect.stringMatching(/cut off/) });
  await expectFailure(() => read(cutOff, { page: 1 }), 'ERROR_INVALID_FORMAT', /ends before page 1/);
});

test.each([
  [imageFixture('tiff-zstd.tif'), /compression is ZSTD/],
  [tiff({ bands: 5, data: [1, 2, 3, 4, 5] }), /5 bands/],
  [tiff({ data: [1], fields: { 339: [6] } }), /complex/],
  [tiff({ bands: 3, data: [1, 2, 3], fields: { 258: [5, 6, 5] } }), /5, 6, 5 bits/],
  [tiff({ bits: 64, data: [2 ** 40] }), /beyond S32/],
  [tiff({ photometric: 5, bands: 2, data: [1, 2] }), /inks/],
  [tiff({ photometric: 10, data: [1] }), /PhotometricInterpretation is 10/],
  [tiff({ data: [1], fields: { 32997: [4] } }), /4 slices/],
  [tiff({ data: [1], fields: { 50706: [1] } }), /raw file/],
  [tiff({ data: [1], fields: { 254: [1], 330: [8] } }), /raw file/],
])('a sound TIFF that cannot be read is not called damaged (%#)', async (file, message) => {
  await expectFailure(() => read(file), 'ERROR_NOT_SUPPORTED', message);
});

test('a format takes signed and float values only if it can hold them', async () => {
  const signed = (data) => tiff({ sampleFormat: 2, bits: 16, data });
  const floats = (data) => tiff({ sampleFormat: 3, bits: 32, data });
  expect((await read(signed([0, 300]), { format: 'U16' })).pixels).toEqual([0, 300]);
  expect((await read(floats([-2.7, 2.7]), { format: 'S16' })).pixels).toEqual([-3, 3]);
  expect((await read(floats([0.2, 1]), { format: 'U8' })).pixels).toEqual([51, 255]);
  for (const [file, format, message] of [
    [signed([-1]), 'U16', /value -1.*Ask for S16/],
    [floats([1.5]), 'U8', /value 1.5.*from 0 to 1. Ask for F32/],
    [floats([Number.NaN]), 'S32', /value NaN/],
    [tiff({ bits: 32, data: [2 ** 31] }), 'S32', /Ask for U32/],
  ])
    await expectFailure(() => read(file, { format }), 'ERROR_INVALID_FORMAT', message);
});

test('a TIFF that is cut off in its pixels is refused', async () => {
  for (const name of ['lzw.tif', 'packbits.tif', 'float-predictor.tif', 'half-float.tif'])
    await expectFailure(() => read(imageFixture(name).subarray(0, -9)), 'ERROR_INVALID_FORMAT', /damaged/);
});

test('a changed TIFF gives an image or a VxError', async () => {
  const files = [
    'tiff-bands-5.tif',
    'tiff-cmyk16.tif',
    'tiff-pages.tif',
    'lzw.tif',
    'float-predictor.tif',
  ].map(imageFixture);
  files.push(tiff({ bands: 3, photometric: 6, data: COLOURS, tile: 16, bigTiff: true, deflate: true }));
  const changes = fc.array(fc.tuple(fc.nat(340), fc.oneof(fc.nat(255), fc.nat(8))), { maxLength: 4 });
  await property(2000, fc.tuple(fc.constantFrom(...files), changes), async ([original, changed]) => {
    const bytes = Buffer.from(original);
    for (const [at, value] of changed) bytes[at] = value;
    await read(bytes).catch((error) => {
      expect(error).toBeInstanceOf(VxError);
      expect(error.status, error.message).not.toBe('VX_FAILURE');
    });
  });
});
