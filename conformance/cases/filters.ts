import * as reference from '../reference/filters.js';
import { BORDERS, featureSet, kernelCases, SIZES, vx } from './tools.js';

const CONVOLUTION_SIZES = [
  [3, 3],
  [5, 3],
  [3, 7],
  [9, 9],
  [15, 15],
] as const;

export const filters = featureSet('Vision', [
  ...(['box3x3', 'gaussian3x3'] as const).map((name) =>
    kernelCases(vx[name], {
      vary: { size: SIZES, border: BORDERS },
      parameters: ({ size }, random) => ({ input: random.image(size) }),
      reference: ({ input }, { border }) => ({ output: reference[name](input, border) }),
    }),
  ),
  ...(['median3x3', 'erode3x3', 'dilate3x3'] as const).map((name) =>
    kernelCases(vx[name], {
      vary: { size: SIZES, format: ['U8', 'U1'], border: [...BORDERS, { constant: 1 }, { constant: 0 }] },
      where: ({ format, border }) => typeof border === 'string' || (format === 'U1') === border.constant <= 1,
      parameters: ({ size, format }, random) => ({ input: random.image(size, format) }),
      reference: ({ input }, { border }) => ({ output: reference[name](input, border) }),
    }),
  ),
  kernelCases(vx.sobel3x3, {
    vary: { size: SIZES, border: BORDERS },
    parameters: ({ size }, random) => ({ input: random.image(size) }),
    reference: ({ input }, { border }) => reference.sobel3x3(input, border),
  }),
  kernelCases(vx.convolve, {
    vary: {
      size: SIZES,
      taps: CONVOLUTION_SIZES,
      format: ['U8', 'S16'],
      border: BORDERS,
      asObject: [true, false],
    },
    where: ({ size, taps }) => size.width < 100 || taps[0] < 9,
    parameters({ size, taps: [columns, rows], format, asObject }, random) {
      const value = { coefficients: random.values('S16', columns * rows), scale: 2 ** random.integer(9, 17) };
      const convolution = asObject
        ? { kind: 'convolution', columns, rows, value }
        : { columns, rows, ...value };
      return { input: random.image(size), convolution, output: { format } };
    },
    reference: ({ input, convolution }, { border, format }) => ({
      output: reference.convolve(
        input,
        'coefficients' in convolution ? convolution : { ...convolution, ...convolution.value },
        border,
        format,
      ),
    }),
  }),
]);
