// Conformance cases for the signal-processing kernels.
import { convolution, outerProduct, recursion, runningSum } from '../reference/signal/filters.js';
import { fourier, resize, wholeSpectrum } from '../reference/signal/fourier.js';
import type { Complex, Grid } from '../reference/signal/grid.js';
import { interpolation } from '../reference/signal/interpolation.js';
import { entriesOf, matrixProduct } from '../reference/signal/sparse.js';
import { countOf, isComplex } from '../reference/tensors.js';
import {
  type Cases,
  expectRefusal,
  expectSame,
  featureSet,
  kernelCases,
  type Random,
  rule,
  type Sample,
  vx,
} from './tools.js';

type Dims = readonly number[];
type Tensor = ReturnType<Random['tensor']>;
type AnyKernel = Parameters<typeof kernelCases>[0];

const FLOATS = ['F32', 'C32', 'F64', 'C64'] as const;
const STORAGES = ['csr', 'csc', 'coo'] as const;
const SATURATED: Record<string, [number, number]> = { U8: [0, 255], S16: [-32_768, 32_767] };

const bitsOf = (type: string): string => (/64|[US]32/.test(type) ? '64' : '32');
const flat = (values: readonly Complex[], type: string): number[] =>
  values.flatMap((value) => (isComplex(type) ? [...value] : value[0]));

function toGrid({ dims, type, value }: Tensor): Grid {
  const values = Array.from(
    { length: countOf(dims) },
    (_, at): Complex => (isComplex(type) ? [value[2 * at], value[2 * at + 1]] : [value[at], 0]),
  );
  return { dims, values };
}

/** Integers are rounded and saturated. */
function toOutput({ dims, values }: Grid, type: string): { output: Sample } {
  const [least, most] = SATURATED[type] ?? [];
  const fitted = (value: number): number =>
    least === undefined ? value : Math.min(Math.max(Math.round(value), least), most);
  return { output: { kind: 'tensor', type, dims, value: flat(values, type).map(fitted) } };
}

const tolerance = ({ type }: { type: string }): { ofLargest: number; absolute: number } => ({
  ofLargest: type in SATURATED ? 0 : bitsOf(type) === '64' ? 1e-12 : 1e-5,
  absolute: 0,
});

// biome-ignore format: a table
const SHAPES: Dims[][] = [
  [[34, 3], [12], [1], [17], [256], [15, 9], [13, 2, 1, 2], [16, 64]],
  [[6, 17], [34, 34], [1, 1], [16, 8, 3], [7, 1, 2, 2]],
  [[4, 3, 5], [5, 6, 1], [2, 17, 2, 2]],
];

/** Sides to pad or cut to: one longer and one shorter in turn. */
const resized = (dims: Dims, rank: number): number[] =>
  dims.slice(0, rank).map((side, axis) => Math.max(1, side + ((side + axis) % 2 ? -2 : 3)));

const transformCases = (kernel: AnyKernel, sign: -1 | 1, fixedRank?: number): Cases =>
  kernelCases(kernel, {
    vary: {
      shape: fixedRank ? SHAPES[fixedRank - 1] : [[4, 3], [10], [2, 3, 4, 2]],
      type: ['C32', 'F32', 'C64', 'F64', 'U8'],
      how: ['plain', 'resized', 'in place'],
    },
    where: ({ type, how }) => how !== 'in place' || isComplex(type),
    parameters: ({ shape, type, how }, random) => ({
      input: random.tensor(shape, type),
      inPlace: how === 'in place',
      dims: how === 'resized' ? resized(shape, fixedRank ?? 3) : undefined,
      scale: how === 'resized' ? 0.25 : undefined,
    }),
    reference({ input, dims = [], scale }) {
      const [grid, rank] = [resize(toGrid(input), dims), fixedRank ?? Math.min(3, input.dims.length)];
      const factor = scale ?? (sign > 0 ? 1 / countOf(grid.dims.slice(0, rank)) : 1);
      return toOutput(fourier(grid, rank, sign, factor), `C${bitsOf(input.type)}`);
    },
    tolerance: ({ type }) => tolerance({ type: bitsOf(type) }),
    softwareCases: fixedRank === 1 ? 2 : 1,
  });

const realCases = (forward: AnyKernel, inverse: AnyKernel, rank: number): Cases[] => [
  kernelCases(forward, {
    vary: { shape: SHAPES[rank - 1].toReversed(), type: ['F32', 'F64', 'S16'], isResized: [false, true] },
    parameters: ({ shape, type, isResized }, random) => ({
      input: random.tensor(shape, type),
      dims: isResized ? resized(shape, rank) : undefined,
    }),
    reference({ input, dims = [] }) {
      const whole = fourier(resize(toGrid(input), dims), rank, -1, 1);
      return toOutput(resize(whole, [Math.floor(whole.dims[0] / 2) + 1]), `C${bitsOf(input.type)}`);
    },
    tolerance: ({ type }) => tolerance({ type: bitsOf(type) }),
    softwareCases: 1,
  }),
  kernelCases(inverse, {
    vary: { shape: SHAPES[rank - 1], type: ['C32', 'C64'], how: ['even', 'odd', 'resized'] },
    where: ({ shape, how }) => shape[0] > 1 || how !== 'even',
    parameters: ({ shape, type, how }, random) => ({
      input: random.tensor(shape, type),
      isOdd: how === 'odd',
      dims: how === 'resized' ? resized(shape, rank) : undefined,
    }),
    reference({ input, isOdd, dims = [2 * input.dims[0] - (isOdd ? 1 : 2)] }) {
      const whole = wholeSpectrum(resize(toGrid(input), dims), rank, dims[0]);
      return toOutput(
        fourier(whole, rank, 1, 1 / countOf(whole.dims.slice(0, rank))),
        `F${bitsOf(input.type)}`,
      );
    },
    tolerance,
    softwareCases: 1,
  }),
];

/** Inputs and filters, in each kind of batch. */
// biome-ignore format: a table
const PAIRS: [Dims, Dims][][] = [
  [[[70, 2], [4, 2]], [[41, 3], [5]], [[9], [3, 2]], [[3], [8]], [[6, 2], [1, 1, 3]], [[150], [140]]],
  [[[39, 5, 2], [3, 4]], [[7, 6], [4, 3, 2]], [[5, 4, 2], [2, 2, 2]], [[2, 3], [5, 5]]],
  [[[21, 3, 4], [3, 2, 3]], [[9, 3, 1], [3, 3, 1]], [[4, 3, 2, 2], [2, 1, 3]], [[3, 3, 2], [2, 2, 2, 2]]],
];

/** Whole taps for integers, so that no sum lies halfway between two results. */
const taps = (random: Random, dims: Dims, type: string): Tensor =>
  random.tensor(dims, type, type in SATURATED ? [type === 'U8' ? 0 : -1, 1] : undefined);
const signalOf = (random: Random, dims: Dims, type: string): Tensor =>
  random.tensor(dims, type, type === 'U8' ? [0, 90] : undefined);

const convolutionCases = (kernel: AnyKernel, domains: (string | undefined)[], rank?: number): Cases =>
  kernelCases(kernel, {
    vary: {
      shapes: rank ? PAIRS[rank - 1] : [PAIRS[1][1], PAIRS[0][2], PAIRS[2][2]],
      type: rank ? [...FLOATS, 'U8', 'S16'] : ['F32', 'C64'],
      mode: ['same', 'full', 'valid'],
      domain: domains,
    },
    where: ({ shapes: [input, filter], mode }) =>
      mode !== 'valid' || input.slice(0, rank ?? 3).every((side, axis) => side >= (filter[axis] ?? 1)),
    parameters: ({ shapes, type, mode, domain }, random) => ({
      input: signalOf(random, shapes[0], type),
      filter: taps(random, shapes[1], type),
      mode,
      ...(domain && { domain }),
    }),
    reference: ({ input, filter, mode }) =>
      toOutput(
        convolution(toGrid(input), toGrid(filter), rank ?? Math.min(3, input.dims.length), mode),
        input.type,
      ),
    tolerance,
    softwareCases: rank && domains.length > 1 ? 2 : 1,
  });

const DOMAINS = ['spatial', 'auto', 'frequency'];

const filters = [
  ...[vx.convolve1, vx.convolve2, vx.convolve3].map((kernel, index) =>
    convolutionCases(kernel, DOMAINS, index + 1),
  ),
  convolutionCases(vx.convolveN, DOMAINS),
  ...[vx.fftConvolve1, vx.fftConvolve2, vx.fftConvolve3].map((kernel, index) =>
    convolutionCases(kernel, [undefined], index + 1),
  ),
  convolutionCases(vx.fftConvolve, [undefined]),
  kernelCases(vx.convolve2Separable, {
    vary: {
      shape: [
        [40, 7, 2],
        [5, 4],
      ],
      type: [...FLOATS, 'S16'],
      mode: ['same', 'full', 'valid'],
    },
    parameters: ({ shape, type, mode }, random) => ({
      input: signalOf(random, shape, type),
      columnFilter: taps(random, [5], type),
      rowFilter: taps(random, [1, 4], type),
      mode,
    }),
    reference({ input, columnFilter, rowFilter, mode }) {
      const filter = outerProduct(toGrid(columnFilter), toGrid(rowFilter));
      return toOutput(convolution(toGrid(input), filter, 2, mode), input.type);
    },
    tolerance,
    softwareCases: 1,
  }),
  kernelCases(vx.fir, {
    vary: { shapes: PAIRS[0], type: [...FLOATS, 'S16'] },
    parameters: ({ shapes, type }, random) => ({
      input: signalOf(random, shapes[0], type),
      b: taps(random, shapes[1], type),
    }),
    reference: ({ input, b }) => toOutput(convolution(toGrid(input), toGrid(b), 1, 'causal'), input.type),
    tolerance,
    softwareCases: 1,
  }),
  kernelCases(vx.iir, {
    // biome-ignore format: a table
    vary: { shapes: [[[30, 5], [3], [4]], [[20], [2, 3], [3, 3]], [[2], [3], [5, 1, 2]], [[9], [1], [1]]], type: FLOATS },
    parameters({ shapes, type }, random) {
      const a = random.tensor(shapes[2], type, [-0.2, 0.2]);
      // A large first coefficient keeps the filter stable.
      for (let at = 0; at < a.value.length; at += shapes[2][0] * (isComplex(type) ? 2 : 1)) a.value[at] = 1.5;
      return { input: random.tensor(shapes[0], type), b: random.tensor(shapes[1], type), a };
    },
    reference: ({ input, b, a }) => toOutput(recursion(toGrid(input), toGrid(b), toGrid(a)), input.type),
    tolerance,
    softwareCases: 2,
  }),
  kernelCases(vx.accum, {
    vary: {
      shape: [[150, 3], [5, 4, 3, 2], [1], [1100, 2]],
      type: ['F32', 'U8', 'C32', 'S16', 'B8', 'F64', 'C64', 'S8', 'U16', 'U32', 'S32', 'U64', 'S64'],
      dim: [0, 1, 2, 3],
    },
    where: ({ shape, dim }) => shape[dim] !== 1100,
    parameters: ({ shape, type, dim }, random) => ({
      input: random.tensor(shape, type, { U32: [0, 1e6], S32: [-1e6, 1e6] }[type as string] as never),
      dim,
    }),
    reference: ({ input: { type }, input, dim }) =>
      toOutput(runningSum(toGrid(input), dim), type.replace('B', 'U').replace(/8|16/, '32')),
    tolerance: ({ type }) => (/^[FC]/.test(type) ? tolerance({ type }) : 0),
  }),
];

/** Positions in quarters, so that some are whole, halfway, at the ends and off the grid. */
function positions(random: Random, dims: Dims, type: string, side: number): Tensor {
  const tensor = random.tensor(dims, `F${bitsOf(type)}`);
  return {
    ...tensor,
    value: tensor.value.map((_, at) => (at === 1 ? Number.NaN : random.integer(-1, 4 * side - 3) / 4)),
  };
}

const METHODS = ['spline', 'cosine', 'nearest', 'lower', 'cubic', 'linear'] as const;

const interpolationCases = (kernel: AnyKernel, rank: number, shapes: [Dims, Dims][]): Cases =>
  kernelCases(kernel, {
    vary: {
      shapes,
      type: FLOATS,
      method: rank === 1 ? METHODS : METHODS.toReversed(),
    },
    parameters: ({ shapes: [dims, grid], type, method }, random) => ({
      input: random.tensor(dims, type),
      positions0: positions(random, grid, type, dims[0]),
      ...(rank > 1 && { positions1: positions(random, grid, type, dims[1]) }),
      method,
      offGrid: -2,
    }),
    reference({ input, positions0, positions1, method, offGrid }) {
      const grids = [positions0, ...(positions1 ? [positions1] : [])].map(toGrid);
      return toOutput(interpolation(toGrid(input), grids, method, offGrid), input.type);
    },
    tolerance,
  });

/** A dense matrix that is mostly zeros, and the same as a sparse one. */
function matrices(random: Random, dims: Dims, type: string, storage: (typeof STORAGES)[number]) {
  const noise = random.tensor(dims, type);
  const values = toGrid(noise).values.map((value): Complex => (random.number() < 0.4 ? value : [0, 0]));
  const dense = { ...noise, value: flat(values, type) };
  return { dense, sparse: asSparse(dense, storage) };
}

function asSparse(dense: Tensor, storage: (typeof STORAGES)[number]): Sample & { dense?: Tensor } {
  const { type, dims } = dense;
  const entries = entriesOf(toGrid(dense), storage);
  const value = { ...entries, values: flat(entries.values, type) };
  const sample = {
    kind: 'sparse',
    type,
    rows: dims[0],
    columns: dims[1],
    storage,
    capacity: countOf(dims),
    value,
  };
  // Not enumerable, so that it is no part of the description.
  return Object.defineProperty(sample, 'dense', { value: dense });
}

const sparseAxes = {
  shape: [
    [7, 19],
    [1, 1],
    [12, 3],
  ],
  type: FLOATS,
  storage: STORAGES,
} as const;
const denseOf = ({ dense }: { dense?: Tensor }): Tensor => dense as Tensor;

const sparse = [
  kernelCases(vx.denseToSparse, {
    vary: sparseAxes,
    parameters: ({ shape, type, storage }, random) => ({
      input: matrices(random, shape, type, storage).dense,
      storage,
    }),
    reference: ({ input, storage }) => ({ output: asSparse(input, storage) }),
  }),
  kernelCases(vx.sparseToDense, {
    vary: sparseAxes,
    parameters: ({ shape, type, storage }, random) => ({
      input: matrices(random, shape, type, storage).sparse,
    }),
    reference: ({ input }) => ({ output: denseOf(input) }),
  }),
  kernelCases(vx.convertSparse, {
    vary: { ...sparseAxes, to: STORAGES },
    parameters: ({ shape, type, storage, to }, random) => ({
      input: matrices(random, shape, type, storage).sparse,
      storage: to,
    }),
    reference: ({ input, storage }) => ({ output: asSparse(denseOf(input), storage) }),
  }),
  kernelCases(vx.sparseMultiply, {
    vary: { ...sparseAxes, columns: [[3], []] },
    parameters: ({ shape, type, storage, columns }, random) => ({
      a: matrices(random, shape, type, storage).sparse,
      b: random.tensor([shape[1], ...columns], type),
    }),
    reference: ({ a, b }) => toOutput(matrixProduct(toGrid(denseOf(a)), toGrid(b)), b.type),
    tolerance,
  }),
];

export const signal = featureSet('Signal', [
  ...[vx.fft, vx.fft2, vx.fft3].map((kernel, index) => transformCases(kernel, -1, index + 1)),
  ...[vx.ifft, vx.ifft2, vx.ifft3].map((kernel, index) => transformCases(kernel, 1, index + 1)),
  transformCases(vx.dft, -1),
  transformCases(vx.idft, 1),
  ...realCases(vx.fftR2C, vx.fftC2R, 1),
  ...realCases(vx.fft2R2C, vx.fft2C2R, 2),
  ...realCases(vx.fft3R2C, vx.fft3C2R, 3),
  ...filters,
  // biome-ignore format: a table
  interpolationCases(vx.approx1, 1, [[[9, 2], [23]], [[5, 3], [6, 3]], [[1], [9]]]),
  // biome-ignore format: a table
  interpolationCases(vx.approx2, 2, [[[6, 5, 2], [7, 3]], [[4, 3, 2], [5, 2, 2]], [[1, 2], [3, 3]]]),
  ...sparse,
  rule(
    'a filter that is a column times a row, and then is not, gives exact sums both times',
    async (context) => {
      const [column, row] = [
        [3, 5, 0, -7],
        [9, 15, 21, 6],
      ];
      const product = row.flatMap((b) => column.map((a) => a * b));
      const input = {
        kind: 'tensor',
        type: 'F32',
        dims: [9, 5],
        value: Array.from({ length: 45 }, (_, at) => (at * at) % 11),
      } as const;
      const graph = context.createGraph();
      const filter = context.createTensor({ type: 'F32', dims: [4, 4] });
      const { type, dims, value: data } = input;
      const output = graph.keep(
        vx.convolve2(graph, { input: { type, dims, data }, filter, domain: 'spatial' }).output,
      );
      for (const value of [product, product.with(5, 1), product]) {
        filter.write(value);
        await graph.process();
        const wanted = convolution(toGrid(input), toGrid({ ...input, dims: [4, 4], value }), 2, 'same');
        await expectSame('output', output, toOutput(wanted, type).output);
      }
    },
  ),
  rule('long lines are summed to their ends by accum, iir and sparseMultiply', async (context) => {
    const LENGTH = 70_001;
    const ones = (dims: number[]): vx.Tensor<'F32'> =>
      context.createTensor({ type: 'F32', dims, data: new Float32Array(countOf(dims)).fill(1) });
    const counting = (length: number, repeats = 1): number[] =>
      Array.from({ length: length * repeats }, (_, at) => 1 + Math.floor(at / repeats));
    const line = ones([LENGTH]);
    await expectSame('accum', (await context.run(vx.accum, { input: line })).output, counting(LENGTH));
    const down = await context.run(vx.accum, { input: ones([3, 1100]), dim: 1 });
    await expectSame('accum down columns', down.output, counting(1100, 3));
    const recursive = await context.run(vx.iir, { input: line, b: [1], a: [1, -1] });
    await expectSame('iir', recursive.output, counting(LENGTH));
    // Row 0 has all the entries but one, which is in a row of a later workgroup.
    const rowIndices = [0, ...new Array(259).fill(LENGTH - 1), LENGTH];
    const a = context.createSparse({
      rows: 260,
      columns: 1,
      values: line,
      rowIndices,
      columnIndices: new Int32Array(LENGTH),
    });
    const product = await context.run(vx.sparseMultiply, { a, b: [2] });
    await expectSame('sparseMultiply', product.output, [2 * (LENGTH - 1), ...new Array(258).fill(0), 2]);
  }),
  rule('shared sparse indices that go wrong after verify() fail the run', async (context) => {
    const columnIndices = context.createTensor({ type: 'S32', dims: [2], data: [0, 1] });
    const a = context.createSparse({
      rows: 2,
      columns: 2,
      values: [2, 3],
      rowIndices: [0, 1, 2],
      columnIndices,
    });
    const graph = context.createGraph();
    const output = graph.keep(vx.sparseMultiply(graph, { a, b: [10, 100] }).output);
    await graph.process();
    await expectSame('output', output, [20, 300]);
    columnIndices.write([0, 2]);
    await expectRefusal('A column out of range', 'VX_ERROR_INVALID_VALUE', () => graph.process());
    columnIndices.write([1, 0]);
    await graph.process();
    await expectSame('output', output, [200, 30]);
  }),
]);
