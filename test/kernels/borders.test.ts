import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { list, property, TARGETS, useContext } from '../support/pictures.js';

const here = useContext();
const product = (dims) => dims.reduce((a, b) => a * b, 1);
const placesOf = (dims) =>
  Array.from({ length: product(dims) }, (_, at) =>
    dims.map((side, axis) => Math.floor(at / product(dims.slice(0, axis))) % side),
  );
const signal = (dims, seed) => ({ dims, data: placesOf(dims).map((_, at) => ((at + seed) ** 2 % 11) - 4) });

function valueAt({ dims, data }, place, border) {
  if (place.some((at, axis) => at < 0 || at >= dims[axis]) && typeof border === 'object')
    return border.constant;
  const inside = place.map((at, axis) => {
    const last = dims[axis] - 1;
    if (border === 'replicate' || last === 0) return Math.min(Math.max(at, 0), last);
    let index = at;
    while (index < 0 || index > last) index = index < 0 ? -index : 2 * last - index;
    return index;
  });
  return data[inside.reduceRight((sum, at, axis) => sum * dims[axis] + at, 0)];
}

function convolved(input, filter, mode, border) {
  const axes = input.dims.map((n, axis) => {
    const m = filter.dims[axis] ?? 1;
    return { same: [m >> 1, n], full: [0, n + m - 1], causal: [0, n] }[mode];
  });
  return placesOf(axes.map(([, side]) => side)).map((place) =>
    placesOf(filter.dims).reduce((sum, tap, index) => {
      const from = place.map((at, axis) => at + axes[axis][0] - (tap[axis] ?? 0));
      return sum + filter.data[index] * valueAt(input, from, border);
    }, 0),
  );
}

const near = (values) => values.map((value) => expect.closeTo(value, 2));
const sides = fc.array(fc.integer({ min: 1, max: 6 }), { minLength: 3, maxLength: 3 });
const cases = fc.record({
  dims: sides,
  taps: sides,
  mode: fc.constantFrom('same', 'full'),
  border: fc.constantFrom('replicate', 'mirror', { constant: 3 }, { constant: 0 }),
});

describe.each(TARGETS)('on the %s', (target) => {
  const runs = target === 'cpu' ? 25 : 3;
  const run = async (kernel, input, others, border, type = 'F32') => {
    using tensor = here.context.createTensor({ type, ...input });
    using output = (await here.context.run(vx[kernel], { input: tensor, ...others }, { border, target }))
      .output;
    return await list(output);
  };

  test.each([
    ['convolve1', 1],
    ['convolve2', 2],
    ['convolve3', 3],
    ['fftConvolve2', 2],
  ])('%s has its border around the input', (kernel, rank) =>
    property(runs, cases, async ({ dims, taps, mode, border }) => {
      const [input, filter] = [signal(dims, 1), signal(taps.slice(0, rank), 2)];
      expect(await run(kernel, input, { filter, mode }, border)).toEqual(
        near(convolved(input, filter, mode, border)),
      );
    }),
  );

  test('so have convolve2Separable and fir', () =>
    property(runs, cases, async ({ dims, taps: [m, n], mode, border }) => {
      const [input, a, b] = [signal(dims, 1), signal([m], 2), signal([n], 3)];
      const both = { dims: [m, n], data: b.data.flatMap((y) => a.data.map((x) => x * y)) };
      const parameters = { columnFilter: a.data, rowFilter: b.data, mode };
      expect(await run('convolve2Separable', input, parameters, border, 'S16')).toEqual(
        near(convolved(input, both, mode, border)),
      );
      expect(await run('fir', input, { b: a.data }, border)).toEqual(
        near(convolved(input, a, 'causal', border)),
      );
    }));

  test('a complex constant is two numbers', async () => {
    const input = { dims: [2], data: [1, 2, 3, 4] };
    expect(await run('convolve1', input, { filter: [0, 0, 1] }, { constant: [7, 8] }, 'C32')).toEqual([
      7, 8, 1, 2,
    ]);
  });

  test('dog finds nothing at the edges of a flat image whose border is like it', async () => {
    const flat = { dims: [5, 5], data: new Array(25).fill(90) };
    const radii = { radius1: 1, radius2: 2 };
    for (const border of ['replicate', 'mirror', { constant: 90 }])
      expect(await run('dog', flat, radii, border)).toEqual(near(new Array(25).fill(0)));
    expect((await run('dog', flat, radii, 'undefined'))[0]).toBeGreaterThan(1);
  });
});

const pyramid = (format) =>
  here.context.createPyramid({ width: 32, height: 32, format, levels: 1, scale: 0.5 });
const image = (format = 'U8', side = 32) => here.context.createImage({ width: side, height: side, format });
const one = { columns: 1, rows: 1, coefficients: [1] };

async function warningsOf(kernel, parameters, border) {
  const graph = here.context.createGraph();
  const warnings = [];
  graph.on('log', ({ message }) => warnings.push(message));
  vx[kernel](graph, parameters, { border });
  await graph.verify();
  return warnings;
}

test.each([
  ['iir', () => ({ input: [1, 2], b: [1], a: [1] }), { constant: 0 }],
  ['approx1', () => ({ input: [1, 2], positions0: [0] })],
  ['approx2', () => ({ input: [1, 2], positions0: [0], positions1: [0] })],
  ['fft', () => ({ input: [1, 2], dims: [4] }), { constant: 0 }],
  ['fftR2C', () => ({ input: [1, 2], dims: [4] }), { constant: 0 }],
  ['templateDistance', () => ({ input: image(), template: image('U8', 2) }), { constant: 0 }],
  ['convolveMultiKernel', () => ({ input: image('RGBX'), kernels: [one, one, one, one] }), 'replicate'],
  ['laplacianPyramid', () => ({ input: image(), laplacian: pyramid('S16') }), 'replicate'],
  ['laplacianReconstruct', () => ({ input: image('U8', 16), laplacian: pyramid('S16') }), 'replicate'],
  ['sift', () => ({ input: image() }), 'replicate'],
  [
    'opticalFlowPyrLK',
    () => ({ oldImages: pyramid('U8'), newImages: pyramid('U8'), oldPoints: [] }),
    'replicate',
  ],
])('%s warns of a border other than its own', async (kernel, parameters, own = 'undefined') => {
  expect(await warningsOf(kernel, parameters(), 'mirror')).toEqual([
    expect.stringMatching(/border.*has no effect/),
  ]);
  for (const border of ['undefined', own]) expect(await warningsOf(kernel, parameters(), border)).toEqual([]);
});

test.each(['not', 'fft2', 'histogram', 'fastCorners'])(
  '%s, which never passes an edge, says nothing',
  async (kernel) => {
    expect(await warningsOf(kernel, { input: image() }, 'mirror')).toEqual([]);
  },
);
