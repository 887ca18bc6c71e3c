// Conformance cases for OpenVX's neighbourhood filters.
import * as reference from '../reference/filters.js';
import { BORDERS, expectSame, featureSet, kernelCases, Random, rule, SIZES, toObject, vx } from './tools.js';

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
  kernelCases(vx.nonLinearFilter, {
    vary: {
      size: SIZES,
      function: ['median', 'min', 'max'],
      taps: [
        [3, 3],
        [4, 2],
        [5, 5],
        [1, 9],
      ],
      format: ['U8', 'U1'],
      border: [{ constant: 1 }, 'mirror', 'undefined'],
      asObject: [true, false],
    },
    where: ({ size, taps }) => size.width < 100 || taps[0] === 3,
    parameters({ size, function: choice, taps: [columns, rows], format, asObject }, random) {
      const value = random.values('U8', columns * rows, [0, 3]).with(1, 255);
      const mask = asObject
        ? { kind: 'matrix', type: 'U8', columns, rows, value }
        : { columns, rows, data: value };
      return { input: random.image(size, format), function: choice, mask };
    },
    reference: ({ input, function: choice, mask }, { border }) => ({
      output: reference.nonLinearFilter(input, choice, { ...mask, value: mask.value ?? mask.data }, border),
    }),
    softwareCases: 2,
  }),
  rule('nonLinearFilter lays the origin of its mask on the pixel', async (context) => {
    const picture = new Random('origin').image({ width: 19, height: 9 });
    const [size, origin] = [
      { columns: 5, rows: 5 },
      { x: 1, y: 0 },
    ];
    const mask = context.createMatrixFromPattern({ pattern: 'disk', ...size, origin });
    const { output } = await context.run(vx.nonLinearFilter, { input: toObject(context, picture), mask });
    const shape = { ...size, value: Array.from(await mask.read()) };
    await expectSame(
      'output',
      output,
      reference.nonLinearFilter(picture, 'median', shape, 'undefined', origin),
    );
    await expectSame('its valid region', output.validRegion, { ...origin, width: 15, height: 5 });
  }),
]);
