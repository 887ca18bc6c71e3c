// The kernels of OpenVX on the formats that it lacks: 16 bits, floats, colour and alpha.

import { whiteOf } from '../reference/depths.js';
import { canny } from '../reference/detectors/canny.js';
import { histogram } from '../reference/histograms.js';
import * as grey from '../reference/index.js';
import { generate, isFloat, joinChannels, splitChannels } from '../reference/picture.js';
import * as reference from '../reference/widened.js';
import {
  BORDERS,
  featureSet,
  kernelCases,
  type Picture,
  type Random,
  SIZES,
  type Size,
  vx,
} from './tools.js';

const INTEGERS = ['RGBA16', 'RGB', 'U16', 'S16', 'RGBX', 'RGBA', 'RGB16'] as const;
const FORMATS = ['RGBA', 'F32', 'RGBA16', 'RGB', 'U16', 'S16', 'RGBX', 'RGB16', 'RGBF32'] as const;
const SMALL = SIZES.slice(0, 5);
/** Two sizes are enough where the formats are all that is new. */
const FEW = SIZES.slice(0, 2);
const border = BORDERS.slice(0, 2);

type Format = Picture['format'];

/** For a sum of pixels: exact in integers, but for the division by alpha. */
const nearly = ({ format }: { format: Format }): number | { absolute: number; relative: number } =>
  isFloat(format) ? { absolute: 1e-5, relative: 1e-5 } : Number(format.startsWith('RGBA'));

const two = (random: Random, size: Size, format: Format, isGrey = false): { a: Picture; b: Picture } => {
  const b = random.image(size, format);
  return { a: random.image(size, format), b: isGrey ? splitChannels(b)[0] : b };
};

const operators = (['add', 'subtract', 'absDiff', 'min', 'max', 'and', 'or', 'xor'] as const).map((name) => {
  const hasOverflow = name === 'add' || name === 'subtract';
  return kernelCases(vx[name], {
    vary: {
      size: FEW,
      format: ['and', 'or', 'xor'].includes(name) ? INTEGERS : FORMATS,
      form: ['plain', 'grey b', 'wrap'],
    },
    where: ({ format, form }) =>
      form === 'wrap' ? hasOverflow && !isFloat(format) : form === 'plain' || format.startsWith('RGB'),
    parameters: ({ size, format, form }, random) => ({
      ...two(random, size, format, form === 'grey b'),
      ...(form === 'wrap' && { overflow: form }),
    }),
    reference: ({ a, b }, { form }) => ({
      output: reference.pointwise(a, b, reference.OPERATORS[name], form),
    }),
    softwareCases: 1,
  });
});

const pixelwise = [
  ...operators,
  kernelCases(vx.not, {
    vary: { size: FEW, format: INTEGERS },
    parameters: ({ size, format }, random) => ({ input: random.image(size, format) }),
    reference: ({ input }) => ({ output: reference.not(input) }),
    softwareCases: 1,
  }),
  kernelCases(vx.multiply, {
    vary: {
      size: FEW,
      format: ['RGBA16', 'RGBF32', 'U16', 'RGB', 'F32'],
      scale: [2 ** -15, 1 / 65_535, 1 / 255],
    },
    parameters: ({ size, format, scale }, random) => ({ ...two(random, size, format), scale }),
    reference: ({ a, b, scale }) => ({
      output: reference.pointwise(a, b, (p, q) => p * q * Math.fround(scale)),
    }),
    tolerance: ({ format, scale }) => (isFloat(format) ? { relative: 2e-7 } : Number(scale !== 2 ** -15)),
    softwareCases: 2,
  }),
  kernelCases(vx.weightedAverage, {
    vary: { size: FEW, format: FORMATS, alpha: [0.25, 0.3] },
    parameters: ({ size, format, alpha }, random) => ({ ...two(random, size, format), alpha }),
    reference: ({ a, b, alpha }) => ({ output: reference.weightedAverage(a, b, alpha) }),
    tolerance: ({ format }) => (isFloat(format) ? 2e-7 : 1),
    softwareCases: 1,
  }),
  kernelCases(vx.magnitude, {
    vary: { size: FEW, format: ['RGBF32', 'F32'] },
    parameters: ({ size, format }, random) => ({
      gradientX: random.image(size, format),
      gradientY: random.image(size, format),
    }),
    reference: ({ gradientX, gradientY }) => ({
      output: reference.pointwise(gradientX, gradientY, Math.hypot),
    }),
    tolerance: 1e-6,
    softwareCases: 1,
  }),
  kernelCases(vx.phase, {
    vary: { size: FEW, format: ['RGBF32', 'F32'] },
    // Clear of the angle at which 255 meets 0.
    parameters: ({ size, format }, random) => ({
      gradientX: random.image(size, format, [-1, 0.5]),
      gradientY: random.image(size, format, size.width > 20 ? [-1, -0.1] : [0, 1]),
    }),
    reference: ({ gradientX: x, gradientY: y }, { format }) => ({
      output: {
        ...x,
        format: format === 'F32' ? 'U8' : 'RGB',
        pixels: x.pixels.map(
          (across, at) => ((Math.atan2(y.pixels[at], across) * 128) / Math.PI + 256) % 256,
        ),
      },
    }),
    tolerance: 0.501,
    softwareCases: 1,
  }),
  kernelCases(vx.threshold, {
    vary: { size: FEW, format: FORMATS, limits: ['fractions', 'one', 'whole'] },
    parameters({ size, format, limits }, random) {
      const [lower, upper] = isFloat(format) ? [-0.25, 0.5] : [99.5, 150.5];
      const thresholds = {
        fractions: { lower, upper },
        one: upper,
        whole: { lower: Math.ceil(lower), upper: Math.ceil(upper) },
      };
      return {
        input: random.image(size, format, isFloat(format) ? undefined : [90, 160]),
        threshold: thresholds[limits],
      };
    },
    reference: ({ input, threshold }) => ({ output: reference.threshold(input, threshold) }),
    softwareCases: 2,
  }),
  kernelCases(vx.tableLookup, {
    vary: { size: FEW, format: INTEGERS.filter((format) => format !== 'S16') },
    parameters({ size, format }, random) {
      const [type, count] = whiteOf(format) > 255 ? ['U16', 60_000] : ['U8', 256];
      return {
        input: random.image(size, format),
        table: { kind: 'lut', type, count, value: random.values(type, count) },
      };
    },
    reference: ({ input, table: { value, count } }) => ({
      output: reference.pointwise(input, input, (level) => value[Math.min(level, count - 1)]),
    }),
    softwareCases: 1,
  }),
];

/** Coefficients that are a mean, a sharpening or a gradient, and some whose sum over 16 bits passes 32. */
const CONVOLUTIONS: Record<string, reference.Weights> = {
  mean: { columns: 5, rows: 3, coefficients: [1, 0, 2, 0, 1, 3, 4, 9, 1, 2, 0, 5, 1, 0, 3], scale: 32 },
  edges: { columns: 3, rows: 3, coefficients: [-3, 0, 1, -2, 1, 2, -1, 0, 3], scale: 4 },
  long: {
    columns: 3,
    rows: 3,
    coefficients: [32_767, -32_768, 31_001, 30_003, 32_767, -29_999, 32_000, 7, -1],
    scale: 2 ** 17,
  },
};

const filters = [
  ...(['box3x3', 'gaussian3x3'] as const).map((name) =>
    kernelCases(vx[name], {
      vary: { size: SMALL, format: FORMATS, border },
      parameters: ({ size, format }, random) => ({ input: random.image(size, format) }),
      reference: ({ input }, { border }) => ({
        output: reference.convolve(input, reference.BLURS[name], border),
      }),
      tolerance: nearly,
      softwareCases: 2,
    }),
  ),
  ...(['median3x3', 'erode3x3', 'dilate3x3'] as const).map((name) =>
    kernelCases(vx[name], {
      vary: { size: SMALL, format: FORMATS, border: BORDERS.slice(0, 1) },
      parameters: ({ size, format }, random) => ({ input: random.image(size, format) }),
      reference: ({ input }, { border }) => ({
        output: reference.eachChannel(input, (channel) => grey[name](channel, border)),
      }),
      softwareCases: 1,
    }),
  ),
  kernelCases(vx.sobel3x3, {
    vary: { size: FEW, format: FORMATS, border: BORDERS.slice(1, 2) },
    parameters: ({ size, format }, random) => ({ input: random.image(size, format) }),
    reference({ input }, { border }) {
      const channels = reference.counted(input, undefined);
      const floats = joinChannels(channels, channels.length > 1 ? 'RGBF32' : 'F32');
      const slope = (coefficients: number[]): Picture =>
        reference.convolve(floats, { columns: 3, rows: 3, coefficients, scale: 1 }, border);
      return {
        gradientX: slope([1, 0, -1, 2, 0, -2, 1, 0, -1]),
        gradientY: slope([1, 2, 1, 0, 0, 0, -1, -2, -1]),
      };
    },
    tolerance: 2e-6,
    softwareCases: 1,
  }),
  kernelCases(vx.convolve, {
    vary: {
      size: SMALL,
      format: ['S16', ...FORMATS.filter((format) => format !== 'S16')],
      weights: ['long', 'mean', 'edges'],
      border,
    },
    parameters({ size, format, weights }, random) {
      const { columns, rows, coefficients, scale } = CONVOLUTIONS[weights];
      return { input: random.image(size, format), convolution: { columns, rows, coefficients, scale } };
    },
    reference: ({ input, convolution }, { border }) => ({
      output: reference.convolve(input, convolution, border),
    }),
    tolerance: nearly,
  }),
  kernelCases(vx.bilateralFilter, {
    vary: { size: FEW, format: [...FORMATS, 'U8'], border: BORDERS.slice(1, 2) },
    parameters: ({ size, format }, random) => ({
      input: random.image(size, format),
      diameter: 3,
      sigmaSpace: 1.5,
      sigmaValues: 0.8 * whiteOf(format),
    }),
    reference: ({ input, ...options }, { border }) => ({
      output: reference.bilateralFilter(input, options, border),
    }),
    // The reference is not rounded.
    tolerance: ({ format }) => (isFloat(format) ? 1e-5 : 0.55),
    softwareCases: 2,
  }),
  kernelCases(vx.cannyEdgeDetector, {
    vary: {
      format: ['RGB', 'RGBF32', 'RGBA', 'U16', 'RGBA16', 'RGBX', 'RGB16', 'S16', 'F32'],
      gradient: [
        [3, 'l1'],
        [3, 'l2'],
        [7, 'l2'],
      ],
    },
    where: ({ format, gradient: [size] }) => size === 3 || format === 'RGB',
    parameters({ format, gradient: [gradientSize, norm] }, random) {
      const size = { width: 37, height: 19 };
      const channels = splitChannels(random.image(size, format)).map(() => random.scene(size));
      const gain = gradientSize === 3 ? 1 : 150;
      return {
        input: joinChannels(channels, format),
        threshold: { lower: 60 * gain, upper: 200 * gain },
        gradientSize,
        norm,
      };
    },
    reference({ input, threshold, ...options }) {
      const edges = canny(input, { ...threshold, ...options, border: 'replicate' });
      return { output: generate(edges, 'U8', (_x, _y, at) => 255 * edges.pixels[at]) };
    },
    softwareCases: 2,
  }),
];

const measured = {
  vary: { size: SIZES, format: FORMATS, channel: [undefined, 1] },
  where: ({ format, channel }: { format: Format; channel?: number }) => !channel || format.startsWith('RGB'),
  parameters: (
    { size, format, channel }: { size: Size; format: Format; channel?: number },
    random: Random,
  ) => ({
    input: random.image(size, format),
    channel,
  }),
  softwareCases: 2,
} as const;

const pooled = (input: Picture, channel: number | undefined): Picture => ({
  ...input,
  pixels: reference.counted(input, channel).flatMap(({ pixels }) => pixels),
});

const statistics = [
  kernelCases(vx.meanStdDev, {
    ...measured,
    reference: ({ input, channel }) => grey.meanStdDev(pooled(input, channel)),
    tolerance: ({ format }) => 1e-6 * whiteOf(format),
  }),
  kernelCases(vx.minMaxLoc, {
    ...measured,
    reference({ input, channel }) {
      const channels = reference.counted(input, channel);
      const results = (['min', 'max'] as const).flatMap((side) => {
        const extremes = generate(input, 'F32', (_x, _y, at) =>
          Math[side](...channels.map(({ pixels }) => pixels[at])),
        );
        return Object.entries(grey.minMaxLoc(extremes)).filter(([name]) => name.startsWith(side));
      });
      return Object.fromEntries(results.filter(([name]) => input.width < 100 || !name.endsWith('Locations')));
    },
  }),
  kernelCases(vx.histogram, {
    ...measured,
    parameters({ size, format, channel }, random) {
      const input = random.image(size, format, isFloat(format) ? [-60, 300] : undefined);
      const range = whiteOf(format) > 255 ? 60_001 : 246;
      // Whole floats lie on the edges of bins. None lies on the last edge, which differs from that of integers.
      return {
        input: {
          ...input,
          pixels: input.pixels.map((value) => (isFloat(format) ? Math.round(value) % 200 : value)),
        },
        channel,
        output: { bins: 41, offset: -20, range },
      };
    },
    reference: ({ input, channel, output: { bins, offset, range } }) => ({
      output: histogram(pooled(input, channel), bins, offset, range),
    }),
  }),
];

const ENHANCED = ['min', 'max', 'bilateralFilter'];

export const widened = [...pixelwise, ...filters, ...statistics].flatMap((cases) =>
  featureSet(ENHANCED.includes(cases.name) ? 'Enhanced Vision' : 'Vision', [cases]),
);
