import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { VxError } from '../../src/index.js';
import {
  encodeArray,
  encodeNpy,
  readArray,
  readArrayCheck,
  readNpy,
  saveArray,
  saveNpy,
} from '../../src/io/index.js';
import { useFolder } from '../support/folder.js';
import { list, property, useContext } from '../support/pictures.js';

const here = useContext();
const path = useFolder();
/** The .npy files were written by NumPy, from the numbers 0 to 23 in the shape (2, 3, 4). */
const fixture = (name) => readFileSync(`test/fixtures/arrays/${name}`);
const COUNTING = Array.from({ length: 24 }, (_, index) => index);
const tensor = (data, type = 'F32', dims = [data.length]) =>
  here.context.createTensor({ type: type as 'F32', dims, data });
const npy = (header, data = '') =>
  Buffer.from(
    `\x93NUMPY\x01\x00${String.fromCharCode(header.length & 255, header.length >> 8)}${header}${data}`,
    'latin1',
  );
const npyOf = (descr, shape, data?) =>
  npy(`{'descr': ${descr}, 'fortran_order': False, 'shape': ${shape}}`, data);

test('a file of version 1, with a key that is not ASCII, is read and written again', async () => {
  const file = fixture('version-1.arr');
  const [first, second] = [
    await readArray(here.context, file, 'größe'),
    await readArray(here.context, new Blob([file]), 1),
  ];
  expect([await list(first), await list(second), second.description]).toEqual([
    [1.5, -2],
    [7, -8],
    { type: 'S16', dims: [1, 2] },
  ]);
  expect(
    Buffer.from(await encodeArray('n', second, { appendTo: await encodeArray('größe', first) })),
  ).toEqual(file);
});

test('appends give indices, even when they overlap, and the first of equal keys is found', async () => {
  const file = path('new/many.arr');
  const saved = ['a', '', 'a'].map((key, index) => saveArray(file, key, tensor([index]), { append: true }));
  expect(await Promise.all(saved)).toEqual([0, 1, 2]);
  expect(await Promise.all(['a', '', 'b'].map((key) => readArrayCheck(file, key)))).toEqual([0, 1, -1]);
  expect([
    await list(await readArray(here.context, file, 'a')),
    await list(await readArray(here.context, file, 2)),
  ]).toEqual([[0], [2]]);
  await expect(readArray(here.context, file, 3)).rejects.toThrow('It has no array 3. It has 3');
  await expect(readArray(here.context, file, 'A')).rejects.toThrow("Did you mean 'a'?");
  expect(await saveArray(file, 'b', tensor([1]))).toBe(0);
  expect(await readArrayCheck(file, 'a')).toBe(-1);
});

test('a failed save or append leaves the old file whole', async () => {
  const file = path('kept/old.arr');
  await saveArray(file, 'a', tensor([1]));
  const old = readFileSync(file);
  await expect(saveArray(file, 'b', tensor([1], 'Q78'))).rejects.toThrow('no Q78');
  await expect(saveArray(file, 'b', tensor([1, 2], 'U8', [1, 1, 1, 1, 2]), { append: true })).rejects.toThrow(
    'four dimensions',
  );
  await expect(saveArray(file, '\ud800', tensor([1]))).rejects.toThrow('half of a character');
  expect(readFileSync(file)).toEqual(old);
  writeFileSync(file, old.subarray(0, -1));
  await expect(saveArray(file, 'b', tensor([1]), { append: true })).rejects.toThrow('cut short');
  expect([readFileSync(file), readdirSync(path('kept'))]).toEqual([old.subarray(0, -1), ['old.arr']]);
});

test("NumPy's files read the same in either order of axes and bytes, and are written as NumPy does", async () => {
  const [plain, fortran, complex] = await Promise.all(
    ['plain', 'fortran-big-endian', 'complex-version-3'].map((name) =>
      readNpy(here.context, fixture(`${name}.npy`)),
    ),
  );
  expect([plain, fortran, complex].map(({ summary }) => summary)).toEqual([
    'F32 [4, 3, 2]',
    'S16 [4, 3, 2]',
    'C32 [4, 3, 2]',
  ]);
  expect([await list(plain), await list(fortran)]).toEqual([COUNTING, COUNTING]);
  expect(await list(complex)).toEqual(COUNTING.flatMap((value) => [value, 0 - value]));
  await saveNpy(path('plain.npy'), plain);
  expect(readFileSync(path('plain.npy'))).toEqual(fixture('plain.npy'));
  expect(await list(await readNpy(here.context, npyOf("'|u1'", '()', '\x07')))).toEqual([7]);
  expect(await list(await readNpy(here.context, npyOf('"u1"', '(1L, 2L)', '\x07\x08')))).toEqual([7, 8]);
});

test.each(['F32', 'F64', 'C32', 'C64', 'B8', 'U8', 'S8', 'U16', 'S16', 'U32', 'S32', 'U64', 'S64'])(
  '%s goes through both formats',
  async (type) => {
    const original = tensor([1, 0, 1, 1, 0, 0], type, type.startsWith('C') ? [3] : [3, 2]);
    const copies = [
      await readNpy(here.context, await encodeNpy(original)),
      await readArray(here.context, await encodeArray('x', original), 0),
    ];
    for (const copy of copies)
      expect([copy.description, await copy.read()]).toEqual([original.description, await original.read()]);
  },
);

test.each([
  [npyOf("'<f2'", '(1,)', '00'), "It holds '<f2'"],
  [npyOf("'|O'", '(1,)'), "It holds '|O'"],
  [npyOf("[('x', '<f4')]", '(1,)'), 'not of records'],
  [npyOf("'<f4'", '(0,)'), 'dims'],
  [npyOf("'<f8'", '(20000, 10000)'), 'needs 1600000000 bytes, but 0 are left'],
  [npyOf("'<f8'", `(${'9'.repeat(400)},)`), 'cut short'],
  [Buffer.from('PK\x03\x04'), '.npz'],
])('a NumPy file is refused with its cause (%#)', (file, message) =>
  expect(readNpy(here.context, file)).rejects.toThrow(message),
);

test('a header that claims more than the file holds is refused before any tensor is made', async () => {
  const file = Buffer.from(await encodeArray('', tensor([1], 'U8')));
  file.writeBigInt64LE(33n + 2n ** 30n, 9);
  file.writeBigInt64LE(2n ** 30n, 18);
  here.context.createTensor = () => expect.unreachable();
  await expect(readArray(here.context, file, 0)).rejects.toThrow('needs 1073741824 bytes, but 1 are left');
  await expect(readNpy(here.context, npyOf("'|u1'", '(1073741824,)', '1'))).rejects.toThrow('cut short');
  await expect(readArray(here.context, fixture('plain.npy'), 0)).rejects.toThrow('Use readNpy');
});

test.each([
  ['version-1.arr', (file) => readArray(here.context, file, 0)],
  ['plain.npy', (file) => readNpy(here.context, file)],
  ['fortran-big-endian.npy', (file) => readNpy(here.context, file)],
])(
  '%s cut anywhere is refused, and damaged anywhere gives a small tensor or a clear error',
  async (name, read) => {
    const whole = fixture(name);
    for (let length = 0; length < whole.length; length++)
      await expect(read(whole.subarray(0, length))).rejects.toMatchObject({
        status: 'VX_ERROR_INVALID_FORMAT',
      });
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 127, 128, 255, ...Buffer.from("09,()' ")));
    const { stats } = here.context;
    await property(
      1500,
      fc.array(fc.tuple(fc.nat(Math.min(127, whole.length - 1)), byte), { minLength: 1, maxLength: 4 }),
      async (changes) => {
        const file = Uint8Array.from(whole);
        for (const [at, value] of changes) file[at] = value;
        const result = await read(file).catch((error) => error);
        if (result instanceof VxError) return void expect(result.status).not.toBe('VX_FAILURE');
        expect((await result.read()).byteLength).toBeLessThan(file.length);
        result.release();
      },
    );
    expect(here.context.stats).toEqual(stats);
  },
);
