// Brings two frames of any format to what optical flow works on: pyramids of grey bytes.
import { constant } from '../../compiler/expression.js';
import { isFiniteNumber } from '../../compiler/math.js';
import { reduce } from '../../compiler/reduction.js';
import type { Image } from '../../data/image.js';
import type { Scalar } from '../../data/scalar.js';
import { defineKernel } from '../../nodes/define.js';
import type { AddStep } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import type { EverydayFormat } from '../../shape/format.js';
import { brightnessOf } from '../colour/brightness.js';
import { halfOf, halfScaleGaussian } from '../geometry/pyramids/half-scale-gaussian.js';

/** The images of a frame that are given, largest first: itself, or the levels of its pyramid. */
export type Levels = readonly Image<EverydayFormat>[];

/** The values that became 0 and 255. */
export type Range = Readonly<Record<'lower' | 'upper', Scalar<'F32'>>>;

const floats = param.image('F32');
const range = { lower: param.scalar('F32'), upper: param.scalar('F32') };

const findRange = defineKernel({
  name: 'findRange',
  inputs: { a: floats, b: floats },
  outputs: range,
  pixel({ a, b }) {
    const counts = isFiniteNumber(a).and(isFiniteNumber(b));
    return { lower: reduce.min(a.min(b), counts), upper: reduce.max(a.max(b), counts) };
  },
});

const stretch = defineKernel({
  name: 'stretch',
  inputs: { input: floats, ...range },
  outputs: { output: param.image('U8') },
  pixel({ input, lower, upper }) {
    const gain = upper.gt(lower).select(constant(255).div(upper.sub(lower)), 0);
    return { output: input.sub(lower).mul(gain).roundTo('U8') };
  },
});

/** Both frames as grey bytes. Deeper ones are stretched alike, so that their scale does not matter. */
export function toGreyBytes(
  add: AddStep,
  frames: readonly Levels[],
): { frames: Image<'U8'>[][]; range?: Range } {
  const grey = frames.map((levels) => levels.map((level) => brightnessOf(add, level)));
  const [[a], [b]] = grey;
  if (a.format === 'U8') return { frames: grey as Image<'U8'>[][] };
  const { lower, upper } = add(findRange, { a, b });
  const stretched = grey.map((levels) => levels.map((input) => add(stretch, { input, lower, upper }).output));
  return { frames: stretched, range: { lower, upper } };
}

/** One level of both frames. */
export type Pair = readonly Image<'U8'>[];

/**
 * The levels of both frames, largest first: those that a frame has, or else its halvings. There are `most`, or fewer
 * if a halving would have a side under `leastSide`. Both halvings of a level are one stage.
 */
export function pairLevels(
  add: AddStep,
  frames: readonly Image<'U8'>[][],
  leastSide: number,
  most = Infinity,
): Pair[] {
  const halve = (input: Image<'U8'>): Image<'U8'> =>
    add(halfScaleGaussian, { input, kernelSize: 5 }, { border: 'mirror' }).output;
  const pairs: Pair[] = [frames.map(([first]) => first)];
  for (let level = 1; level < most; level++) {
    const larger = pairs[level - 1];
    const { width, height } = halfOf(larger[0]);
    if (frames.some((given) => !given[level]) && Math.min(width, height) < leastSide) break;
    pairs.push(frames.map((given, frame) => given[level] ?? halve(larger[frame])));
  }
  return pairs;
}
