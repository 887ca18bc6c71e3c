import { describe, expect, test } from 'vitest';
import { difference } from '../../conformance/runner/compare.js';
import { Random } from '../../conformance/runner/random.js';
import * as vx from '../../src/index.js';
import { list, TARGETS, useContext } from '../support/pictures.js';

const here = useContext({ threads: 3 });
const noise = (dims, type) => {
  const { value: data } = new Random(`${dims}`).tensor(dims, type);
  return here.context.createTensor({ dims, type, data });
};
const run = async (kernel, parameters, target?) =>
  (await here.context.run(kernel, parameters, { target })).output as vx.Tensor;
const expectNear = async (found, wanted, ofLargest) =>
  expect(difference(await found.read(), await wanted.read(), { ofLargest })).toBeUndefined();

/** The error of some bins of one line, by the definition, as a share of the largest of them. */
function errorOf(input, output, length, first = 0, step = 1) {
  let [error, largest] = [0, 0];
  for (let k = 0; k < length; k += length > 300 ? 1 + 2 * Math.floor(length / 80) : 1) {
    let [re, im] = [0, 0];
    for (let j = 0; j < length; j++) {
      const [angle, at] = [(-2 * Math.PI * ((j * k) % length)) / length, 2 * (first + j * step)];
      re += input[at] * Math.cos(angle) - input[at + 1] * Math.sin(angle);
      im += input[at] * Math.sin(angle) + input[at + 1] * Math.cos(angle);
    }
    const at = 2 * (first + k * step);
    error = Math.max(error, Math.hypot(output[at] - re, output[at + 1] - im));
    largest = Math.max(largest, Math.hypot(re, im));
  }
  return error / largest;
}

describe.each([
  ['C32', 1e-5],
  ['C64', 1e-12],
])('random data in %s', (type, tolerance) => {
  const LENGTHS = [
    1, 2, 3, 5, 7, 8, 11, 13, 17, 34, 64, 65, 169, 251, 360, 1001, 1021, 1024, 4093, 4096, 30_030, 65_536,
    65_537,
  ];

  test.each(LENGTHS)('of length %i agrees with a plain DFT, and comes back', async (length) => {
    const input = noise([length], type);
    const spectrum = await run(vx.fft, { input });
    expect(errorOf(await input.read(), await spectrum.read(), length)).toBeLessThan(tolerance);
    await expectNear(await run(vx.ifft, { input: spectrum }), input, tolerance);
  });

  test.each([
    [1024, 37],
    [509, 40],
    [12_288, 5],
  ])('in a batch of %i × %i that threads share', async (length, count) => {
    const input = noise([length, count], type);
    const [before, after] = [await input.read(), await (await run(vx.fft, { input })).read()];
    for (const line of [0, count >> 1, count - 1])
      expect(errorOf(before, after, length, line * length)).toBeLessThan(tolerance);
  });

  test.each([
    [320, 96],
    [273, 101],
  ])('of %i × %i is the transform of its rows and then its columns', async (width, height) => {
    const input = noise([width, height], type);
    const [rows, whole] = [
      await (await run(vx.fft, { input })).read(),
      await (await run(vx.fft2, { input })).read(),
    ];
    for (const column of [0, 5, width - 1])
      expect(errorOf(rows, whole, height, column, width)).toBeLessThan(tolerance);
  });
});

describe.each(TARGETS)('on the %s', (target) => {
  test('long and prime lengths stay within the tolerance of F32', async () => {
    const input = noise([251], 'C32');
    expect(
      errorOf(await input.read(), await (await run(vx.fft, { input }, target)).read(), 251),
    ).toBeLessThan(1e-5);
  });

  test('a complex-to-real transform leaves its input alone, so a second run gives the same', async () => {
    const picture = noise([6, 5], 'F32');
    const input = await run(vx.fft2R2C, { input: picture }, 'cpu');
    const before = await list(input);
    const graph = here.context.createGraph();
    const output = graph.keep(vx.fft2C2R(graph, { input }, { target: target as 'cpu' }).output);
    for (let round = 0; round < 2; round++) {
      await graph.process();
      await expectNear(output, picture, 1e-5);
    }
    expect(await list(input)).toEqual(before);
  });

  test('nodes made before one that works in place see the old contents, and those after it the new', async () => {
    const graph = here.context.createGraph();
    const options = { target: target as 'cpu' };
    const input = vx.tensorCast(graph, { input: [1, 2], output: { type: 'C32' } }, options).output;
    const look = () => graph.keep(vx.tensorMagnitude(graph, { input }, options).output);
    const seen = [look()];
    for (let round = 0; round < 2; round++) {
      const node = vx.fft(graph, { input, inPlace: true }, options).onComplete(() => 'continue');
      expect(node.output).toBe(input);
      seen.push(look());
    }
    await graph.process();
    expect(
      difference(
        await Promise.all(seen.map(list)),
        [
          [1, 2],
          [3, 1],
          [2, 4],
        ],
        1e-6,
      ),
    ).toBeUndefined();
  });

  test('F64 stays on the CPU, and says why', async () => {
    const graph = here.context.createGraph();
    graph.keep(vx.fft(graph, { input: noise([8], 'C64') }, { target: target as 'cpu' }).output);
    await graph.verify();
    const [stage] = graph.explain().stages;
    expect([stage.target, stage.reason.includes('WGSL has no F64')]).toEqual(['cpu', target === 'gpu']);
  });
});

test('regions and images are read and written where they lie, and nothing around them changes', async () => {
  const cases = [
    [vx.fft2, 'C32', 'C32', [5, 3], {}],
    [vx.fft2R2C, 'F32', 'C32', [3, 3], {}],
    [vx.fft2C2R, 'C64', 'F64', [8, 3], {}],
    [vx.convolve2, 'F32', 'F32', [5, 3], { filter: { dims: [2, 2], data: [1, 2, 3, 4] } }],
    [vx.fftConvolve2, 'F32', 'F32', [5, 3], { filter: { dims: [2, 2], data: [1, 2, 3, 4] } }],
    [vx.iir, 'F32', 'F32', [5, 3], { b: [1], a: [1, 0.5] }],
    [vx.accum, 'F32', 'F32', [5, 3], {}],
    [vx.accum, 'F32', 'F32', [5, 3], { dim: 1 }],
    [vx.approx1, 'C32', 'C32', [3, 3], { positions0: [0.5, 1, 4] }],
  ] as const;
  for (const [kernel, from, to, [width, height], rest] of cases) {
    const input = noise([9, 5], from).region({ start: [1, 1], end: [6, 4] });
    const packed = here.context.createTensor({ dims: input.dims, type: from, data: await input.read() });
    const [parent, wanted] = [0, 1].map(() => noise([11, 5], to));
    const box = { start: [1, 1], end: [1 + width, 1 + height] };
    wanted.region(box).write(await (await run(kernel, { input: packed, ...rest })).read());
    await run(kernel, { input, ...rest, output: parent.region(box) });
    expect(await list(parent), kernel.definition.name).toEqual(await list(wanted));
  }
  const image = here.context.createImage({ width: 3, height: 2, format: 'U8', data: [1, 1, 1, 1, 1, 1] });
  expect((await list(await run(vx.fft2, { input: image }))).map(Math.abs)).toEqual([
    6,
    ...new Array(11).fill(0),
  ]);
});

test.each([1, 8])('3-D convolution of depth %i is the same in space and in frequency', async (depth) => {
  const parameters = { input: noise([70, 40, depth], 'F32'), filter: noise([5, 4, 3], 'F32') };
  const [spatial, frequency] = ['spatial', 'frequency'].map((domain) =>
    run(vx.convolve3, { ...parameters, domain }),
  );
  await expectNear(await spatial, await frequency, 1e-5);
});

test('a long signal that threads share is the same in space and in frequency', async () => {
  const parameters = { input: noise([50_001], 'F64'), filter: noise([64], 'F64'), mode: 'full' };
  await expectNear(
    await run(vx.convolve1, { ...parameters, domain: 'spatial' }),
    await run(vx.fftConvolve1, parameters),
    1e-12,
  );
});

test("'auto' takes small and separable filters in space, and large ones in frequency", async () => {
  const input = noise([256, 256], 'F32');
  const usesTransforms = async (filter) => {
    const graph = here.context.createGraph();
    graph.keep(vx.convolve2(graph, { input, filter }).output);
    await graph.verify();
    // A transform holds three complex tensors, and two passes one real one.
    return graph.explain().scratchBytes > 16 * input.length;
  };
  const box = here.context.createTensor({ dims: [63, 63], type: 'F32', data: new Array(63 * 63).fill(1) });
  expect([await usesTransforms(noise([5, 5], 'F32')), await usesTransforms(box)]).toEqual([false, false]);
  expect(await usesTransforms(noise([63, 63], 'F32'))).toBe(true);
});

test('a filter of rank one runs as two passes', async () => {
  // Only two passes let the large values cancel before the small one meets them.
  const data = [0, 0, 0, 0, 0, 2 ** 30, -(2 ** 30), 0, 0, 0, 1, 0, 0, 0, 0, 0];
  const filter = { dims: [4, 4], data: new Array(16).fill(1) };
  const input = here.context.createTensor({ dims: [4, 4], type: 'F32', data });
  expect(await list(await run(vx.convolve2, { input, filter, mode: 'valid', domain: 'spatial' }))).toEqual([
    1,
  ]);
});

test('integers are rounded and saturated, and plain taps keep the precision of F64', async () => {
  const bytes = here.context.createTensor({ dims: [4], type: 'U8', data: [100, 100, 100, 250] });
  expect(await list(await run(vx.fir, { input: bytes, b: [0.7, 0.7] }))).toEqual([70, 140, 140, 245]);
  expect(await list(await run(vx.fir, { input: bytes, b: [2, -3] }))).toEqual([200, 0, 0, 200]);
  expect(await list(await run(vx.fir, { input: bytes, b: [2] }))).toEqual([200, 200, 200, 255]);
  expect(await list(await run(vx.fir, { input: Float64Array.of(1), b: [0.1] }))).toEqual([0.1]);
});

test('a sample that is not finite spoils only the values that depend on it', async () => {
  const input = Float32Array.of(1, Number.NaN, 3);
  const positions0 = [0, 0.5, 2, 1e30, -Infinity];
  expect(await list(await run(vx.approx1, { input, positions0, offGrid: 7 }))).toEqual([
    1,
    Number.NaN,
    3,
    7,
    7,
  ]);
  expect(await list(await run(vx.accum, { input }))).toEqual([1, Number.NaN, Number.NaN]);
});

test.each([
  [
    'convolve1',
    { input: [8, 2], filter: [3, 3] },
    {},
    "'input' is [8, 2] and 'filter' is [3, 3], but dimension 1",
  ],
  [
    'convolve2',
    { input: [4, 4], filter: [5, 2] },
    { mode: 'valid' },
    "[4, 4] and 'filter' is [5, 2], but in the mode 'valid'",
  ],
  [
    'convolve2Separable',
    { input: [4, 4], columnFilter: [2, 2], rowFilter: [3] },
    {},
    'one row or one column',
  ],
  ['iir', { input: [8, 2], b: [2], a: [2, 3] }, {}, "'a' is [2, 3]"],
  ['iir', { input: [8], b: [2] }, { a: [0, 1] }, "'a' starts with 0"],
  [
    'approx2',
    { input: [4, 4], positions0: [2], positions1: [3] },
    {},
    "'positions0' is [2] and 'positions1' is [3]",
  ],
  ['fft', { input: [8, 2] }, { dims: [4, 4] }, "'dims' is [4, 4]"],
  ['fft', { input: [2, 2, 2, 2, 2] }, {}, '4 dimensions at most'],
  ['fft', { input: [8] }, { dims: [2 ** 30] }, 'too long'],
  ['fft', { input: [8] }, { inPlace: true }, "'output' is F32, but must be C32"],
  ['fir', { input: [8] }, { b: { type: 'C32', data: [1, 0] } }, 'must be real'],
])('%s refuses %j %j at verify()', async (name, shapes, rest, message) => {
  const graph = here.context.createGraph();
  const tensors = Object.entries(shapes).map(([key, dims]) => [key, noise(dims, 'F32')]);
  vx[name](graph, { ...Object.fromEntries(tensors), ...rest });
  await expect(graph.verify()).rejects.toThrow(message);
});

test('a filter of another precision is refused', () =>
  expect(run(vx.convolve1, { input: noise([4], 'F32'), filter: noise([2], 'F64') })).rejects.toThrow(
    "'filter' is F64, but must be F32, as 'input' is F32",
  ));

test('a graph file keeps an offGrid of NaN', async () => {
  const graph = here.context.createGraph();
  graph.keep(vx.approx1(graph, { input: [1, 3], positions0: [0.5, 2], offGrid: Number.NaN }).output).name =
    'values';
  const loaded = here.context.loadGraph(JSON.stringify(graph));
  await loaded.process();
  expect(await list(loaded.outputs.values)).toEqual([2, Number.NaN]);
});
