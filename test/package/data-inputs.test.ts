// The command takes colour tables, matrices and tensors from files, and images in the deep formats.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { encodeArray, encodeImage, encodeNpy, readImage } from '../../src/io/index.js';
import { command, writeFiles } from '../support/command.js';
import { useFolder } from '../support/folder.js';
import { list, useContext } from '../support/pictures.js';

const here = useContext();
const file = useFolder();
const graphOf = (kernel, parameters, objects = {}) => ({
  version: 1,
  inputs: ['photo', 'data'],
  outputs: ['out'],
  objects,
  nodes: [{ kernel, border: 'replicate', parameters: { input: 'photo', ...parameters, output: 'out' } }],
});
const run = (data, photo = 'in.pgm', out = 'out.png') =>
  command(file(), `run g.json --target cpu --in photo=${photo} --in data=${data} --out out=${out}`);
const pixels = async (name = 'out.png', format = undefined) =>
  list(await readImage(here.context, file(name), { format }));
const cube = (colour) =>
  `LUT_3D_SIZE 2\n${[0, 1, 2, 3, 4, 5, 6, 7].map((at) => colour(at & 1, (at >> 1) & 1, at >> 2).join(' ')).join('\n')}`;

test('a batch is graded by a .cube file, and starts over when that changes', async () => {
  const graph = graphOf('colorLookup', { table: 'data' });
  writeFiles(file(), { 'g.json': graph, 'in/a.ppm': 'P3 1 1 255 10 20 30' });
  for (const [colour, wanted] of [
    [(r, g, b) => [b, g, r], [30, 20, 10]],
    [(r, g, b) => [1 - r, g, b], [245, 20, 30]],
  ]) {
    writeFiles(file(), { 'look.CUBE': cube(colour) });
    expect(await run('look.CUBE', 'in', 'done/{name}.png')).toMatchObject({ status: 0 });
    expect(await pixels('done/a.png')).toEqual(wanted);
  }
});

const shift = () => here.context.createTensor({ type: 'F64', dims: [2, 3], data: [1, 0, 0, 1, 1, 0] });

test.each([
  ['m.json', () => '[[1, 0], [0, 1], [1, 0]]'],
  ['m.csv', () => Buffer.from('\uFEFF# x;y\r\n1,0;0\r\n0;1\r\n"1,0";0;\r\n;;\r\n', 'utf16le')],
  ['m.txt', () => '1.0e+00 0\n0\t1\n\n1, 0\n'],
  ['m.npy', () => encodeNpy(shift())],
  ['m.arr', () => encodeArray('m', shift())],
])('a matrix comes from %s', async (name, contents) => {
  const graph = graphOf('warpAffine', { matrix: 'data' });
  writeFiles(file(), { 'g.json': graph, 'in.pgm': 'P2 3 1 255 1 2 3', [name]: await contents() });
  expect(await run(name)).toMatchObject({ status: 0, stderr: '' });
  expect(await pixels()).toEqual([2, 3, 3]);
});

test('a tensor comes from a NumPy file, with its shape', async () => {
  const nodes = [{ kernel: 'tensorTranspose', parameters: { input: 'data', output: 'out' } }];
  writeFiles(file(), {
    'g.json': { version: 1, inputs: ['data'], outputs: ['out'], nodes },
    't.npy': await encodeNpy(shift()),
  });
  const { stdout } = await command(file(), 'run g.json --target cpu --in data=t.npy');
  expect(JSON.parse(stdout)).toEqual({ out: [1, 0, 1, 0, 1, 0] });
  const misnamed = await command(file(), 'run g.json --target cpu --in data=t.npy --out out=back.npy');
  expect(misnamed).toMatchObject({ status: 0, stderr: expect.stringMatching(/'out' is written as JSON/) });
  expect(await command(file(), 'explain g.json --target cpu --in data=t.npy')).toMatchObject({
    status: 0,
    stderr: '',
  });
});

test('16-bit colour and alpha go through a convolution from a file', async () => {
  const image = here.context.createImage({
    width: 2,
    height: 1,
    format: 'RGBA16',
    data: [1, 2, 3, 400, 60_001, 5, 6, 65_535],
  });
  writeFiles(file(), {
    'g.json': graphOf('convolve', { convolution: 'data' }, { photo: { kind: 'image', format: 'RGBA16' } }),
    'in.png': await encodeImage(image),
    'same.json': {
      coefficients: [
        [0, 0, 0],
        [0, 4, 0],
        [0, 0, 0],
      ],
      scale: 4,
    },
  });
  expect(await run('same.json', 'in.png', 'out.tif')).toMatchObject({ status: 0, stderr: '' });
  expect(await pixels('out.tif', 'RGBA16')).toEqual(await list(image));
});

test.each([
  ['m.csv', 'a,b\n1,0', /m.csv.*Line 1 has 'a'/],
  ['m.csv', '1,0\n0', /Every row must have 2 values/],
  ['m.json', '[[1, 0, 0], [0, 1, 0]]', /m.json.*columns 3, but the graph file needs 2/],
  ['m.json', '[1, 2]', /m.json.*6/],
  ['m.cube', cube(() => [0, 0, 0]), /colour table, but the graph needs a matrix/],
])('a wrong %s is named with its fault (%#)', async (name, contents, message) => {
  const objects = { data: { kind: 'matrix', type: 'F32', columns: 2, rows: 3 } };
  writeFiles(file(), { 'g.json': graphOf('warpAffine', { matrix: 'data' }, objects), [name]: contents });
  expect(await run(name)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});

test('an output may not overwrite a data file', async () => {
  const contents = '[[1, 0], [0, 1], [1, 0]]';
  writeFiles(file(), {
    'g.json': graphOf('warpAffine', { matrix: 'data' }),
    'in.pgm': 'P2 1 1 255 1',
    'm.json': contents,
  });
  expect(await run('m.json', 'in.pgm', 'm.json')).toMatchObject({ status: 2 });
  expect(readFileSync(file('m.json'), 'utf8')).toBe(contents);
});

test("bilateralFilter's result is printed as a tensor, unless it goes to an image file", async () => {
  const graph = { ...graphOf('bilateralFilter', {}), inputs: ['photo'] };
  writeFiles(file(), { 'g.json': graph, 'in.pgm': 'P2 2 1 255 7 7' });
  const { stdout } = await command(file(), 'run g.json --target cpu --in photo=in.pgm');
  expect(stdout).toMatch(/\[7, ?7\]/);
  await command(file(), 'run g.json --target cpu --in photo=in.pgm --out out=out.png');
  expect(await pixels()).toEqual([7, 7]);
});

test('a grey image is saved in an array file as its tensor is', async () => {
  const [{ context }, data] = [here, [1, -2, 3, 4, 5, 6]];
  expect(await encodeNpy(context.createImage({ width: 3, height: 2, format: 'S16', data }))).toEqual(
    await encodeNpy(context.createTensor({ dims: [3, 2], type: 'S16', data })),
  );
});
