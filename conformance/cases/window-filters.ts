// Conformance cases for the filters of any size.
import type { Border } from '../reference/picture.js';
import * as reference from '../reference/window-filters.js';
import { BORDERS, featureSet, kernelCases, type Picture, SIZES, vx } from './tools.js';

const FORMATS = ['RGBA', 'U8', 'F32', 'RGB', 'U16', 'S16', 'RGBX', 'RGB16', 'RGBA16', 'RGBF32'] as const;
const SMALL = SIZES.slice(0, -1);
type Format = Picture['format'];

/** Each format with one border, since every pair would take long and show no more. */
const vary = { size: SMALL, format: FORMATS, border: BORDERS };
const where = ({ format, border }: { format: Format; border: Border }): boolean =>
  FORMATS.indexOf(format as 'U8') % BORDERS.length === BORDERS.indexOf(border);
const withinRounding = ({ format }: { format: Format }): number => (format.includes('F32') ? 1e-4 : 1);
const common = { vary, where, tolerance: withinRounding, softwareCases: 2 };

const UNEVEN = [
  [0.125, 0, 0.25, 0.0625],
  [0.0625, 0.25, 0.125, 0.125],
];
const [ACROSS, DOWN] = [
  [0.5, 0.25, 0.125, 0.125],
  [0.25, 0.5, 0.25],
];

/** The weights of no derivative, the first and the second, by size. */
const SOBEL = {
  1: [
    [0, 1, 0],
    [-1, 0, 1],
    [1, -2, 1],
  ],
  3: [
    [1, 2, 1],
    [-1, 0, 1],
    [1, -2, 1],
  ],
  5: [
    [1, 4, 6, 4, 1],
    [-1, -2, 0, 2, 1],
    [1, 0, -2, 0, 1],
  ],
};
const sideFor = (format: Format): 1 | 3 | 5 => ([3, 5, 1] as const)[FORMATS.indexOf(format as 'U8') % 3];
const signed = (format: Format): Format =>
  format === 'U8' ? 'S16' : format.startsWith('RGB') ? 'RGBF32' : 'F32';
const derivatives = { vary, where, tolerance: { ofLargest: 1e-6 }, softwareCases: 1 };

const MASKS = {
  box: reference.box({ width: 5, height: 4 }),
  cross: [
    [0, 0, 1, 0, 0],
    [0, 0, 1, 0, 0],
    [1, 1, 1, 1, 1],
    [0, 0, 1, 0, 0],
  ],
  ellipse: [
    [0, 0, 1, 0, 0],
    [1, 1, 1, 1, 1],
    [1, 1, 1, 1, 1],
    [1, 1, 1, 1, 1],
  ],
  mask: [
    [1, 0, 0],
    [0, 1, 0],
    [0, 5, 1],
  ],
};
const OPERATIONS = ['close', 'erode', 'gradient', 'dilate', 'open', 'tophat', 'blackhat'] as const;

export const windowFilters = featureSet('Everyday', [
  kernelCases(vx.gaussianBlur, {
    ...common,
    parameters: ({ size, format }, random) => ({ input: random.image(size, format), sigma: 1.3 }),
    reference: ({ input, sigma }, { border }) => ({ output: reference.gaussianBlur(input, sigma, border) }),
  }),
  kernelCases(vx.boxBlur, {
    ...common,
    parameters: ({ size, format }, random) => ({
      input: random.image(size, format),
      size: { width: 12, height: 5 },
    }),
    reference: ({ input, size }, { border }) => ({
      output: reference.mean(input, reference.box(size, 1 / 60), border),
    }),
  }),
  kernelCases(vx.unsharpMask, {
    ...common,
    softwareCases: 1,
    parameters: ({ size, format }, random) => ({
      input: random.image(size, format),
      sigma: 0.8,
      amount: 0.75,
    }),
    reference: ({ input, sigma, amount }, { border }) => ({
      output: reference.unsharpMask(input, sigma, amount, border),
    }),
  }),
  kernelCases(vx.filter, {
    ...common,
    vary: { ...vary, asObject: [true, false] },
    parameters: ({ size, format, asObject }, random) => ({
      input: random.image(size, format),
      weights: asObject ? { kind: 'matrix', type: 'F32', columns: 4, rows: 2, value: UNEVEN.flat() } : UNEVEN,
    }),
    reference: ({ input }, { border }) => ({ output: reference.mean(input, UNEVEN, border) }),
  }),
  kernelCases(vx.separableFilter, {
    ...common,
    vary: { ...vary, asObject: [false, true] },
    parameters: ({ size, format, asObject }, random) => ({
      input: random.image(size, format),
      horizontal: asObject ? { kind: 'tensor', type: 'F32', dims: [4], value: ACROSS } : ACROSS,
      vertical: DOWN,
    }),
    reference: ({ input }, { border }) => ({
      output: reference.mean(input, reference.outer(ACROSS, DOWN), border),
    }),
  }),
  kernelCases(vx.gradient, {
    ...derivatives,
    parameters: ({ size, format }, random) => ({ input: random.image(size, format), size: sideFor(format) }),
    reference({ input, size }, { border, format }) {
      const [smooth, slope] = SOBEL[size];
      return {
        gradientX: reference.correlate(input, reference.outer(slope, smooth), border, signed(format)),
        gradientY: reference.correlate(input, reference.outer(smooth, slope), border, signed(format)),
      };
    },
  }),
  kernelCases(vx.laplacian, {
    ...derivatives,
    parameters: ({ size, format }, random) => ({ input: random.image(size, format), size: sideFor(format) }),
    reference({ input, size }, { border, format }) {
      const [smooth, , curve] = SOBEL[size];
      const rows = reference
        .outer(curve, smooth)
        .map((row, y) => row.map((own, x) => own + smooth[x] * curve[y]));
      return { output: reference.correlate(input, rows, border, signed(format)) };
    },
  }),
  kernelCases(vx.morphology, {
    vary: {
      size: SMALL,
      format: [...FORMATS, 'U1'],
      shape: ['ellipse', 'box', 'mask', 'cross'],
      operation: OPERATIONS,
    },
    where: ({ format, operation }) => OPERATIONS[(FORMATS.indexOf(format as 'U8') + 7) % 7] === operation,
    parameters: ({ size, format, shape, operation }, random) => ({
      input: random.image(size, format),
      operation,
      iterations: operation === 'erode' ? 2 : 1,
      ...(shape === 'mask' ? { shape: MASKS.mask } : { shape, size: { width: 5, height: 4 } }),
    }),
    reference: ({ input, iterations }, { shape, operation }) => ({
      output: reference.morphology(input, operation, MASKS[shape], iterations, 'undefined'),
    }),
    softwareCases: 2,
  }),
  kernelCases(vx.adaptiveThreshold, {
    vary: { size: SMALL, format: ['U8', 'U16', 'S16', 'F32'], method: ['mean', 'gaussian'], border: BORDERS },
    parameters: ({ size, format, method }, random) => ({
      input: random.image(size, format),
      size: 11,
      method,
      offset: { kind: 'scalar', type: 'F32', value: random.integer(1, 9) / (format === 'F32' ? 16 : 1) },
      invert: method === 'mean',
    }),
    reference({ input, offset, invert }, { method, border }) {
      const weights = method === 'mean' ? new Array(11).fill(1 / 11) : reference.gaussian(11, 2, false);
      return {
        output: reference.adaptiveThreshold(
          input,
          reference.outer(weights, weights),
          offset.value,
          invert,
          border,
        ),
      };
    },
    softwareCases: 2,
  }),
]);
