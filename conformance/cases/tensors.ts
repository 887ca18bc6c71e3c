// Conformance cases for the tensor kernels.
import * as reference from '../reference/tensors.js';
import { expectSame, featureSet, kernelCases, Random, rule, toObject, vx } from './tools.js';

const OVERFLOWS = ['saturate', 'wrap'] as const;
const TYPES = ['C32', 'Q78', 'F32', 'U8', 'S8', 'U16', 'S16', 'U32', 'S32', 'B8', 'U64', 'S64', 'F64', 'C64'];
const DIMS = [[19, 3, 2], [1], [67], [3, 2, 2, 5]];

/** The dims of two operands. They go by `size`, so that each is used but not paired with the rest. */
const SHAPES = [
  [
    [19, 1, 3, 2],
    [1, 4, 3],
  ],
  [
    [17, 3],
    [17, 3],
  ],
  [
    [33, 2, 3],
    [33, 1, 3],
  ],
  [[5, 4], [1]],
  [
    [1, 3, 1, 2, 1, 2],
    [1, 1, 2, 2, 3, 1],
  ],
  [[1], [1]],
  [[211, 130], [211]],
];

/** The types of a, b and the output. */
const FLOATS = [
  ['C32', 'C32', 'C32'],
  ['F32', 'C32', 'C32'],
  ['F32', 'Q78', 'F32'],
  ['C32', 'F32', 'C32'],
  ['C64', 'C64', 'C64'],
  ['F64', 'C32', 'C64'],
  ['C64', 'U8', 'C64'],
  ['F64', 'F64', 'F64'],
];
const alike = (...types: string[]): string[][] => types.map((type) => [type, type, type]);

const roundingError = (type: string): number =>
  /^[FC]/.test(type) ? (type.endsWith('64') ? 1e-14 : 1e-6) : 0;
const ofLargest = (type: string): { ofLargest: number } => ({ ofLargest: roundingError(type) });

export const tensors = featureSet('Enhanced Vision', [
  ...(['tensorAdd', 'tensorSubtract'] as const).map((name) =>
    kernelCases(vx[name], {
      vary: {
        size: SHAPES,
        types: [...alike('Q78'), ...FLOATS, ...alike('U8', 'S8', 'U16', 'U32', 'S32')],
        overflow: OVERFLOWS,
      },
      parameters: ({ size, types, overflow }, random) => ({
        a: random.tensor(size[0], types[0]),
        b: random.tensor(size[1], types[1]),
        overflow,
      }),
      reference: ({ a, b, overflow }, { types }) => ({
        output: reference.arithmetic(name, a, b, types[2], { overflow }),
      }),
      tolerance: ({ types }) => ofLargest(types[2]),
      softwareCases: 2,
    }),
  ),
  kernelCases(vx.tensorMultiply, {
    vary: {
      size: SHAPES,
      types: [...alike('Q78'), ...FLOATS, ...alike('U8', 'S8', 'U16', 'S16')],
      overflow: ['wrap', 'saturate'],
      rounding: ['even', 'zero'],
      scale: [1, 1 / 128, -1 / 32_768],
    },
    parameters: ({ size, types, overflow, rounding, scale }, random) => ({
      a: random.tensor(size[0], types[0]),
      b: random.tensor(size[1], types[1]),
      scale: { kind: 'scalar', type: 'F32', value: scale / 2 ** random.integer(0, 1) },
      overflow,
      rounding,
    }),
    reference: ({ a, b, scale, ...policy }, { types }) => ({
      output: reference.arithmetic('tensorMultiply', a, b, types[2], { ...policy, scale: scale.value }),
    }),
    tolerance: ({ types }) => ofLargest(types[2]),
  }),
  kernelCases(vx.tensorDivide, {
    vary: { size: SHAPES, types: [...FLOATS, ['S16', 'U8', 'F32']] },
    parameters: ({ size, types }, random) => ({
      a: random.tensor(size[0], types[0]),
      b: random.tensor(size[1], types[1], [1, 9]),
    }),
    reference: ({ a, b }, { types }) => ({
      output: reference.arithmetic('tensorDivide', a, b, types[2], {}),
    }),
    tolerance: ({ types }) => ofLargest(types[2]),
    where: ({ size, types }) => size === SHAPES[0] || types === FLOATS[0] || types === FLOATS[4],
    softwareCases: 2,
  }),
  kernelCases(vx.tensorMagnitude, {
    vary: { size: DIMS, type: ['C32', 'Q78', 'F32', 'C64', 'F64', 'S64'] },
    parameters: ({ size, type }, random) => ({ input: random.tensor(size, type) }),
    reference: ({ input }) => ({ output: reference.tensorMagnitude(input) }),
    tolerance: ({ type }) => ({ relative: roundingError(type) }),
    softwareCases: 1,
  }),
  kernelCases(vx.tensorCast, {
    vary: { size: DIMS, from: TYPES, to: [...TYPES.slice(1), TYPES[0]] },
    parameters: ({ size, from, to }, random) => ({
      input: random.tensor(
        size,
        from,
        /^[FC]/.test(from) ? (to.endsWith('8') ? [-300, 300] : [-5e9, 5e9]) : undefined,
      ),
      output: { type: to },
    }),
    reference: ({ input }, { to }) => ({ output: reference.tensorCast(input, to) }),
  }),
  kernelCases(vx.tensorConvertDepth, {
    vary: {
      size: DIMS,
      from: ['Q78', 'U8', 'S8', 'S16'],
      to: ['U8', 'Q78', 'S8', 'F32'],
      overflow: ['wrap', 'saturate'],
    },
    parameters: ({ size, from, to, overflow }, random) => ({
      input: random.tensor(size, from),
      overflow,
      norm: { kind: 'scalar', type: 'F32', value: random.integer(1, 7) / 2 },
      offset: { kind: 'scalar', type: 'F32', value: random.integer(-128, 128) },
      output: { type: to },
    }),
    reference: ({ input, overflow, norm, offset }, { to }) => ({
      output: reference.tensorConvertDepth(input, to, overflow, norm.value, offset.value),
    }),
    tolerance: ({ to }) => ({ relative: roundingError(to) }),
    softwareCases: 2,
  }),
  kernelCases(vx.tensorTableLookup, {
    vary: { size: DIMS, type: ['Q78', 'U8', 'S16'], count: [201, 256, 1] },
    parameters({ size, type, count }, random) {
      const entries = type === 'U8' ? 'U8' : 'S16';
      return {
        input: random.tensor(size, type, type === 'U8' ? undefined : [-140, 140]),
        table: { kind: 'lut', type: entries, count, value: random.values(entries, count) },
      };
    },
    reference: ({ input, table }) => ({ output: reference.tensorTableLookup(input, table.value) }),
    softwareCases: 2,
  }),
  kernelCases(vx.tensorTranspose, {
    vary: {
      size: [
        [19, 2, 17, 3],
        [1, 3, 2, 1],
        [141, 133, 1, 1],
      ],
      type: ['U8', 'C32', 'Q78', 'F32', 'C64'],
      swap: [
        [2, 0],
        [1, 3],
        [0, 1],
        [2, 3],
        [1, 1],
      ],
    },
    where: ({ size, swap }) => size[0] < 100 || swap[0] === 0,
    parameters: ({ size, type, swap: [dim1, dim2] }, random) => ({
      input: random.tensor(size, type),
      dim1,
      dim2,
    }),
    reference: ({ input, dim1, dim2 }) => ({ output: reference.tensorTranspose(input, dim1, dim2) }),
    softwareCases: 2,
  }),
  kernelCases(vx.tensorMatrixMultiply, {
    vary: {
      size: [
        [9, 5, 19],
        [1, 1, 1],
        [4, 1, 8],
        [70, 67, 3],
      ],
      type: ['Q78', 'C32', 'F32', 'U8', 'S8', 'F64', 'C64'],
      transposed: ['ac', 'b', ''],
      hasAddend: [true, false],
    },
    parameters({ size: [columns, rows, depth], type, transposed, hasAddend }, random) {
      const bounds = ({ U8: [0, 6], S8: [-6, 6], Q78: [-2000, 2000] } as const)[type as 'U8'];
      const matrix = (name: string, ...dims: number[]): reference.PlainTensor =>
        random.tensor(transposed.includes(name) ? dims.reverse() : dims, type, bounds);
      return {
        a: matrix('a', depth, rows),
        b: matrix('b', columns, depth),
        c: hasAddend ? matrix('c', columns, rows) : undefined,
        transposeA: transposed.includes('a'),
        transposeB: transposed.includes('b'),
        transposeC: transposed.includes('c'),
      };
    },
    reference({ a, b, c, transposeA, transposeB, transposeC }) {
      const used = (matrix: reference.PlainTensor, isTransposed: boolean): reference.PlainTensor =>
        reference.tensorTranspose(matrix, 0, Number(isTransposed));
      return {
        output: reference.tensorMatrixMultiply(
          used(a, transposeA),
          used(b, transposeB),
          c && used(c, transposeC),
        ),
      };
    },
    tolerance: ({ type }) => ofLargest(type),
  }),
  rule(
    'products and transposes that span several tiles, and a sum that spans several dispatches',
    async (context) => {
      const random = new Random('tiles');
      for (const [type, columns, rows, depth] of [
        ['F32', 35, 34, 19],
        ['Q78', 5, 3, 2100],
      ] as const) {
        const whole = (dims: number[]) => ({ ...random.tensor(dims, 'S16', [-99, 99]), type });
        const [a, b] = [whole([depth, rows]), whole([columns, depth])];
        const factors = { a: toObject(context, a), b: toObject(context, b) };
        const { output } = await context.run(vx.tensorMatrixMultiply, factors as never);
        await expectSame(`the product of ${type}`, output, reference.tensorMatrixMultiply(a, b).value);
      }
      const bytes = random.tensor([37, 2, 36], 'U8');
      const { output } = await context.run(vx.tensorTranspose, {
        input: toObject(context, bytes) as vx.Tensor,
        dim2: 2,
      });
      await expectSame('the transpose', output, reference.tensorTranspose(bytes, 0, 2).value);
    },
  ),
]);
