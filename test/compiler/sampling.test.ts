import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { pixelAt } from '../../conformance/reference/picture.js';
import * as vx from '../../src/index.js';
import {
  borders,
  expectFailure,
  list,
  noise,
  property,
  sizes,
  TARGETS,
  toImage,
  useContext,
} from '../support/pictures.js';

const here = useContext({ target: 'cpu' });

const kernelOf = (from, to, pixel, more = {}) =>
  vx.defineKernel({
    name: 'test',
    inputs: { input: vx.param.image(from) },
    outputs: { output: vx.param.image(to) },
    pixel: ({ input }, tools) => ({ output: pixel(input, tools) }),
    ...more,
  });

test('weighted stencils are exact, read in place or through a ring, and whichever way they end', async () => {
  const offset = fc.integer({ min: -5, max: 5 });
  const taps = fc.array(fc.tuple(offset, offset, fc.constantFrom(1, 1, -1, 2, 3, 4, -77, 300)), {
    minLength: 1,
    maxLength: 8,
  });
  const ENDINGS = {
    saturated: [(total) => total.shr(2).saturate('U8'), (total) => Math.max(0, Math.min(255, total >> 2))],
    wrapped: [(total) => total.wrap('U8'), (total) => total & 255],
    compared: [(total) => total.abs().gt(200).select(255, 0), (total) => (Math.abs(total) > 200 ? 255 : 0)],
  };
  await property(
    120,
    fc.tuple(sizes, borders, taps, fc.constantFrom(...Object.keys(ENDINGS)), fc.boolean()),
    async ([size, border, weights, ending, isFused]) => {
      const [build, evaluate] = ENDINGS[ending];
      const kernel = kernelOf('U8', 'U8', (input) =>
        build(vx.sum(weights.map(([dx, dy, weight]) => input.at(dx, dy).mul(weight)))),
      );
      const picture = noise(size);
      const image = toImage(here.context, picture);
      const graph = here.context.createGraph();
      const input = isFused ? vx.or(graph, { a: image, b: image }).output : image;
      const output = graph.keep(kernel(graph, { input }, { border }).output);
      await graph.process();
      const wanted = picture.pixels.map((_, at) => {
        const [x, y] = [at % size.width, Math.floor(at / size.width)];
        return evaluate(
          weights.reduce(
            (total, [dx, dy, weight]) => total + weight * pixelAt(picture, x + dx, y + dy, border),
            0,
          ),
        );
      });
      expect(await list(output)).toEqual(wanted);
    },
  );
});

describe.each(TARGETS)('on the %s', (target) => {
  test('sample() reads between wide pixels, and past their edges', async () => {
    const input = here.context.createImage({ width: 3, height: 1, format: 'S16', data: [-1000, 1000, 3000] });
    const kernel = kernelOf('S16', 'F32', (image, { x, y }) => image.sample(x.add(0.25), y));
    const { output } = await here.context.run(kernel, { input }, { border: { constant: -4 }, target });
    expect(await list(output)).toEqual([-500, 1500, 2249]);
  });
});

test('a convolution object is compiled in while it stays the same, and changing it compiles nothing', async () => {
  const convolution = here.context.createConvolution({
    columns: 3,
    rows: 3,
    coefficients: [0, 0, 0, 0, 2, 0, 0, 0, 0],
  });
  const input = here.context.createImage({ width: 2, height: 1, format: 'U8', data: [10, 20] });
  const graph = here.context.createGraph();
  const output = graph.keep(vx.convolve(graph, { input, convolution }).output);
  const outcome = async () => {
    await graph.process();
    return [await list(output), graph.explain({ code: true }).stages[0].wat.includes('i32x4')];
  };
  expect(await outcome()).toEqual([[20, 40], false]);
  const compiles = vi.spyOn(WebAssembly, 'Module');
  convolution.write([0, 0, 0, 0, 3, 0, 0, 0, 0]);
  expect(await outcome()).toEqual([[30, 60], true]);
  expect(compiles).not.toHaveBeenCalled();
  compiles.mockRestore();
});

test('like passes of a chain share one function', async () => {
  const graph = here.context.createGraph();
  const first = here.context.createImage({ width: 64, height: 64, format: 'U8' });
  graph.keep(new Array(8).fill(vx.box3x3).reduce((input, kernel) => kernel(graph, { input }).output, first));
  await graph.verify();
  const [{ wat }] = graph.explain({ code: true }).stages;
  // The first pass, those in the middle, the last, and the strip that calls them.
  expect(wat.match(/\(func \(param/g)).toHaveLength(4);
});

test("a kernel's own rule sets the valid region before each run, and must keep it inside", async () => {
  const validRegion = ({ input }) => ({ output: { ...input.validRegion, x: input.validRegion.x + 2 } });
  const shift = kernelOf('U8', 'U8', (input) => input.at(-2, 0), { validRegion });
  const input = here.context.createImage({ width: 10, height: 4, format: 'U8' });
  const graph = here.context.createGraph();
  const output = graph.keep(vx.erode3x3(graph, { input: shift(graph, { input }).output }).output);
  for (const x of [0, 3]) {
    input.validRegion = { x, y: 0, width: 5, height: 4 };
    await graph.process();
    expect(output.validRegion).toEqual({ x: x + 3, y: 1, width: 3, height: 2 });
  }
  input.validRegion = undefined;
  await expectFailure(
    () => graph.process(),
    'ERROR_INVALID_PARAMETERS',
    /validRegion rule of test.*does not lie inside 10×4/,
  );
});

test.each([
  ['scaleImage', {}, 'DIMENSION', /'output' needs a size/],
  [
    'warpAffine',
    {
      matrix: [
        [1, 0, 0],
        [0, 1, 0],
      ],
    },
    'DIMENSION',
    /2 rows of 3, but needs 3 rows of 2/,
  ],
  [
    'remap',
    { table: { sourceWidth: 3, sourceHeight: 3, width: 1, height: 1, data: [0, 0] } },
    'DIMENSION',
    /source of 3×3/,
  ],
  ['nonLinearFilter', { mask: new Array(121).fill(1) }, 'DIMENSION', /11×11, but may be 9×9/],
  ['laplacianPyramid', { laplacian: { scale: 0.7 } }, 'VALUE', /must be 0.5/],
])('%s says what is wrong with its parameters', async (name, parameters, status, message) => {
  const input = here.context.createImage({ width: 8, height: 8, format: 'U8' });
  await expectFailure(
    () => here.context.run(vx[name], { input, ...parameters }),
    `ERROR_INVALID_${status}`,
    message,
  );
});
