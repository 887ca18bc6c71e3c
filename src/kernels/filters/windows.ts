// What the filters of any size share: their parameters, and sums over windows in the lanes that suit a format.
import * as z from 'zod';
import { range, wholeNumber } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { Expression } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';
import { divideByAlpha, eachChannel } from '../../nodes/channels.js';
import type { Outputs, PixelTools } from '../../nodes/definition.js';
import { OptionParameter, param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { EVERYDAY_FORMATS, type EverydayFormat, elementOf, hasAlpha } from '../../shape/format.js';
import type { Size } from '../../shape/rectangle.js';

export type Around = PixelTools<Outputs>['around'];
export type EverydaySampler = Sampler<Image<EverydayFormat>>;

export const everyday = param.image(...EVERYDAY_FORMATS);

export const windowSize = new OptionParameter<number | Size, 'required'>(() => {
  const side = wholeNumber(1, LIMITS.windowSide);
  return z.union([side, z.strictObject({ width: side, height: side })], {
    error: `a whole number from 1 to ${LIMITS.windowSide}, or { width, height }`,
  });
});

export const sidesOf = (size: number | Size): Size =>
  typeof size === 'number' ? { width: size, height: size } : size;

/** Refuses a window that has no middle pixel. */
export function checkOdd(size: number | Size): void {
  const { width, height } = sidesOf(size);
  if (width % 2 === 0 || height % 2 === 0)
    throw new VxError(
      'VX_ERROR_INVALID_VALUE',
      `'size' is ${width}×${height}, but must be odd, such as ${width | 1}×${height | 1}.`,
    );
}

const isByte = ({ term }: Expression): boolean => term.least >= 0 && term.most <= 255;

/** The mean of a box, as a float. The sum is exact wherever 32 bits hold it. */
export function boxMean(
  value: Expression,
  size: Size,
  { around, floatArgument }: PixelTools<Outputs>,
): Expression {
  const fits = isByte(value) || Math.max(size.width, size.height) <= 255;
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

/** A pixel from the `mean` of each channel, in which pixels count by their alpha. Where all are transparent, the colour stays. */
export function meanOfChannels(
  input: EverydaySampler,
  mean: (value: Expression) => Expression,
): Expression[] {
  const { format } = input.object;
  if (!hasAlpha(format)) return eachChannel(input, mean);
  const channels = range(4).map((index) => input.channel(index));
  const weighted = channels.map((channel) => mean(channel.premultiplied()));
  const isVisible = weighted[3].gt(0);
  return divideByAlpha(weighted, format).map((value, index) =>
    index < 3 ? isVisible.select(value, channels[index]).roundTo(elementOf(format)) : value,
  );
}
