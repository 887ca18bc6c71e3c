import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encodeImage } from '../../src/io/index.js';
import { imageFixture, readAll } from '../support/image-files.js';
import { expectFailure, noise, property, useContext } from '../support/pictures.js';

const here = useContext({ target: 'cpu' });
/** Files are edited as text, with a character for each byte. */
const read = (text) => readAll(here.context, Buffer.from(text, 'latin1'));
const [SCAN, END] = ['\xff\xda', '\xff\xd9'];
const padded = (text) => text.replaceAll(SCAN, `${'\0'.repeat(20)}${SCAN}`);

describe.each(['restarts.jpg', 'progressive.jpg'])('%s', (name) => {
  const clean = imageFixture(name).toString('latin1');

  test.each(
    Object.entries({
      'padding before each scan': padded(clean),
      'padding before its end': clean.replace(END, `${'\0'.repeat(40)}${END}`),
      'no end marker': clean.slice(0, -2),
      'bytes after its end': `${padded(clean)}trailer`,
      'an unknown JFIF version': clean.replace('JFIF\0\x01', 'JFIF\0\x03'),
      'a broken colour profile': clean.replace('\xff\xdb', '\xff\xe2\0\x12ICC_PROFILE\0\x05\x01ab\xff\xdb'),
    }),
  )('reads the same with %s', async (_, file) => {
    expect(file).not.toBe(clean);
    expect(await read(file)).toEqual(await read(clean));
  });

  test('is refused wherever it is cut, with quirks or an end marker too', async () => {
    const cuts = fc.tuple(fc.integer({ min: 3, max: clean.length - 3 }), fc.constantFrom(padded, String));
    await property(150, cuts, async ([length, edit]) => {
      await expectFailure(() => read(edit(clean.slice(0, length))), 'ERROR_INVALID_FORMAT', /damaged/);
    });
    for (const file of [clean, padded(clean)])
      await expectFailure(() => read(file.slice(0, -30) + END), 'ERROR_INVALID_FORMAT', /ends before/);
  });
});

test('the quirks of webcams and phones', async () => {
  const clean = imageFixture('restarts.jpg').toString('latin1');
  const wanted = await read(clean);
  const withoutTables = clean.slice(0, clean.indexOf('\xff\xc4')) + clean.slice(clean.indexOf('\xff\xdd'));
  const restartAfter = (bytes) => clean.replace('\xff\xd1', `${bytes}\xff\xd1`);
  for (const file of [
    clean.replace('\x11\0?\0', '\x11\0\0\0'),
    padded(withoutTables),
    restartAfter('\0'.repeat(12)),
  ]) {
    expect(file).not.toBe(clean);
    expect(await read(file)).toEqual(wanted);
  }
  expect(await read(restartAfter('twelve bytes'))).toEqual({
    ...wanted,
    warnings: expect.stringMatching(/12 stray/),
  });
  const gap = clean.slice(0, clean.indexOf('\xff\xd1')) + clean.slice(clean.indexOf('\xff\xd2'));
  await expectFailure(() => read(padded(gap)), 'ERROR_INVALID_FORMAT', /missing/);
});

test('a cut in the last rows is found even if an end marker follows', async () => {
  const size = { width: 200, height: 131 };
  const image = here.context.createImage({ ...size, format: 'U8', data: noise(size).pixels });
  const file = Buffer.from(await encodeImage(image, { type: 'jpeg' })).toString('latin1');
  await expectFailure(() => read(file.slice(0, -200) + END), 'ERROR_INVALID_FORMAT', /ends before/);
});

test('a sound JPEG that is mid grey, as missing pixels are, is read', async () => {
  const image = here.context.createUniformImage({ width: 9, height: 9, format: 'U8', value: 128 });
  const { pixels } = await readAll(here.context, await encodeImage(image, { type: 'jpeg' }));
  expect(pixels).toEqual(Array(81).fill(128));
});
