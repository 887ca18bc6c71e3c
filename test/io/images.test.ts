import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { not, VxError } from '../../src/index.js';
import { debugKernels, encodeImage, readImage, writeImage } from '../../src/io/index.js';
import { useFolder } from '../support/folder.js';
import { expectFailure, list, noise, property, useContext } from '../support/pictures.js';

const here = useContext();
const file = useFolder();
const sample = (format) =>
  here.context.createImage({
    width: 5,
    height: 3,
    format,
    data: noise({ width: 5 * { U8: 1, RGB: 3, RGBX: 4 }[format], height: 3 }).pixels,
  });

test.each(['png', 'tiff', 'bmp', 'pnm', 'webp'])(
  '%s loses nothing, and is known by its content',
  async (type) => {
    for (const format of type === 'pnm'
      ? ['U8', 'RGB']
      : type === 'webp'
        ? ['RGB', 'RGBX']
        : ['U8', 'RGB', 'RGBX']) {
      await writeImage(sample(format), file('misnamed.jpg'), { type });
      const image = await readImage(here.context, file('misnamed.jpg'));
      expect([image.format, await list(image)]).toEqual([format, await list(sample(format))]);
    }
  },
);

test.each(['png', 'tif', 'pgm'])('16-bit grey survives %s', async (extension) => {
  const data = [0, 1, 256, 65535];
  await writeImage(
    here.context.createImage({ width: 2, height: 2, format: 'U16', data }),
    file(`deep.${extension}`),
  );
  const image = await readImage(here.context, file(`deep.${extension}`));
  expect([image.format, await list(image)]).toEqual(['U16', data]);
});

test('grey JPEG stays grey', async () => {
  const flat = here.context.createUniformImage({ width: 8, height: 8, format: 'U8', value: 100 });
  expect(await list(await readImage(here.context, await encodeImage(flat, { type: 'jpeg' })))).toEqual(
    await list(flat),
  );
});

test.each([
  ['U8', [54, 182, 18, 255]],
  ['U1', [2, 2]],
  ['U16', [13933, 46871, 4732, 65535]],
  ['NV12', [54, 182, 18, 255, 128, 128]],
  ['YUYV', [54, 64, 182, 134, 18, 192, 255, 122]],
])('red, green, blue and white as %s', async (format, wanted) => {
  expect(
    await list(
      await readImage(here.context, Buffer.from('P3 2 2 255 255 0 0 0 255 0 0 0 255 255 255 255'), {
        format,
      }),
    ),
  ).toEqual(wanted);
});

test('a PGM reads the same however an editor saved it', async () => {
  const text = 'P2\r\n# made by hand\r\n2 1\r\n15\r\n0 15\r\n';
  for (const bytes of [
    Buffer.from(text),
    Buffer.from(`\uFEFF${text}`),
    Buffer.from(`\uFEFF${text}`, 'utf16le'),
    Buffer.from('P5\r\n2 1\r\n255\r\n\x00\xff', 'latin1'),
  ]) {
    expect(await list(await readImage(here.context, bytes))).toEqual([0, 255]);
  }
});

test('bad files are refused with the cause, and leave nothing behind', async () => {
  const read = (source) => () => readImage(here.context, source);
  await expectFailure(read(file('none.png')), 'FAILURE', /none.png.*no such file/);
  await expectFailure(read(new Uint8Array()), 'ERROR_INVALID_FORMAT', /empty/);
  await expectFailure(read(Buffer.from('P5 60000 60000 255 x')), 'ERROR_INVALID_DIMENSION', /60000×60000/);
  await expectFailure(read(Buffer.from('P5 9000 9000 255 x')), 'ERROR_INVALID_FORMAT', /need 81000000 bytes/);
  for (const name of ['coffee.png', 'rocket.jpg']) {
    await expectFailure(
      read(readFileSync(`examples/photos/${name}`).subarray(0, 30_000)),
      'ERROR_INVALID_FORMAT',
      /damaged/,
    );
  }
  expect(here.context.stats.references).toBe(0);
});

test('a changed BMP or PPM gives an image or a VxError', async () => {
  const files = await Promise.all(
    [
      ['U8', 'bmp'],
      ['RGBX', 'bmp'],
      ['RGB', 'pnm'],
    ].map(([format, type]) => encodeImage(sample(format), { type })),
  );
  await property(
    1500,
    fc.tuple(
      fc.constantFrom(...files),
      fc.array(fc.tuple(fc.nat(59), fc.oneof(fc.nat(255), fc.nat(8))), { maxLength: 3 }),
      fc.nat(3000),
    ),
    async ([original, changes, length]) => {
      const bytes = original.slice(0, length);
      for (const [at, value] of changes) bytes[at] = value;
      await readImage(here.context, bytes).then(
        (image) => image.release(),
        (error) => {
          expect(error).toBeInstanceOf(VxError);
          expect(error.status).not.toBe('VX_FAILURE');
        },
      );
    },
  );
});

test('a failed write leaves the old file whole', async () => {
  writeFileSync(file('old.webp'), 'old');
  await expectFailure(
    () => writeImage(here.context.createImage({ width: 20_000, height: 1, format: 'U8' }), file('old.webp')),
    'FAILURE',
    /too large/,
  );
  await expectFailure(
    () => writeImage(here.context.createImage({ width: 2, height: 2, format: 'S16' }), file('old.webp')),
    'ERROR_INVALID_FORMAT',
    /convertDepth/,
  );
  expect(readFileSync(file('old.webp'), 'utf8')).toBe('old');
  expect(readdirSync(file()).filter((name) => name.endsWith('.tmp'))).toEqual([]);
});

test('the debug kernels read and write files inside a graph', async () => {
  const { context } = here;
  await expectFailure(() => context.getKernel('readImageFile'), 'ERROR_INVALID_PARAMETERS');
  context.loadKernels(debugKernels);
  await writeImage(sample('U8'), file('in.png'));
  const graph = context.createGraph();
  const { output } = context.getKernel('readImageFile')(graph, {
    path: file('in.png'),
    output: { width: 5, height: 3 },
  });
  debugKernels.writeImageFile(graph, { input: not(graph, { input: output }).output, path: file('out.png') });
  await graph.process();
  expect(await list(await readImage(context, file('out.png')))).toEqual(
    (await list(sample('U8'))).map((value) => 255 - value),
  );
});
