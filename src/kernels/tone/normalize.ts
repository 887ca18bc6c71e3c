// Stretches the values of an image over a range.

import { range } from '../../base/checks.js';
import type { Expression } from '../../compiler/expression.js';
import { isFiniteNumber, isNotANumber } from '../../compiler/math.js';
import { type Reduction, reduce } from '../../compiler/reduction.js';
import { eachChannel } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { ELEMENTS } from '../../shape/element.js';
import { channelCount, elementOf, fullScale, hasAlpha } from '../../shape/format.js';
import { anyDepth, levelOf, levelScalar, OTHER_DEPTHS } from './levels.js';

const bound = levelScalar.optional().or(param.number());
const extreme = param.scalar('F32');

const finiteExtremes = defineKernel({
  name: 'finiteExtremes',
  inputs: { input: anyDepth, channels: param.integer(1, 4) },
  outputs: { least: extreme, most: extreme },
  pixel({ input, channels }) {
    const values = range(channels).map((index) => input.channel(index));
    if (input.elementType !== 'F32')
      return {
        least: reduce.min(values.reduce<Expression>((a, b) => a.min(b), values[0])),
        most: reduce.max(values.reduce<Expression>((a, b) => a.max(b), values[0])),
      };
    const extremeOf = (side: 'min' | 'max', neutral: number): Reduction => {
      const finite = values.map((value) => isFiniteNumber(value).select(value, neutral));
      const best = finite.reduce((a, b) => (side === 'min' ? b.lt(a) : a.lt(b)).select(b, a));
      return reduce[side](best, isFiniteNumber(best));
    };
    return { least: extremeOf('min', Infinity), most: extremeOf('max', -Infinity) };
  },
});

const isByte = (level: unknown): level is number =>
  Number.isInteger(level) && level === ((level as number) & 255);

/**
 * The stretch of bytes to the bytes from `bottom` to `top`, in 16-bit integers. The scale has 16 fractional bits, which
 * are enough for the nearest value, and is applied in two parts.
 */
function byteStretch(
  least: Expression,
  most: Expression,
  bottom: Expression,
  top: Expression,
): (value: Expression) => Expression {
  const [low, high] = [least, most].map((extreme) => extreme.saturate('U8'));
  const span = high.sub(low).max(0);
  const scale = top.sub(bottom).max(0).shl(16).add(span.shr(1)).div(span);
  const [coarse, fine, offset] = [scale.shr(8), scale.and(255), bottom.shl(8).add(128)];
  return (value) => {
    const above = value.sub(low).max(0);
    return above.mul(coarse).add(above.mul(fine).shr(8)).add(offset).wrap('U16').shr(8);
  };
}

const stretch = defineKernel({
  name: 'stretch',
  inputs: { input: anyDepth, least: extreme, most: extreme, lower: bound, upper: bound },
  outputs: { output: anyDepth },
  pixel({ input, least, most, lower, upper }, tools) {
    const { output } = tools.outputs;
    const type = elementOf(output.format);
    const ends = [lower ?? 0, upper ?? 255];
    if (type === 'U8' && input.elementType === 'U8' && ends.every(isByte)) {
      const [bottom, top] = [Math.min(...ends), Math.max(...ends)].map((end) =>
        tools.argument(end, ELEMENTS.U8),
      );
      return { output: eachChannel(input, byteStretch(least, most, bottom, top), { output, alpha: 'keep' }) };
    }
    const from = levelOf(lower ?? (type === 'F32' ? 0 : ELEMENTS[type].least), tools);
    const to = levelOf(upper ?? fullScale(output.format), tools);
    const [bottom, top] = [from.min(to), from.max(to)];
    const isFloat = input.elementType === 'F32';
    // The difference of two floats may overflow, but not that of their halves.
    const above = (value: Expression): Expression =>
      isFloat ? value.mul(0.5).sub(least.mul(0.5)) : value.sub(least);
    const scale = least.lt(most).select(top.sub(bottom).div(above(most)), 0);
    const stretched = (value: Expression): Expression => {
      const linear = above(value).mul(scale).add(bottom);
      if (!isFloat && ELEMENTS[type].bits < 32) return linear;
      const isTop = value.ge(most).or(linear.gt(top));
      const isBottom = value.le(least).or(isNotANumber(value.toFloat()));
      return isBottom.select(bottom, isTop.select(top, linear));
    };
    return { output: eachChannel(input, stretched, { output, alpha: 'keep' }) };
  },
});

export const normalize = defineKernel({
  name: 'normalize',
  summary:
    'Maps the least value of an image to `lower` and the greatest to `upper`, and the rest in proportion.',
  notes:
    'All channels share one range, and alpha is copied. A flat image becomes `lower`. Only finite values set the range: NaN and −∞ become `lower`, and +∞ `upper`. Bounds in the wrong order are swapped. A half may be rounded either way.',
  oracle: "OpenCV's `normalize` with `NORM_MINMAX`",
  inputs: {
    input: anyDepth.describe('The grey or colour image to stretch.'),
    lower: bound.describe(
      "What the least value becomes. By default it is the least of the output's type, or 0 for floats.",
    ),
    upper: bound.describe(
      "What the greatest value becomes. By default it is the greatest of the output's type, or 1 for floats.",
    ),
  },
  outputs: {
    output: anyDepth
      .usually('input', OTHER_DEPTHS)
      .describe("The stretched image. It has the input's format, unless you ask for another depth."),
  },
  compose({ input, lower, upper, output }, add) {
    const formats = [input.format, output.format];
    // A fourth channel counts only if it is stretched too.
    const channels = Math.min(...formats.map((format) => (hasAlpha(format) ? 3 : channelCount(format))));
    const { least, most } = add(finiteExtremes, { input, channels });
    add(stretch, { input, least, most, lower, upper, output });
  },
});
