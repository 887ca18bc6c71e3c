import { expect, test } from 'vitest';
import { colorLookup } from '../../src/index.js';
import { readCube } from '../../src/io/index.js';
import { expectFailure, list, useContext } from '../support/pictures.js';

const holder = useContext({ target: 'cpu' });
/** Green to red, blue to green, and half of red to blue. */
const ROWS = '0 0 0\n0 0 0.5\n1 0 0\n1 0 0.5\n0 1 0\n0 1 0.5\n1 1 0\n1 1 0.5\n';
const PLAIN = `LUT_3D_SIZE 2\n${ROWS}`;
const read = (file) => readCube(holder.context, typeof file === 'string' ? Buffer.from(file) : file);

async function grade(file) {
  const input = holder.context.createImage({ width: 1, height: 1, format: 'RGB', data: [200, 60, 30] });
  return list((await holder.context.run(colorLookup, { input, table: await read(file) })).output);
}

test.each(
  Object.entries({
    plain: PLAIN,
    'a mark, CRLF, a title and comments':
      `\ufeff# Made by hand\nTITLE "Take #2, café"\n\n${PLAIN}# End`.replaceAll('\n', '\r\n'),
    'CR alone, and no end of line': PLAIN.trim().replaceAll('\n', '\r'),
    'tabs, indents and remarks': PLAIN.replaceAll(' ', '\t').replaceAll('\n', ' # note\n  '),
    'other spellings': PLAIN.toLowerCase().replaceAll('0.5', '+5E-1').replaceAll(/^1/gm, '1.000000'),
    'a plain domain': `DOMAIN_MIN 0.0 0.0 0.0\nDOMAIN_MAX 1.0 1.0 1.0\n${PLAIN}`,
    'UTF-16': Buffer.from(`\ufeff${PLAIN}`, 'utf16le'),
    'a title in a code page': Buffer.from(`TITLE "café"\n${PLAIN}`, 'latin1'),
  }),
)('a .cube file reads the same with %s', async (_, file) => {
  expect(await grade(file)).toEqual([60, 30, 100]);
});

test.each(['full', 'half'])(
  'a grade that clips is clamped after it is interpolated, by %s',
  async (method) => {
    const { context } = holder;
    const level = (index) => (1.5 * (Math.floor(index) % 5)) / 4 - 0.2;
    const rows = Array.from({ length: 125 }, (_, at) => [at, at / 5, at / 25].map(level).join(' '));
    const table = await read(['LUT_3D_SIZE 5', ...rows].join('\n'));
    const data = Array.from({ length: 126 }, (_, at) => 2 * at);
    const input = context.createImage({ width: 42, height: 1, format: 'RGB', data });
    expect(await list((await context.run(colorLookup, { input, table, method })).output)).toEqual(
      data.map((value) => Math.min(Math.max(1.5 * value - 51, 0), 255)),
    );
  },
);

test('colours past the ends pull on their cell', async () => {
  // Red gains 255 × (0.3 × 0.0217 − 0.2 × 0.1455), by the weights of the last corner and the first.
  const file = PLAIN.replace('0 0 0', '-0.2 0 0').replace('1 1 0.5', '1.3 1 0.5');
  expect(await grade(file)).toEqual([54, 30, 100]);
});

test('a domain scales and shifts the input', async () => {
  expect(await grade(`LUT_3D_SIZE 2\nDOMAIN_MIN 0 0 -0.2\nDOMAIN_MAX 2 0.5 0.8\n${ROWS}`)).toEqual([
    120, 81, 50,
  ]);
  expect(await grade(`LUT_3D_INPUT_RANGE 0 2\n${PLAIN}`)).toEqual([30, 15, 50]);
});

test.each([
  ['', /no LUT_3D_SIZE line/],
  [ROWS, /Line 1: .*no LUT_3D_SIZE line comes before/],
  [PLAIN.slice(0, -8), /7 rows of colours, but a LUT_3D_SIZE of 2 needs 8/],
  [`${PLAIN}0 0 0`, /9 rows/],
  [PLAIN.replace('2', '255'), /needs 16581375/],
  [PLAIN.replace('2', '256'), /Line 1: The size is 256/],
  [PLAIN + PLAIN, /Line 10: .*second LUT_3D_SIZE/],
  [PLAIN.replace('0.5', '0,5'), /Line 3: '0,5' is not a number. Write numbers with a decimal point/],
  [PLAIN.replace(' 0.5', ''), /Line 3: It has 2 numbers, but must have 3/],
  [PLAIN.replace('0.5', 'nan'), /'nan' is not a number/],
  [`LUT_1D_SIZE 8\n${ROWS}`, /1-D table/],
  [`LUT_IN_VIDEO_RANGE\n${PLAIN}`, /'LUT_IN_VIDEO_RANGE' is not TITLE/],
  [`DOMAIN_MAX 1 0 1\n${PLAIN}`, /domain of green is 0 to 0/],
])('a broken .cube file gets its cause named (%#)', async (file, message) => {
  await expectFailure(() => read(file), 'ERROR_INVALID_FORMAT', message);
  expect(holder.context.stats.references).toBe(0);
});
