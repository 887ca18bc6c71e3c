// After one call, no kernel constructs a WebAssembly.Module for another size.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Random } from '../../conformance/runner/random.js';
import * as vx from '../../src/index.js';
import * as kernels from '../../src/kernels/index.js';
import { image, USES, useKernelContext } from '../support/kernel-uses.js';

const holder = useKernelContext({ target: 'cpu', threads: 1 });
const { Module } = WebAssembly;
let modules = 0;

beforeAll(() => {
  const construct = (target, args) => {
    modules++;
    return new target(...args);
  };
  WebAssembly.Module = new Proxy(Module, { construct });
});
afterAll(() => {
  WebAssembly.Module = Module;
});

/** These get 100 sizes, and the others a few. */
const THOROUGH = /^(scaleImage|warp|canny|harris|fast|orb|sift)/;
const WARM_UP = [
  { width: 150, height: 110 },
  { width: 91, height: 70 },
];

/** Real rows of odd length, and lone rows of a length with a large prime factor, each take a further kind of step. */
const FOURIER_WARM_UPS = [WARM_UP, [{ width: 133, height: 1 }], [{ width: 134, height: 1 }]];

/** Pairs of sizes: first those that invite special code, and then random ones. */
function pairsOfSizes(count) {
  const random = new Random('sizes');
  const side = () => random.integer(1, 170);
  const special = [
    [64, 32, 32, 16],
    [33, 17, 66, 34],
    [48, 48, 48, 48],
    [1, 1, 16, 1],
    [161, 130, 3, 2],
    [1, 9, 7, 1],
  ];
  return Array.from({ length: count }, (_, index) => {
    const [a, b, c, d] = special[index] ?? [side(), side(), side(), side()];
    return [
      { width: a, height: b },
      { width: c, height: d },
    ];
  });
}

/** The pairs of sizes at which `kernel` constructs a module, after one call. */
async function sizesThatCompile(kernel, parameters, count, options = {}, warmUps = [WARM_UP]) {
  const { context } = holder;
  const compiles = async (sizes) => {
    const before = modules;
    await context.run(kernel, parameters(...sizes), options);
    return modules > before;
  };
  for (const sizes of warmUps) await compiles(sizes);
  const found = [];
  for (const sizes of pairsOfSizes(count))
    if (await compiles(sizes))
      found.push(sizes.map(({ width, height }) => `${width}×${height}`).join(' and '));
  return found;
}

test('every kernel is tried', () => {
  expect(Object.keys(kernels).filter((name) => !USES.some(([used]) => used === name))).toEqual([]);
});

test('modules are counted', async () => {
  const scaled = ({ width }) =>
    vx.defineKernel({
      name: 'scaled',
      inputs: { input: vx.param.image('U8') },
      outputs: { output: vx.param.image('U8') },
      pixel: ({ input }) => ({ output: input.mul(width).shr(8).saturate('U8') }),
    });
  const before = modules;
  for (const size of WARM_UP) await holder.context.run(scaled(size), { input: image(size) });
  expect(modules - before).toBe(2);
});

test.each(USES)('%s needs no code for a new size (use %#)', async (name, parameters) => {
  const count = THOROUGH.test(name) ? 100 : 10;
  const warmUps = /fft|dft/.test(name) ? FOURIER_WARM_UPS : [WARM_UP];
  expect(await sizesThatCompile(kernels[name], parameters, count, {}, warmUps)).toEqual([]);
});

const BORDERS = ['undefined', 'replicate', 'mirror', { constant: 7 }];

test.each(BORDERS)('nor do lookup(), sample() and scaling, with the border %j', async (border) => {
  const resampling = vx.defineKernel({
    name: 'resampling',
    inputs: { input: vx.param.image('U8', 'F32') },
    outputs: { output: vx.param.image('F32').anySize() },
    pixel: ({ input }, { x, y }) => ({
      output: input
        .lookup(y, x)
        .add(input.sample(x.mul(0.7), y))
        .add(input.sample(y, x, 'nearest')),
    }),
  });
  for (const [kernel, format] of [
    [resampling, 'U8'],
    [resampling, 'F32'],
    [vx.scaleImage, 'U8'],
    [vx.scaleImage, 'U1'],
  ]) {
    const parameters = (size, output) => ({ input: image(size, format), output });
    expect(await sizesThatCompile(kernel, parameters, 12, { border })).toEqual([]);
  }
});

test.each([
  ['harris', (level) => ({ sigma: 1 + level / 1000 })],
  ['fast', (level) => ({ edge: 3 + level })],
  ['sift', (level) => ({ contrastThreshold: level / 1000 })],
  ['orb', (level) => ({ scale: 1.1 + level / 1000, maxFeatures: level })],
  ['bilateralFilter', (level) => ({ sigmaSpace: level, sigmaValues: level })],
  ['hogCells', (level) => ({ cellWidth: 1 + (level % 9), convention: 'sample' })],
])('nor do the numeric options of %s', async (name, options) => {
  const parameters = ({ width }) => ({ input: image(WARM_UP[0]), ...options(width) });
  expect(await sizesThatCompile(kernels[name], parameters, 4)).toEqual([]);
});

test('a transform that has run often gets code for its length, with the same results', async () => {
  const { context } = holder;
  for (const dims of [
    [360, 64],
    [97, 64],
    [256, 256],
  ]) {
    const { value } = new Random('spectrum').tensor(dims, 'C32');
    const graph = context.createGraph();
    const input = context.createTensor({ dims, type: 'C32', data: value });
    const output = graph.keep(vx.ifft2(graph, { input }).output);
    await graph.process();
    const [first, before] = [await output.read(), modules];
    for (let run = 0; run < 300 && modules === before; run++) await graph.process();
    expect(modules).toBeGreaterThan(before);
    expect(Buffer.from((await output.read()).buffer).equals(Buffer.from(first.buffer))).toBe(true);
  }
});
