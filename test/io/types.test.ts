import { expect, test } from 'vitest';
import { imageFixture, readAll } from '../support/image-files.js';
import { expectFailure, useContext } from '../support/pictures.js';

const here = useContext({ target: 'cpu' });
const read = (file, options?) =>
  readAll(here.context, typeof file === 'string' ? Buffer.from(file, 'latin1') : file, options);

test.each([
  ['P5 3 1 4095\n\0\0\0\x9c\x0f\xff', 'S16', [0, 156, 4095]],
  ['P5 3 1 4095\n\0\0\0\x9c\x0f\xff', 'F32', [0, 156, 4095]],
  ['P5 3 1 4095\n\0\0\0\x9c\x0f\xff', undefined, [0, 2497, 65535]],
  ['P2 2 1 100 20 100', 'S32', [20, 100]],
  ['P2 2 1 100 20 100', undefined, [51, 255]],
  ['P3 1 1 1023 1023 0 341', undefined, [255, 0, 85]],
  ['P3 1 1 1023 500 500 500', 'U32', [500]],
  ['P1 3 2 010\n1 1 0', undefined, [255, 0, 255, 0, 0, 255]],
  ['P4 3 2\n\x40\xc0', undefined, [255, 0, 255, 0, 0, 255]],
])('the Netpbm file %j as %s', async (file, format, pixels) => {
  expect(await read(file, { format })).toMatchObject({ pixels, warnings: '' });
});

test('what follows the first image of a PGM is not dropped in silence', async () => {
  const two = 'P5 1 1 255\n\x07P2 2 1 255 8 9';
  expect(await read(two)).toMatchObject({ pixels: [7], warnings: expect.stringMatching(/several pages/) });
  expect((await read(two, { page: 1 })).pixels).toEqual([8, 9]);
  await expectFailure(() => read(two, { page: 2 }), 'ERROR_INVALID_PARAMETERS', /only 2 pages/);
  expect((await read('P2 1 1 255 8 9')).warnings).toMatch(/more values/);
});

test.each(['animated.gif', 'animated.webp'])('the frames of %s are its pages', async (name) => {
  const first = await read(imageFixture(name), { format: 'RGB' });
  const second = await read(imageFixture(name), { format: 'RGB', page: 1 });
  expect([first.pixels.slice(0, 3), first.warnings]).toEqual([
    [200, 100, 50],
    expect.stringMatching(/2 pages/),
  ]);
  expect([second.pixels.slice(0, 3), second.warnings]).toEqual([[10, 0, 250], '']);
  await expectFailure(
    () => read(imageFixture(name), { page: 2 }),
    'ERROR_INVALID_PARAMETERS',
    /only 2 pages/,
  );
});

test("'page' is refused where it cannot be honoured", async () => {
  expect((await read(imageFixture('animated.png'))).warnings).toMatch(/animated/);
  await expectFailure(
    () => read(imageFixture('animated.png'), { page: 1 }),
    'ERROR_NOT_SUPPORTED',
    /animated PNG/,
  );
  await expectFailure(
    () => read(imageFixture('restarts.jpg'), { page: 1 }),
    'ERROR_INVALID_PARAMETERS',
    /one page/,
  );
});

test('an AVIF of 10 bits keeps its values', async () => {
  expect((await read(imageFixture('10-bit.avif'), { format: 'S16' })).pixels).toEqual(Array(64).fill(700));
});

test.each([
  ['\0\0\0\x18ftypheic\0\0\0\0mif1heic', /HEIC/],
  ['\0\0\0\x18ftypavis\0\0\0\0avifmsf1', /animated AVIF/],
  ['\0\0\0\x18ftypisom\0\0\0\0isommp41', /video/],
  ['\xff\n\xfa\x1f', /JPEG XL/],
  ['\0\0\0\fjP  \r\n\x87\n', /JPEG 2000/],
  ['%PDF-1.7', /PDF/],
  ['<?xml version="1.0"?>\n<!-- A logo -->\n<svg>', /SVG/],
  ['<!DOCTYPE html><svg>', /HTML/],
  ['II*\0\x10\0\0\0CR\x02\0', /raw file/],
  ['v/1\x01\x02\0\0\0', /OpenEXR/],
  ['8BPS\0\x01', /Photoshop/],
])('a type that cannot be read is named (%#)', async (file, name) => {
  await expectFailure(() => read(file), 'ERROR_NOT_SUPPORTED', name);
});

test('a refusal names a File', async () => {
  await expectFailure(() => read(new File(['%PDF-1.7'], 'scan.png')), 'ERROR_NOT_SUPPORTED', /'scan.png'/);
});

test("a canvas's clamped bytes serve wherever bytes do", async () => {
  const { context } = here;
  const data = Uint8ClampedArray.of(1, 2, 3, 4);
  for (const object of [
    context.createImage({ width: 1, height: 1, format: 'RGBX', data }),
    context.createTensor({ type: 'U8', dims: [4], data }),
  ]) {
    const into = new Uint8ClampedArray(4);
    expect(await object.read(into)).toBe(into);
    expect(into).toEqual(data);
  }
  const deep = context.createImage({ width: 1, height: 1, format: 'U16' });
  await expectFailure(() => deep.read(data), 'ERROR_INVALID_PARAMETERS', /needs a Uint16Array/);
});
