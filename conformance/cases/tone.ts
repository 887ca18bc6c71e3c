// Conformance cases for the kernels that adjust tone and colour.
import { isFloat, splitChannels } from '../reference/picture.js';
import * as reference from '../reference/tone.js';
import {
  difference,
  featureSet,
  kernelCases,
  type Picture,
  type Random,
  type Sample,
  type Size,
  vx,
} from './tools.js';

const COLOR = ['RGBA', 'RGBF32', 'RGB', 'RGB16', 'RGBX', 'RGBA16'] as const;
const format = ['RGBA', 'F32', 'U8', 'RGB16', 'S16', 'U16', 'RGB', 'RGBX', 'RGBA16', 'RGBF32'] as const;
const model = ['hsv', 'lab', 'hls', 'ycrcb', 'bgr'] as const;
const size = [
  { width: 33, height: 5 },
  { width: 1, height: 1 },
  { width: 15, height: 3 },
];

const withinRounding = ({ format }: { format: string }): number => (isFloat(format) ? 2e-6 : 1);
const scalar = (value: number): Sample<number> => ({
  kind: 'scalar',
  type: 'F32',
  value: Math.fround(value),
});
const list = (value: number[]): Sample<number[]> => ({
  kind: 'array',
  type: 'F32',
  capacity: value.length,
  value,
});

/** Noise, from 0 to 1 in floats. */
const photo = (random: Random, sides: Size, name: Picture['format']): Picture =>
  random.image(sides, name, isFloat(name) ? [0, 1] : undefined);

export const tone = featureSet('Everyday', [
  kernelCases(vx.adjust, {
    vary: { format, size, curve: ['gamma', 'linear', 'absolute'] },
    parameters: ({ format, size, curve }, random) => ({
      input: photo(random, size, format),
      scale: scalar(random.number(0.5, 1)),
      offset: scalar(random.number(curve === 'gamma' ? 0.1 : -0.5, 0.2) * reference.whiteOf(format)),
      absolute: curve === 'absolute',
      gamma: curve === 'gamma' ? 1.7 : 1,
    }),
    reference: ({ input, scale, offset, absolute, gamma }) => ({
      output: reference.adjust(input, scale.value, offset.value, absolute, gamma),
    }),
    tolerance: withinRounding,
    softwareCases: 2,
  }),
  kernelCases(vx.normalize, {
    vary: { format, size },
    parameters: ({ format, size }, random) => ({
      input: random.image(size, format, [random.integer(1, 50), 200]),
    }),
    reference: ({ input }) => ({ output: reference.normalize(input) }),
    tolerance: withinRounding,
    softwareCases: 2,
  }),
  kernelCases(vx.inRange, {
    vary: { format, size },
    parameters({ format, size }, random) {
      const input = random.image(size, format, [0, 20]);
      const bounds = (least: number, most: number): Sample<number[]> =>
        list(splitChannels(input).map(() => random.integer(least, most)));
      return { input, lower: bounds(-2, 4), upper: bounds(12, 22) };
    },
    reference: ({ input, lower, upper }) => ({ output: reference.inRange(input, lower.value, upper.value) }),
    softwareCases: 2,
  }),
  kernelCases(vx.compare, {
    vary: { format, size, operator: ['lessOrEqual', 'notEqual', 'greater', 'equal'] },
    parameters: ({ format, size, operator }, random) => ({
      a: random.image(size, format, [0, 1]),
      b: random.image(size, format, [0, 1]),
      operator,
    }),
    reference: ({ a, b, operator }) => ({ output: reference.compare(a, b, operator) }),
    softwareCases: 2,
  }),
  kernelCases(vx.blend, {
    vary: { format, size, weight: ['U8', 'scalar', 'U1', 'F32', 'U16'] },
    parameters: ({ format, size, weight }, random) => ({
      a: photo(random, size, format),
      b: photo(random, size, format),
      weight: weight === 'scalar' ? scalar(random.number()) : photo(random, size, weight),
    }),
    reference: ({ a, b, weight }) => ({
      output: reference.blend(a, b, 'kind' in weight ? weight.value : weight),
    }),
    tolerance: withinRounding,
    softwareCases: 2,
  }),
  kernelCases(vx.composite, {
    vary: { format: COLOR, size, upper: ['RGBA', 'RGBA16'], isMoved: [true, false] },
    parameters: ({ format, size, upper, isMoved }, random) => ({
      foreground: photo(random, isMoved ? { width: 19, height: 4 } : size, upper),
      background: photo(random, size, format),
      at: isMoved
        ? { kind: 'scalar', type: 'pointF32', value: { x: random.integer(-9, 9), y: random.integer(-2, 2) } }
        : undefined,
    }),
    reference: ({ foreground, background, at }) => ({
      output: reference.composite(foreground, background, at?.value ?? { x: 0, y: 0 }),
    }),
    tolerance: withinRounding,
    softwareCases: 2,
  }),
  kernelCases(vx.otsuThreshold, {
    vary: { format: ['U8', 'U16'], size, invert: [false, true] },
    parameters: ({ format, size, invert }, random) => ({ input: random.image(size, format), invert }),
    reference: ({ input, invert }) => reference.otsuThreshold(input, invert),
    softwareCases: 2,
  }),
  kernelCases(vx.toColorModel, {
    vary: { model, format: COLOR, size },
    parameters: ({ model, format, size }, random) => ({ input: photo(random, size, format), model }),
    check({ output }: { output: Picture }, { input, model }) {
      const wanted = reference.toColorModel(input, model);
      const channels = splitChannels(input).length;
      // A hue that rounds to a whole turn may be 0 instead.
      const turn = isFloat(input.format) ? 360 : (180 * reference.whiteOf(input.format)) / 255;
      const isHue = (at: number): boolean => model.startsWith('h') && at % channels === 0;
      const pixels = wanted.pixels.map((value, at) =>
        isHue(at) && value - output.pixels[at] > turn / 2 ? value - turn : value,
      );
      const wrong = difference(
        output,
        { ...wanted, pixels },
        isFloat(input.format) ? 5e-4 : model === 'ycrcb' ? 3 : 1,
      );
      return wrong && `'output'${wrong}.`;
    },
  }),
  kernelCases(vx.fromColorModel, {
    vary: { model, format: COLOR, size },
    parameters: ({ model, format, size }, random) => ({
      input: isFloat(format)
        ? reference.toColorModel(photo(random, size, format), model)
        : photo(random, size, format),
      model,
    }),
    reference: ({ input, model }) => ({ output: reference.fromColorModel(input, model) }),
    tolerance: ({ format, model }) =>
      isFloat(format) ? 2e-5 : model === 'ycrcb' && format.endsWith('16') ? 2 : 1,
  }),
  kernelCases(vx.statistics, {
    vary: { format: ['F32', 'S16', ...COLOR, 'U8', 'U16', 'U1'], size, mask: ['U1', 'none', 'U8'] },
    parameters: ({ format, size, mask }, random) => ({
      input: photo(random, size, format),
      mask: mask === 'none' ? undefined : random.image(size, mask),
    }),
    reference: ({ input, mask }) => reference.statistics(input, mask),
    tolerance: ({ format }) => ({ relative: isFloat(format) ? 5e-7 : 1e-12 }),
    softwareCases: 2,
  }),
]);
