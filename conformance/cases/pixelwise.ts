// Conformance cases for the pixelwise kernels.
import * as reference from '../reference/pixelwise.js';
import { featureSet, kernelCases, type Picture, SIZES, vx } from './tools.js';

const OVERFLOWS = ['saturate', 'wrap'] as const;
const ARITHMETIC_FORMATS = [
  ['U8', 'U8', 'U8'],
  ['S16', 'S16', 'S16'],
  ['U8', 'S16', 'S16'],
  ['S16', 'U8', 'S16'],
  ['U8', 'U8', 'S16'],
] as const;

export const pixelwise = featureSet('Vision', [
  kernelCases(vx.not, {
    vary: { size: SIZES, format: ['U8', 'U1'] },
    parameters: ({ size, format }, random) => ({ input: random.image(size, format) }),
    reference: ({ input }) => ({ output: reference.not(input) }),
    softwareCases: 2,
  }),
  ...(['and', 'or', 'xor', 'absDiff'] as const).map((name) =>
    kernelCases(vx[name], {
      vary: { size: SIZES, format: ['U8', name === 'absDiff' ? 'S16' : 'U1'] },
      parameters: ({ size, format }, random) => ({
        a: random.image(size, format),
        b: random.image(size, format),
      }),
      reference: ({ a, b }) => ({ output: reference[name](a, b) }),
      softwareCases: 2,
    }),
  ),
  ...(['add', 'subtract'] as const).map((name) =>
    kernelCases(vx[name], {
      vary: {
        size: SIZES,
        formats: ARITHMETIC_FORMATS,
        overflow: OVERFLOWS,
      },
      parameters: ({ size, formats: [a, b, format], overflow }, random) => ({
        a: random.image(size, a),
        b: random.image(size, b),
        overflow,
        output: { format },
      }),
      reference: ({ a, b, overflow, output }) => ({ output: reference[name](a, b, overflow, output.format) }),
    }),
  ),
  kernelCases(vx.magnitude, {
    vary: { size: SIZES, most: [32_767, 1020] },
    parameters: ({ size, most }, random) => ({
      gradientX: random.image(size, 'S16', [-most - 1, most]),
      gradientY: random.image(size, 'S16', [-most - 1, most]),
    }),
    reference: ({ gradientX, gradientY }) => ({ output: reference.magnitude(gradientX, gradientY) }),
    softwareCases: 2,
  }),
  kernelCases(vx.convertDepth, {
    vary: {
      size: SIZES,
      from: ['S16', 'U8', 'U1'],
      to: ['U8', 'U1', 'S16'],
      overflow: OVERFLOWS,
      shift: ['object', 0, 3, 7],
    },
    where: ({ from, to }) => from !== to,
    parameters: ({ size, from, to, overflow, shift }, random) => ({
      input: random.image(size, from),
      overflow,
      shift: shift === 'object' ? { kind: 'scalar', type: 'S32', value: random.integer(0, 7) } : shift,
      output: { format: to },
    }),
    reference: ({ input, overflow, shift }, { to }) => ({
      output: reference.convertDepth(input, overflow, typeof shift === 'number' ? shift : shift.value, to),
    }),
  }),
  kernelCases(vx.threshold, {
    vary: { size: SIZES, from: ['U8', 'S16'], to: ['U8', 'U1'], type: ['binary', 'range'] },
    parameters({ size, from, to, type }, random) {
      const [lower, upper] = random.values(from, 2).sort((a, b) => a - b);
      const threshold = type === 'binary' ? lower : { lower, upper };
      return { input: random.image(size, from), threshold, output: { format: to } };
    },
    reference: ({ input, threshold }, { to }) => ({ output: reference.threshold(input, threshold, to) }),
    softwareCases: 2,
  }),
  // Every value of the format, against limits at and just beyond its ends.
  kernelCases(vx.threshold, {
    vary: { format: ['U8', 'S16'], lower: [0, 1, 2, 3], upper: [3, 2, 1, 0, 'none'] },
    parameters({ format, lower, upper }) {
      const [least, count] = format === 'U8' ? [0, 256] : [-32_768, 65_536];
      const limits = [least - 1, least, least + count - 1, least + count];
      const pixels = Array.from({ length: count }, (_, index) => least + index);
      const threshold = upper === 'none' ? limits[lower] : { lower: limits[lower], upper: limits[upper] };
      return { input: { width: count / 2, height: 2, format, pixels }, threshold };
    },
    reference: ({ input, threshold }) => ({ output: reference.threshold(input, threshold, 'U8') }),
    softwareCases: 2,
  }),
  kernelCases(vx.threshold, {
    vary: { size: SIZES, inputFormat: ['S16', 'U8'], type: ['binary', 'range'] },
    parameters({ size, inputFormat, type }, random) {
      const [lower, upper] = random.values(inputFormat, 2).sort((a, b) => a - b);
      const limits = type === 'binary' ? { value: lower } : { lower, upper };
      const value = { ...limits, trueValue: random.integer(0, 255), falseValue: random.integer(0, 255) };
      return {
        input: random.image(size, inputFormat),
        threshold: { kind: 'threshold', type, inputFormat, outputFormat: 'U8', value },
      };
    },
    reference({ input, threshold: { value } }) {
      const mask = reference.threshold(input, value.value ?? value, 'U8');
      return {
        output: { ...mask, pixels: mask.pixels.map((holds) => (holds ? value.trueValue : value.falseValue)) },
      };
    },
    softwareCases: 2,
  }),
  kernelCases(vx.multiply, {
    vary: {
      size: SIZES,
      formats: ARITHMETIC_FORMATS,
      scale: ['object', 1, 1 / 255, 0.5, 2 ** -15],
      overflow: OVERFLOWS,
      rounding: ['even', 'zero'],
    },
    // A scale that is no power of two may be off by 1, which wrapping would make large.
    where: ({ scale, overflow }) => scale !== 1 / 255 || overflow === 'saturate',
    parameters: ({ size, formats: [a, b, format], scale, overflow, rounding }, random) => ({
      a: random.image(size, a),
      b: random.image(size, b),
      scale: scale === 'object' ? { kind: 'scalar', type: 'F32', value: 2 ** -random.integer(0, 15) } : scale,
      overflow,
      rounding,
      output: { format },
    }),
    reference: ({ a, b, scale, output, ...policy }) => ({
      output: reference.multiply(
        a,
        b,
        { ...policy, scale: typeof scale === 'number' ? scale : scale.value },
        output.format,
      ),
    }),
    tolerance: ({ scale }) => Number(scale === 1 / 255),
  }),
  kernelCases(vx.weightedAverage, {
    vary: { size: SIZES, alpha: ['object', 0.3, 0.5, 1 / 255, 3 / 256, 0, 1] },
    parameters: ({ size, alpha }, random) => ({
      a: random.image(size),
      b: random.image(size),
      alpha: alpha === 'object' ? { kind: 'scalar', type: 'F32', value: random.integer(0, 8) / 8 } : alpha,
    }),
    reference: ({ a, b, alpha }) => ({
      output: reference.weightedAverage(a, b, typeof alpha === 'number' ? alpha : alpha.value),
    }),
    softwareCases: 2,
  }),
  kernelCases(vx.phase, {
    vary: { size: SIZES, most: [32_767, 1020, 2] },
    parameters: ({ size, most }, random) => ({
      gradientX: random.image(size, 'S16', [-most - 1, most]),
      gradientY: random.image(size, 'S16', [-most - 1, most]),
    }),
    check({ output }: { output: Picture }, { gradientX, gradientY }) {
      const angles = reference.phase(gradientX, gradientY).pixels;
      const at = angles.findIndex(
        (angle, index) => Math.abs(((output.pixels[index] - angle + 384) % 256) - 128) > 0.75,
      );
      return at < 0 ? undefined : `pixel ${at} is ${output.pixels[at]}, but the angle is ${angles[at]}`;
    },
    softwareCases: 2,
  }),
  kernelCases(vx.tableLookup, {
    vary: { size: SIZES, type: ['U8', 'S16'], count: [256, 65_536, 101], asObject: [true, false] },
    where: ({ type, count, asObject }) => (type === 'U8' ? count <= 256 : asObject || count > 256),
    parameters({ size, type, count, asObject }, random) {
      const value = random.values(type, count);
      return {
        input: random.image(size, type),
        table: asObject ? { kind: 'lut', type, count, value } : value,
      };
    },
    reference: ({ input, table }) => ({
      output: reference.tableLookup(input, 'value' in table ? table.value : table),
    }),
    softwareCases: 2,
  }),
]);
