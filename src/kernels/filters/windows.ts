// What the filters of any size share: their parameters, and sums over windows in the lanes that suit a format.

import { range } from '../../base/checks.js';
import { LIMITS } from '../../base/limits.js';
import { constant, type Expression } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';
import { eachChannel } from '../../nodes/channels.js';
import type { Outputs, PixelTools } from '../../nodes/definition.js';
import type { Sampler } from '../../nodes/sampler.js';
import { type EverydayFormat, elementOf, fullScale, hasAlpha } from '../../shape/format.js';
import type { Size } from '../../shape/rectangle.js';
import { sizeOption } from '../declarations.js';

export type Around = PixelTools<Outputs>['around'];
export type EverydaySampler = Sampler<Image<EverydayFormat>>;

export const windowSize = sizeOption(LIMITS.windowSide);
export const oddWindowSize = sizeOption(LIMITS.windowSide, { isOdd: true });

const isByte = ({ term }: Expression): boolean => term.least >= 0 && term.most <= 255;

/** The mean of a box, as a float. `mayBeFloats` asks for the result that the same values would give as floats. */
export function boxMean(
  value: Expression,
  size: Size,
  tools: PixelTools<Outputs>,
  mayBeFloats = false,
): Expression {
  const { around, floatArgument } = tools;
  const fits = Math.max(size.width, size.height) <= 255 || (isByte(value) && !mayBeFloats);
  const total = around(fits ? value : value.toFloat(), size).sum();
  return total.toFloat().mul(floatArgument(1 / (size.width * size.height)));
}

/** The weights of a separable filter. */
export type Separable = Readonly<Record<'horizontal' | 'vertical', readonly number[]>>;

/** Whether sums of bytes with these weights stay in 16 bits. */
export const areSmall = (weights: readonly number[]): boolean =>
  weights.every(Number.isInteger) && weights.reduce((sum, weight) => sum + Math.abs(weight), 0) <= 128;

/** Down the columns and then along the row: in integers for bytes and small whole weights, and otherwise in floats. */
export function separableSum(
  value: Expression,
  { horizontal, vertical }: Separable,
  around: Around,
): Expression {
  // Integers that meet fractions become floats in the loop, and so need no rows of floats.
  const isDirect = vertical.every(Number.isInteger) ? isByte(value) && areSmall(vertical) : true;
  const down = around(isDirect ? value : value.toFloat(), { vertical }).sum();
  return around(areSmall(horizontal) ? down : down.toFloat(), { horizontal }).sum();
}

/** Half a step of 16 bits: more than a sum of floats is out by. */
const ROUNDING = 2 ** -17;

/**
 * A pixel from the `mean` of each channel, in which pixels count by their alpha. Where all are transparent, the colour stays.
 * `gain` is the sum of the weights, which is nearly 1. The mean of whole numbers must not depend on whether they are floats.
 */
export function meanOfChannels(
  input: EverydaySampler,
  mean: (value: Expression) => Expression,
  gain = constant(1),
): Expression[] {
  const { format } = input.object;
  const plain = (): Expression[] => eachChannel(input, mean);
  if (!hasAlpha(format)) return plain();
  const weighted = (): Expression[] => {
    const [type, opaque, alpha] = [elementOf(format), fullScale(format), input.channel(3).toFloat()];
    const meanAlpha = mean(alpha);
    const whole = gain.mul(opaque);
    const factor = meanAlpha
      .sub(whole)
      .abs()
      .lt(ROUNDING * opaque)
      .select(1, whole.div(meanAlpha));
    const colours = range(3).map((index) => {
      const channel = input.channel(index);
      return meanAlpha.gt(0).select(mean(channel.mul(alpha.div(opaque))).mul(factor), channel);
    });
    return [...colours, meanAlpha].map((value) => value.roundTo(type));
  };
  return input.ifOpaque(plain, weighted);
}
