// The convolution of OpenVX: whole coefficients, and a scale that is a power of two.
import { range } from '../../base/checks.js';
import { constant, type Expression, sum } from '../../compiler/expression.js';
import type { Convolution } from '../../data/convolution.js';
import { divideByAlpha, eachChannel } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { elementOf, hasAlpha } from '../../shape/format.js';
import { everydayImage, SAME_FORMATS } from '../declarations.js';

/** The sum of `value` around the pixel, times the flipped coefficients. */
function weighted(
  convolution: Sampler<Convolution>,
  value: (dx: number, dy: number) => Expression,
): Expression {
  const [reachX, reachY] = [convolution.object.columns >> 1, convolution.object.rows >> 1];
  const mirrored = (offset: number): number[] => (offset === 0 ? [0] : [-offset, offset]);
  const product = (dx: number, dy: number): Expression =>
    value(dx, dy).mul(convolution.specialisable(reachX - dx, reachY - dy));
  // Mirrored taps are added first, so that those with equal coefficients share one multiplication.
  return sum(
    range(reachY + 1).flatMap((y) =>
      range(reachX + 1).map((x) =>
        sum(mirrored(y).map((dy) => sum(mirrored(x).map((dx) => product(dx, dy))))),
      ),
    ),
  );
}

/** What makes a shift of a negative `total`, which rounds down, round towards zero. */
const biasOf = (total: Expression, shift: Expression): Expression =>
  total.shr(31).and(constant(1).shl(shift).sub(1));

/** (256 · high + low) / 2^shift towards zero, or else a number beyond 16 bits that has its sign. The sum may pass 32 bits. */
function longQuotient(high: Expression, low: Expression, shift: Expression): Expression {
  const upper = high.add(low.shr(8));
  const bias = biasOf(upper, shift);
  const lower = low.and(255).add(bias.and(255));
  const carried = upper.add(bias.shr(8)).add(lower.shr(8)).wrap('S32');
  const near = carried
    .clamp(-(2 ** 22), 2 ** 22)
    .shl(8)
    .add(lower.and(255));
  return shift.lt(8).select(near.shr(shift), carried.shr(shift.max(8).sub(8)));
}

export const convolve = defineKernel({
  name: 'convolve',
  summary:
    'A true convolution (the matrix is flipped), divided by its scale. Integers are divided towards zero, and saturated.',
  notes:
    "This is OpenVX's filter. `filter` takes any weights, does not flip them, and rounds to the nearest. " +
    'RGBA is weighted by alpha if the coefficients add up to the scale. Otherwise its alpha is copied.',
  inputs: {
    input: everydayImage.describe('The image to filter.'),
    convolution: param
      .convolution()
      .describe(
        'The matrix, as rows of whole numbers, or as { coefficients, scale } with a scale that is a power of two.',
      ),
  },
  outputs: {
    output: everydayImage
      .like('input', { ...SAME_FORMATS, U8: ['U8', 'S16'] })
      .describe(
        "The filtered image, in the input's format. For U8 you may ask for S16, which keeps negative sums.",
      ),
  },
  pixel({ input, convolution }, { outputs: { output } }) {
    const { format } = output;
    const shift = convolution.over(convolution.object.shiftPlane).specialisable().min(31);
    const reciprocal = constant(127).sub(shift).shl(23).fromBits();
    const sumOf = (channel: Sampler, part: (value: Expression) => Expression): Expression =>
      weighted(convolution, (dx, dy) => part(channel.at(dx, dy)));
    const inFloats = (channel: Sampler): Expression =>
      sumOf(channel, (value) => value.toFloat()).mul(reciprocal);
    const filter = (channel: Sampler): Expression => {
      if (channel.elementType === 'F32') return inFloats(channel);
      if (channel.elementType !== 'U8')
        return longQuotient(
          sumOf(channel, (value) => value.shr(8)),
          sumOf(channel, (value) => value.and(255)),
          shift,
        );
      const total = sumOf(channel, (value) => value);
      // U8 makes a negative sum 0 however it is rounded.
      return total
        .add(elementOf(format) === 'U8' ? 0 : biasOf(total, shift))
        .wrap('S32')
        .shr(shift);
    };
    const plain = eachChannel(input, filter, { output, alpha: 'keep' });
    if (!hasAlpha(format)) return { output: plain };
    const isMean = weighted(convolution, () => constant(1))
      .toFloat()
      .mul(reciprocal)
      .eq(1);
    const means = range(4).map((index) => inFloats(input.channel(index).premultiplied()));
    return {
      output: divideByAlpha(means, format, plain).map((value, index) => isMean.select(value, plain[index])),
    };
  },
  reach: ({ convolution }) => ({ x: convolution.columns >> 1, y: convolution.rows >> 1 }),
});
