// The filters of any size: their edge cases, and what they promise of fusion and code. Oracles and conformance cases check the rest.
import { describe, expect, test, vi } from 'vitest';
import { Random } from '../../conformance/runner/random.js';
import * as vx from '../../src/index.js';
import { TARGETS, useContext } from '../support/pictures.js';

const holder = useContext({ threads: 1 });

async function run(kernel, { pixels, ...description }, parameters, options = {}) {
  using input = holder.context.createImage({ ...description, data: pixels });
  using result = await holder.context.run(kernel, { input, ...parameters }, options);
  return [...(await result.output.read())];
}

const noise = (width, height, format = 'U8') => new Random('filters').image({ width, height }, format);
const flat = (format, pixel, width = 19, height = 3) => ({
  format,
  width,
  height,
  pixels: new Array(width * height).fill(pixel).flat(),
});

const BLURS = [
  ['gaussianBlur', { sigma: 2.2 }],
  ['boxBlur', { size: 6 }],
  ['separableFilter', { horizontal: [0.1, 0.2, 0.7], vertical: [1 / 3, 1 / 3, 1 / 3] }],
  ['filter', { weights: new Array(9).fill(0.111_11) }],
];

describe.each(TARGETS)('on the %s', (target) => {
  test.each(BLURS.slice(0, target === 'gpu' ? 2 : 4))(
    '%s of white beside transparent black is white',
    async (name, parameters) => {
      const pixels = Array.from({ length: 32 }, (_, x) => new Array(4).fill(x < 16 ? 255 : 0)).flat();
      const found = await run(vx[name], { format: 'RGBA', width: 32, height: 1, pixels }, parameters, {
        target,
      });
      expect(found.slice(4 * 15, 4 * 16 - 1)).toEqual([255, 255, 255]);
      expect(found.filter((value, at) => at % 4 < 3 && found[at | 3] > 0 && value !== 255)).toEqual([]);
      expect(found.some((value, at) => at % 4 === 3 && value > 0 && value < 255)).toBe(true);
    },
  );

  test('a window far larger than the image has what the border says', async () => {
    const [picture, options] = [flat('U8', 200, 1, 1), { target, border: { constant: 10 } }];
    expect(await run(vx.gaussianBlur, picture, { sigma: 100 }, options)).toEqual([10]);
    expect(await run(vx.boxBlur, picture, { size: { width: 2, height: 1 } }, options)).toEqual([105]);
    expect(await run(vx.morphology, picture, { operation: 'dilate', size: 2047 }, options)).toEqual([200]);
  });
});

test.each([
  ...BLURS.slice(0, 3),
  ['gaussianBlur', { sigma: 100 }],
  ['boxBlur', { size: 801 }],
  ['unsharpMask', { sigma: 3 }],
])('%s %j of a constant is that constant', async (name, parameters) => {
  for (const picture of [
    flat('U8', 255),
    flat('U16', 65_535),
    flat('S16', -32_768),
    flat('RGB', [1, 127, 254]),
    ...[0, 1, 77, 255].map((alpha) => flat('RGBA', [255, 101, 3, alpha])),
    ...[0, 1, 65_535].map((alpha) => flat('RGBA16', [65_535, 4001, 3, alpha])),
  ])
    expect(await run(vx[name], picture, parameters, { border: 'mirror' })).toEqual(picture.pixels);
});

test.each([...BLURS, ['gaussianBlur', { size: 5 }]])(
  '%s %j of opaque pixels equals that of RGBX, whatever lies elsewhere',
  async (name, parameters) => {
    const [width, height] = [83, 40];
    const opaque = noise(width, height, 'RGBX').pixels.map((value, at) => (at % 4 === 3 ? 255 : value));
    const wanted = await run(vx[name], { width, height, format: 'RGBX', pixels: opaque }, parameters);
    using graph = holder.context.createGraph();
    using input = holder.context.createImage({ width, height, format: 'RGBA' });
    const output = graph.keep(vx[name](graph, { input, ...parameters }).output);
    const found = [];
    for (const alpha of [255, 0, 255]) {
      input.write(opaque.with(-1, alpha));
      await graph.process();
      found.push([...(await output.read())]);
    }
    expect([found[0], found[2]]).toEqual([wanted, wanted]);
    expect(found[1].slice(0, 4 * width * 30)).toEqual(wanted.slice(0, 4 * width * 30));
    expect(found[1]).toEqual(
      await run(vx[name], { width, height, format: 'RGBA', pixels: opaque.with(-1, 0) }, parameters),
    );
    expect(found[1].at(-1)).toBeLessThan(255);
    expect(graph.explain({ code: true }).stages[0].ir).toContain('4 channels interleaved');
  },
);

test('weights that do not add up to 1 leave alpha alone', async () => {
  const picture = { format: 'RGBA', width: 2, height: 1, pixels: [10, 20, 30, 40, 15, 20, 90, 255] };
  expect(await run(vx.filter, picture, { weights: [[-1, 1]] })).toEqual([0, 0, 0, 40, 5, 0, 60, 255]);
});

test('the weights of an object may change between runs', async () => {
  const { context } = holder;
  using graph = context.createGraph();
  using input = context.createImage({ width: 3, height: 1, format: 'U8', data: [1, 2, 4] });
  using weights = context.createMatrix({ type: 'F32', columns: 2, rows: 1, data: [1, -1] });
  const output = graph.keep(vx.filter(graph, { input, weights, output: { format: 'S16' } }).output);
  await graph.process();
  expect([...(await output.read())]).toEqual([0, -1, -2]);
  weights.write([0, 100]);
  await graph.process();
  expect([...(await output.read())]).toEqual([100, 200, 400]);
});

test('NaN reaches only the pixels whose window holds it', async () => {
  const picture = flat('F32', 1, 40, 40);
  picture.pixels[20 * 40 + 20] = Number.NaN;
  for (const kernel of [vx.boxBlur, vx.gaussianBlur])
    expect((await run(kernel, picture, { size: 11 })).filter(Number.isNaN)).toHaveLength(121);
});

test('a box of floats does not depend on the threads', async () => {
  const picture = noise(300, 400, 'F32');
  using context = await vx.createContext({ threads: 3 });
  using input = context.createImage({ width: 300, height: 400, format: 'F32', data: picture.pixels });
  using result = await context.run(vx.boxBlur, { input, size: 13 });
  const wanted = await run(vx.boxBlur, picture, { size: 13 });
  expect((await result.output.read()).findIndex((value, at) => value !== wanted[at])).toBe(-1);
});

function scan(graph, input, size) {
  const grey = vx.colorConvert(graph, { input, output: { format: 'U8' } });
  const blurred = vx.gaussianBlur(graph, { input: grey, sigma: size / 10 });
  const mask = vx.adaptiveThreshold(graph, { input: blurred, size, offset: 5 });
  return graph.keep(vx.morphology(graph, { input: mask, operation: 'close', size: size + 1 }).output);
}

test('grey, blur, adaptive threshold and closing are one stage, whose code serves every size', async () => {
  const { context } = holder;
  using input = context.createImage({ width: 90, height: 70, format: 'RGBA' });
  const construct = vi.spyOn(WebAssembly, 'Module');
  const counts = [];
  for (const size of [11, 5, 31, 121]) {
    using graph = context.createGraph();
    scan(graph, input, size);
    await graph.process();
    expect(graph.explain().stages).toHaveLength(1);
    counts.push(construct.mock.calls.length);
  }
  construct.mockRestore();
  expect(counts).toEqual([1, 1, 1, 1]);
});

test.each([
  ['gaussianBlur', {}, /needs 'sigma' or 'size'/],
  ['gaussianBlur', { sigma: 0 }, /'sigma'.*above 0/],
  ['gaussianBlur', { size: 4 }, /'size' is 4, but must be an odd number from 1 to 2047/],
  ['boxBlur', { size: 0 }, /'size'.*from 1 to 2047/],
  ['filter', { weights: [[1, 2], [3]] }, /Every row/],
  ['filter', { weights: [[Number.NaN]] }, /finite/],
  ['separableFilter', { horizontal: [], vertical: [1] }, /'horizontal'/],
  ['gradient', { size: 5, operator: 'scharr' }, /must be 3/],
  ['laplacian', { size: 2 }, /odd/],
  ['adaptiveThreshold', { size: 1 }, /3 or more/],
  ['morphology', { operation: 'open', shape: [[0, 0]] }, /empty/],
  ['morphology', { operation: 'open', shape: [[1, 0]], size: 5 }, /Leave it out/],
  ['morphology', { operation: 'open', shape: 'disk' }, /'ellipse', or the rows of a mask/],
  ['morphology', { operation: 'open', size: 101, iterations: 50 }, /limit is 2047/],
])('%s refuses %j', async (name, parameters, message) => {
  await expect(run(vx[name], noise(4, 4), parameters)).rejects.toThrow(message);
});
