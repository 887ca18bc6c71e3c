// Conformance cases for the control-flow kernels.
import { scalarOperation } from '../reference/control.js';
import { featureSet, kernelCases, type Picture, type Random, type Sample, vx } from './tools.js';

const scalar = (type: string, random: Random): Sample<number | boolean> & { type: string } => {
  const [value] = random.values(type, 1, type.startsWith('F') ? [-300, 300] : undefined);
  return { kind: 'scalar', type, value: type === 'B8' ? value === 1 : value };
};

/** An object of each kind, with new contents at each call. */
const OBJECTS: Record<string, (random: Random) => Picture | Sample> = {
  NV12: (random) => random.image({ width: 18, height: 4 }, 'NV12'),
  array: (random) => ({
    kind: 'array',
    type: 'point',
    capacity: 9,
    value: random.values('U32', random.integer(0, 9)).map((x, y) => ({ x, y })),
  }),
  pyramid: (random) => ({
    kind: 'pyramid',
    levels: 2,
    scale: 0.5,
    width: 18,
    height: 6,
    format: 'U8',
    value: [random.image({ width: 18, height: 6 }), random.image({ width: 9, height: 3 })],
  }),
  ...Object.fromEntries(
    (['U1', 'S16', 'F32', 'RGB', 'RGBA16', 'RGBF32', 'UYVY'] as const).map((format) => [
      format,
      (random: Random) => random.image({ width: 22, height: 3 }, format),
    ]),
  ),
  tensor: (random) => random.tensor([5, 2, 3], 'C32'),
  doubles: (random) => random.tensor([5, 3], 'C64'),
  scalar: (random) => scalar('S16', random),
  double: (random) => scalar('F64', random),
  matrix: (random) => ({ kind: 'matrix', type: 'F32', columns: 3, rows: 2, value: random.values('F32', 6) }),
  convolution: (random) => ({ kind: 'convolution', columns: 3, rows: 3, value: random.values('S16', 9) }),
  lut: (random) => ({ kind: 'lut', type: 'U8', count: 21, value: random.values('U8', 21) }),
  distribution: (random) => ({
    kind: 'distribution',
    bins: 5,
    offset: 0,
    range: 10,
    value: random.values('U32', 5),
  }),
  threshold: (random) => ({
    kind: 'threshold',
    type: 'binary',
    inputFormat: 'U8',
    outputFormat: 'U8',
    value: { value: random.integer(0, 255), trueValue: random.integer(0, 255) },
  }),
  remap: (random) => ({
    kind: 'remap',
    width: 3,
    height: 2,
    sourceWidth: 4,
    sourceHeight: 4,
    value: random.values('F32', 12),
  }),
  userData: (random) => ({ kind: 'userData', typeName: 'settings', size: 7, value: random.values('U8', 7) }),
  objectArray: (random) => ({ kind: 'objectArray', value: [scalar('U8', random), scalar('U8', random)] }),
};

const LOGIC = ['nand', 'and', 'or', 'xor'];
const COMPARISONS = ['less', 'equal', 'notEqual', 'lessOrEqual', 'greater', 'greaterOrEqual'];
const ARITHMETIC = ['modulus', 'add', 'subtract', 'multiply', 'divide', 'min', 'max'];

export const control = featureSet('Enhanced Vision', [
  kernelCases(vx.copy, {
    vary: { object: Object.keys(OBJECTS) },
    parameters: ({ object }, random) => ({ input: OBJECTS[object](random) }),
    reference: ({ input }) => ({ output: input }),
  }),
  kernelCases(vx.select, {
    vary: { object: Object.keys(OBJECTS), draw: [1, 2] },
    parameters: ({ object }, random) => ({
      condition: scalar('B8', random),
      whenTrue: OBJECTS[object](random),
      whenFalse: OBJECTS[object](random),
    }),
    reference: ({ condition, whenTrue, whenFalse }) => ({ output: condition.value ? whenTrue : whenFalse }),
  }),
  kernelCases(vx.scalarOperation, {
    vary: {
      operation: [...ARITHMETIC, ...COMPARISONS, ...LOGIC],
      types: [
        ['S32', 'S16', 'S32'],
        ['F32', 'U8', 'F32'],
        ['U32', 'U32', 'S8'],
        ['U32', 'S32', 'S64'],
        ['U64', 'U16', 'F32'],
        ['F32', 'S32', 'U8'],
        ['F64', 'F32', 'F64'],
        ['B8', 'B8', 'B8'],
      ],
    },
    where: ({ operation, types: [a] }) =>
      LOGIC.includes(operation) === (a === 'B8') && !(operation === 'modulus' && a.startsWith('F')),
    parameters: ({ operation, types: [a, b, type] }, random) => ({
      operation,
      a: scalar(a, random),
      b: scalar(b, random),
      output: { type: ARITHMETIC.includes(operation) ? type : 'B8' },
    }),
    reference: ({ operation, a, b, output }) => ({ output: scalarOperation(operation, a, b, output.type) }),
    tolerance: ({ types }) => ({ relative: types[2] === 'F32' ? 1e-6 : 0 }),
  }),
]);
