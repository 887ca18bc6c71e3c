// Alpha, 16-bit colour and floats, through files, graph files and exports.
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { Random } from '../../conformance/runner/random.js';
import * as vx from '../../src/index.js';
import { encodeImage, readImage } from '../../src/io/index.js';
import { decodeDeepPng } from '../../src/io/png/decode.js';
import { colorPicture } from '../../src/plot/charts/pixels.js';
import { readAll } from '../support/image-files.js';
import { expectFailure, expectPixels, toImage, useContext } from '../support/pictures.js';

const here = useContext();
const noise = (format, width = 21, height = 13) => new Random(format).image({ width, height }, format);
const pixel = (format, ...data) => here.context.createImage({ width: 1, height: 1, format, data });

test.each([
  ...['png', 'tiff', 'webp', 'bmp'].map((type) => ['RGBA', type]),
  ...['png', 'tiff', 'pnm'].map((type) => ['RGB16', type]),
  ...['png', 'tiff'].map((type) => ['RGBA16', type]),
  ...['RGBF32', 'F32', 'S16', 'S32', 'U32'].map((format) => [format, 'tiff']),
])('%s survives %s, and a graph', async (format, type) => {
  const picture = noise(format);
  const { output } = await here.context.run(vx.copy, { input: toImage(here.context, picture) });
  await expectPixels(await readImage(here.context, await encodeImage(output, { type }), { format }), picture);
});

test('libtiff reads a TIFF of many strips', async () => {
  const data = Uint16Array.from({ length: 700 * 500 * 4 }, (_, at) => at * 40_503);
  const image = here.context.createImage({ width: 700, height: 500, format: 'RGBA16', data });
  const file = sharp(await encodeImage(image, { type: 'tiff' }));
  const found = await file.toColourspace('rgb16').raw({ depth: 'ushort' }).toBuffer();
  expect(Buffer.compare(found, Buffer.from(data.buffer))).toBe(0);
});

test.each([
  [undefined, 'RGBX', [0, 1, 255, 128]],
  ['RGBA', 'RGBA', [0, 1, 255, 128]],
  ['RGB16', 'RGB16', [1, 300, 65_535]],
  ['RGBF32', 'RGBF32', [1 / 65_535, 300 / 65_535, 1].map(Math.fround)],
])('a PNG of 16 bits with alpha, asked for as %s', async (asked, format, pixels) => {
  const file = await encodeImage(pixel('RGBA16', 1, 300, 65_535, 32_896));
  expect(await readAll(here.context, file, { format: asked })).toMatchObject({ format, pixels });
});

test('grey becomes opaque colour', async () => {
  const { pixels } = await readAll(here.context, Buffer.from('P2 1 1 15 5'), { format: 'RGBA16' });
  expect(pixels).toEqual([21_845, 21_845, 21_845, 65_535]);
});

test('floats are RGB by default if 8 bits can hold them, and otherwise RGBF32', async () => {
  const tiff = (...data) => encodeImage(pixel('RGBF32', ...data), { type: 'tiff' });
  expect(await readAll(here.context, await tiff(0, 0.2, 1))).toMatchObject({
    format: 'RGB',
    pixels: [0, 51, 255],
  });
  const hdr = await tiff(Number.NaN, 0.5, 40);
  expect(await readAll(here.context, hdr)).toMatchObject({ format: 'RGBF32', pixels: [Number.NaN, 0.5, 40] });
  await expectFailure(
    () => readImage(here.context, hdr, { format: 'RGB16' }),
    'ERROR_INVALID_FORMAT',
    /Ask for RGBF32/,
  );
});

test.each([
  ['RGBA', [200, 100, 0, 51], { type: 'pnm' }, [244, 224, 204]],
  ['RGBA', [200, 100, 0, 51], { type: 'pnm', background: [0, 0, 255] }, [40, 20, 204]],
  ['RGBA', [200, 100, 0, 51], { type: 'png', background: 0 }, [40, 20, 0]],
  ['RGBA', [0, 0, 0, 0], { type: 'jpeg' }, [255, 255, 255]],
  ['RGBA16', [65_535, 0, 0, 13_107], { type: 'pnm', background: '#00f' }, [51, 0, 204]],
  ['RGBX', [200, 100, 0, 51], { type: 'pnm' }, [200, 100, 0]],
  ['RGBX', [200, 100, 0, 51], { type: 'pnm', background: '#000000' }, [40, 20, 0]],
])('%s %j written with %j', async (format, data, options, pixels) => {
  const file = await encodeImage(pixel(format, ...data), options);
  expect(await readAll(here.context, file)).toMatchObject({ format: 'RGB', pixels });
});

test.each([
  ['RGB16', { type: 'jpeg' }, 'FORMAT', /JPEG cannot hold 16 bits.*convertDepth/],
  ['RGBF32', { type: 'png' }, 'FORMAT', /PNG cannot hold RGBF32. Use TIFF/],
  ['NV12', { type: 'tiff' }, 'FORMAT', /colorConvert/],
  ['RGBA', { background: [0, 0, 300] }, 'VALUE', /'background'.*0 to 255/],
  ['RGBA', { background: '#0008' }, 'VALUE', /must be opaque/],
])('%s is refused with %j', (format, options, status, message) =>
  expectFailure(
    () => encodeImage(here.context.createImage({ width: 2, height: 2, format }), options),
    `ERROR_INVALID_${status}`,
    message,
  ),
);

test('a quality for a lossless type gets a warning', async () => {
  const warnings = [];
  here.context.on('log', ({ message }) => warnings.push(message));
  await encodeImage(pixel('U8', 1), { quality: 50 });
  expect(warnings).toEqual([expect.stringMatching(/PNG is lossless/)]);
});

test.each([false, true])(
  "the browsers' decoder of 16 bits agrees with libpng (interlaced: %s)",
  async (progressive) => {
    for (const [format, width] of [
      ['U16', 1],
      ['RGB16', 3],
      ['RGBA16', 21],
    ]) {
      const plain = await encodeImage(toImage(here.context, noise(format, width)));
      const file = await sharp(plain)
        .toColourspace(format === 'U16' ? 'grey16' : 'rgb16')
        .png({ progressive, adaptiveFiltering: true })
        .toBuffer();
      const { pixels } = await readAll(here.context, file, { format: 'RGBA16' });
      expect([...(await decodeDeepPng(file)).data]).toEqual(pixels);
      await expectFailure(() => decodeDeepPng(file.subarray(0, -20)), 'ERROR_INVALID_FORMAT', /damaged/);
    }
  },
);

test.each(['RGBA', 'RGB16', 'RGBA16', 'RGBF32'])('%s survives an export and a graph file', async (format) => {
  const { context } = here;
  const picture = noise(format, 3, 2);
  const input = toImage(context, picture);
  const { items } = await context.importObjects(await context.exportObjects([input]));
  await expectPixels(items[0], picture);
  const { width, height, pixels: value } = picture;
  const graph = context.loadGraph({
    version: 1,
    objects: { photo: { kind: 'image', width, height, format, value } },
    nodes: [{ kernel: 'copy', parameters: { input: 'photo', output: 'same' } }],
    outputs: ['same'],
  });
  await graph.process();
  await expectPixels(graph.outputs.same, picture);
});

test.each([
  ['RGBA', [255, 51, 0, 128], [255, 51, 0, 128]],
  ['RGBA16', [65_535, 13_107, 0, 32_896], [255, 51, 0, 128]],
  ['RGBX', [255, 51, 0, 128], [255, 51, 0, 255]],
  ['RGBF32', [40, 0.2, -1], [255, 51, 0, 255]],
])('a plot shows %s %j', async (format, data, shown) => {
  expect([...(await colorPicture(pixel(format, ...data), {}, 'it')).bitmap.data]).toEqual(shown);
});
