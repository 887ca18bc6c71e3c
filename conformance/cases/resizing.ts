// Resizing, warping, flipping, cropping and a model's tensors, and OpenVX's geometry on the formats that it lacks.
import { colorConvert } from '../reference/colour.js';
import { type Border, joinChannels, splitChannels } from '../reference/picture.js';
import * as reference from '../reference/resizing.js';
import {
  BORDERS,
  difference,
  featureSet,
  kernelCases,
  type Picture,
  type Random,
  SIZES,
  type Size,
  vx,
} from './tools.js';

const FORMATS = ['RGBA', 'U8', 'RGB', 'F32', 'RGBA16', 'U16', 'S16', 'RGBX', 'RGB16', 'RGBF32'] as const;
const SMALL = SIZES.slice(0, -1);
const INTERPOLATIONS = ['bilinear', 'cubic', 'nearest'] as const;

/** Takes each of `values` in turn as `keys` vary, so that an axis need not be paired with all the rest. */
const chosenBy = <T>(values: readonly T[], ...keys: unknown[]): T =>
  values[
    [...JSON.stringify(keys)].reduce((sum, letter) => (7 * sum + letter.charCodeAt(0)) % 1009, 0) %
      values.length
  ];

/** Compares what can be seen: the colour of a nearly transparent pixel is a quotient of small numbers. */
function differenceOf(found: Picture, wanted: Picture, levels = 1): string | undefined {
  const tolerance = found.format.endsWith('F32')
    ? { absolute: 2e-5, relative: 2e-5 }
    : levels * (found.format.startsWith('RGBA') ? 2 : 1);
  return difference(reference.overBlack(found), reference.overBlack(wanted), tolerance);
}

const moved = (
  input: Picture,
  size: Size,
  source: (x: number, y: number) => number[],
  border: Border = 'undefined',
) => ({
  output: reference.sampleAt(
    input,
    size,
    source,
    'nearest',
    input.format === 'U1' && typeof border === 'object' ? { constant: 1 } : border,
  ),
});

/** From the output to the input. Its numbers and those of its inverse are exact in binary, and no pixel falls on a half. */
function backwardsOf(random: Random): number[][] {
  const [shear, slant, x, y] = [1, 1, 12, 4].map((reach) => random.integer(-reach, reach) / 4);
  return [
    [0.5, shear / 2, x + 1 / 64],
    [2 * slant, 2 + 2 * shear * slant, y + 1 / 64],
  ];
}

const applied =
  (rows: readonly number[][]) =>
  (x: number, y: number): number[] =>
    rows.map(([a, b, c]) => a * x + b * y + c);

const matrixOf = (rows: readonly number[][], type = 'F64') => ({
  kind: 'matrix',
  type,
  columns: rows[0].length,
  rows: rows.length,
  value: rows.flat(),
});

const fitted = (fit: string, background: number) => (fit === 'contain' ? { fit, background } : { fit });

const NORMALISING = { scale: 1 / 255, mean: [0.5, 0.25, 0.125, 0], std: 0.5 };

export const resizing = featureSet('Everyday', [
  kernelCases(vx.resize, {
    vary: {
      size: SIZES,
      format: FORMATS,
      method: ['lanczos', 'cubic', 'linear', 'area', 'nearest'],
      border: BORDERS,
    },
    where: ({ size, format }) => size.width < 100 || format === 'U8',
    parameters({ size, format, method, border }, random) {
      const [width, height] = chosenBy(
        [
          [19, 7],
          [46, 29],
          [4, 2],
          [1, 13],
        ],
        format,
        method,
        border,
      );
      // Which pixel is nearest to a tie is a matter of rounding.
      const fits =
        method === 'nearest' || method === 'area' ? ['stretch'] : ['stretch', 'contain', 'cover', 'inside'];
      const sides = fits.length === 1 ? { width: width | 1, height: height | 1 } : { width, height };
      const own = fits.length === 1 ? { width: size.width | 1, height: size.height | 1 } : size;
      return {
        input: random.image(own, format),
        ...sides,
        method,
        ...fitted(chosenBy(fits, size, format, border), 9),
      };
    },
    check: ({ output }: { output: Picture }, { input, ...how }, { border }) =>
      differenceOf(output, reference.resize(input, how, border)),
  }),
  kernelCases(vx.toTensor, {
    vary: { format: ['NV12', ...FORMATS, 'YUYV', 'IYUV', 'NV21', 'UYVY', 'YUV4'], layout: ['chw', 'hwc'] },
    parameters({ format, layout }, random) {
      const pick = <T>(...values: T[]): T => chosenBy(values, format, layout, values);
      const count = format.startsWith('RGB') || format.length > 3 ? 3 : 1;
      return {
        input: random.image(pick({ width: 38, height: 12 }, { width: 6, height: 22 }), format),
        ...{
          width: pick(17, 21, 3),
          height: pick(9, 16),
          ...fitted(pick('contain', 'stretch', 'cover'), 114),
        },
        ...{
          method: pick('linear', 'cubic'),
          antialias: pick(false, true, false),
          layout,
          order: pick('rgb', 'bgr'),
        },
        ...{ ...NORMALISING, mean: NORMALISING.mean.slice(0, count) },
      };
    },
    reference({ input, ...how }) {
      const isYuv = input.format.length === 4 && !input.format.startsWith('RGB');
      const colours = splitChannels(isYuv ? colorConvert(input, 'RGB') : input).slice(0, 3);
      const channels = colours.map((channel) => reference.resize(channel, how, 'undefined'));
      const format = colours.length === 1 ? input.format : 'RGB';
      return {
        output: { kind: 'tensor', type: 'F32', ...reference.toTensor(joinChannels(channels, format), how) },
      };
    },
    tolerance: ({ format }) =>
      format.endsWith('F32') ? 1e-5 : (format.length === 4 ? 2.01 : 1.01) / 255 / NORMALISING.std,
  }),
  kernelCases(vx.fromTensor, {
    vary: {
      size: SMALL,
      format: ['RGB', 'U8', 'RGBA', 'F32', 'RGB16', 'RGBF32'],
      layout: ['chw', 'hwc'],
      order: ['bgr', 'rgb'],
    },
    parameters({ size: { width, height }, format, layout, order }, random) {
      const count = format === 'RGBA' ? 4 : format.startsWith('RGB') ? 3 : 1;
      const input = random.tensor(
        layout === 'chw' ? [width, height, count] : [count, width, height],
        'F32',
        [-1.5, 1.5],
      );
      return {
        input,
        layout,
        order,
        ...NORMALISING,
        mean: NORMALISING.mean.slice(0, count),
        output: { format },
      };
    },
    reference: ({ input, ...how }, { size, format }) => ({
      output: reference.fromTensor(input.value, { ...size, format, pixels: [] }, how),
    }),
    tolerance: ({ format }) => (format.endsWith('F32') ? 1e-4 : 1),
    softwareCases: 2,
  }),
  kernelCases(vx.warp, {
    vary: { size: SMALL, format: FORMATS, interpolation: INTERPOLATIONS },
    parameters({ size, format, interpolation }, random) {
      const [[a, b, x], [c, d, y]] = backwardsOf(random);
      const forwards = [
        [d, -b, b * y - d * x],
        [-c, a, c * x - a * y],
      ];
      const rows = chosenBy(
        [forwards, [...forwards, [0, 0, 1]].map((row) => row.map((value) => -2 * value))],
        size,
        format,
        interpolation,
      );
      return {
        input: random.image(size, format),
        transform: matrixOf(rows),
        interpolation,
        output: { width: size.width + 18, height: size.height + 2 },
      };
    },
    check({ output }: { output: Picture }, { input, transform: { value }, interpolation }) {
      const [a, b, x, c, d, y] = value.map((each) => each / (value[8] ?? 1));
      const source = (u: number, v: number): number[] => [
        d * (u - x) - b * (v - y),
        a * (v - y) - c * (u - x),
      ];
      return differenceOf(output, reference.sampleAt(input, output, source, interpolation, 'undefined'));
    },
    softwareCases: 2,
  }),
  kernelCases(vx.rotate, {
    vary: {
      size: SMALL,
      format: ['U8', 'RGBA', 'F32'],
      interpolation: ['cubic', 'bilinear'],
      border: BORDERS,
    },
    parameters: ({ size, format, interpolation }, random) => ({
      // A smooth image, on which the rounding of a position changes little.
      input: random.image(size, format, format === 'F32' ? [0, 0.001] : [100, 140]),
      degrees: { kind: 'scalar', type: 'F64', value: random.number(-400, 400) },
      expand: false,
      interpolation,
    }),
    check({ output }: { output: Picture }, { input, degrees, interpolation }, { border }) {
      const [middle, angle] = [
        [(input.width - 1) / 2, (input.height - 1) / 2],
        (degrees.value * Math.PI) / 180,
      ];
      const source = (x: number, y: number): number[] => {
        const [radius, bearing] = [
          Math.hypot(x - middle[0], y - middle[1]),
          Math.atan2(y - middle[1], x - middle[0]) - angle,
        ];
        return [middle[0] + radius * Math.cos(bearing), middle[1] + radius * Math.sin(bearing)];
      };
      const wanted = reference.sampleAt(input, input, source, interpolation, border);
      return input.format === 'F32'
        ? difference(output, wanted, typeof border === 'object' ? 0.5 : 2e-5)
        : differenceOf(output, wanted);
    },
    softwareCases: 1,
  }),
  kernelCases(vx.rotate, {
    vary: {
      size: [...SIZES, { width: 70, height: 67 }],
      format: [...FORMATS, 'U1'],
      degrees: [90, -90, 180],
    },
    where: ({ size, format }) => size.width < 100 || format === 'U8',
    parameters: ({ size, format, degrees }, random) => ({ input: random.image(size, format), degrees }),
    reference({ input, degrees }) {
      const [right, bottom] = [input.width - 1, input.height - 1];
      if (degrees === 180) return moved(input, input, (x, y) => [right - x, bottom - y]);
      return moved(input, { width: input.height, height: input.width }, (x, y) =>
        degrees === 90 ? [y, bottom - x] : [right - y, x],
      );
    },
    softwareCases: 2,
  }),
  kernelCases(vx.flip, {
    vary: { size: SMALL, format: [...FORMATS, 'U1', 'S32'], axis: ['horizontal', 'vertical', 'both'] },
    parameters: ({ size, format, axis }, random) => ({ input: random.image(size, format), axis }),
    reference: ({ input, axis }) =>
      moved(input, input, (x, y) => [
        axis === 'vertical' ? x : input.width - 1 - x,
        axis === 'horizontal' ? y : input.height - 1 - y,
      ]),
    softwareCases: 1,
  }),
  kernelCases(vx.pad, {
    vary: { size: SMALL, format: [...FORMATS, 'U1'], border: BORDERS },
    parameters: ({ size, format }, random) => ({
      input: random.image(size, format),
      ...{
        left: random.integer(0, 20),
        top: random.integer(0, 5),
        right: random.integer(0, 40),
        bottom: random.integer(0, 5),
      },
    }),
    reference: ({ input, left, top, right, bottom }, { border }) =>
      moved(
        input,
        { width: left + input.width + right, height: top + input.height + bottom },
        (x, y) => [x - left, y - top],
        border,
      ),
    softwareCases: 2,
  }),
  kernelCases(vx.crop, {
    vary: { size: SMALL, format: FORMATS, border: BORDERS },
    parameters({ size, format, border }, random) {
      const [width, height, reach] = [
        Math.ceil(size.width / 2),
        Math.ceil(size.height / 2),
        border === 'undefined' ? 0 : 2,
      ];
      const [x, y] = [
        random.integer(-reach * width, size.width + (reach - 1) * width),
        random.integer(-reach * height, size.height + (reach - 1) * height),
      ];
      return {
        input: random.image(size, format),
        rectangle: { kind: 'scalar', type: 'box', value: { x, y, width, height } },
      };
    },
    reference: ({ input, rectangle: { value } }, { border }) =>
      moved(input, value, (x, y) => [x + value.x, y + value.y], border),
    softwareCases: 2,
  }),
  kernelCases(vx.undistort, {
    vary: { format: FORMATS, count: [5, 12, 4, 8] },
    where: ({ format, count }) => format === 'U8' || count === 5,
    parameters: ({ format, count }, random) => ({
      input: random.image(SIZES[0], format, format.endsWith('F32') ? [0, 0.001] : [100, 140]),
      camera: matrixOf([
        [random.number(25, 35), 0, 17.5],
        [0, 28, random.number(3, 7)],
        [0, 0, 1],
      ]),
      distortion: random.tensor([count], 'F64', [-0.1, 0.1]),
    }),
    check({ output }: { output: Picture }, { input, camera, distortion }) {
      const source = (x: number, y: number): number[] =>
        reference.distorted(x, y, camera.value, distortion.value);
      return differenceOf(output, reference.sampleAt(input, input, source, 'bilinear', 'undefined'));
    },
    softwareCases: 1,
  }),
  kernelCases(vx.scaleImage, {
    vary: {
      size: SMALL,
      format: FORMATS.filter((format) => !/^(U8|RGBX?)$/.test(format)),
      interpolation: ['bilinear', 'area', 'nearest'],
    },
    parameters: ({ size: { width, height }, format, interpolation }, random) => ({
      input: random.image({ width: 3 * width, height }, format),
      interpolation,
      output: { width: 2 * width, height: 4 * height },
    }),
    check({ output }: { output: Picture }, { input, interpolation }) {
      const source = (x: number, y: number): number[] => [1.5 * (x + 0.5) - 0.5, (y + 0.5) / 4 - 0.5];
      const size = { width: output.width, height: output.height };
      return differenceOf(
        output,
        interpolation === 'area'
          ? reference.scaleByArea(input, size)
          : reference.sampleAt(input, size, source, interpolation, 'replicate'),
      );
    },
    softwareCases: 1,
  }),
  kernelCases(vx.warpAffine, {
    vary: { format: ['RGBA16', 'S16', 'RGBA', 'RGBF32'], border: BORDERS },
    parameters({ format }, random) {
      const rows = backwardsOf(random);
      return {
        input: random.image(SIZES[0], format),
        matrix: matrixOf(
          [0, 1, 2].map((column) => rows.map((row) => row[column])),
          'F32',
        ),
      };
    },
    check({ output }: { output: Picture }, { input, matrix: { value } }, { border }) {
      const rows = [0, 1].map((row) => value.filter((_, at) => at % 2 === row));
      return differenceOf(output, reference.sampleAt(input, input, applied(rows), 'bilinear', border));
    },
    softwareCases: 1,
  }),
  kernelCases(vx.halfScaleGaussian, {
    vary: {
      size: SMALL,
      format: FORMATS.filter((format) => format !== 'U8' && format !== 'S16'),
      border: BORDERS.slice(0, 2),
    },
    parameters: ({ size, format }, random) => ({ input: random.image(size, format), kernelSize: 5 }),
    check: ({ output }: { output: Picture }, { input }, { border }) =>
      differenceOf(output, reference.halve(input, border)),
    softwareCases: 1,
  }),
]);
