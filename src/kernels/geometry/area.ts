import { range } from '../../base/checks.js';
import { constant, type Expression, sum } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import type { AddStep } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import { eachChannel, resampled } from './resampled.js';

/** The bits of the weights. */
const BITS = 14;
/** The most that one step shrinks a side by, which bounds the length of its code. */
const MOST_RATIO = 8;

/** `index · from / to` as a whole number and a remainder. */
export function divideSide(index: Expression, from: number, to: number): [Expression, Expression] {
  const product = index.min(to - 1).mul(from);
  const whole = product.div(to);
  return [whole, product.sub(whole.mul(to)).wrap('U16')];
}

const averageAlong = defineKernel({
  name: 'averageAlong',
  inputs: { input: resampled, side: param.choice('width', 'height') },
  outputs: { output: resampled.anySize() },
  pixel({ input, side }, { x, y, outputs: { output } }) {
    const [from, to] = [input.object[side], output[side]];
    const [first, rest] = divideSide(side === 'width' ? x : y, from, to);
    const taps = from % to === 0 ? from / to : Math.ceil(from / to) + 1;
    /** How much of the output's pixel the first `count` pixels under it cover. */
    const covered = (count: number): Expression =>
      count === taps
        ? constant(2 ** BITS)
        : constant(count * to)
            .sub(rest)
            .clamp(0, from)
            .shl(BITS)
            .div(from);
    const mean = eachChannel(input, (channel) => {
      const { pick } = channel.grid('replicate');
      const products = range(taps).map((tap) => {
        const pixel =
          side === 'width' ? pick(first, y, { dx: tap, slope: from / to }) : channel.inRow(x, first.add(tap));
        const weight = covered(tap + 1).sub(covered(tap));
        return (input.object.format === 'U1' ? pixel.mul(255) : pixel).mul(weight);
      });
      const byte = sum(products)
        .add(2 ** (BITS - 1))
        .shr(BITS)
        .saturate('U8');
      return output.format === 'U1' ? byte.shr(7) : byte;
    });
    return { output: mean };
  },
});

/** The sizes that lead from `from` to `to`. Each is a multiple of the next, so their pixels nest. */
const stepsTo = (from: number, to: number): number[] =>
  from > to * MOST_RATIO ? [...stepsTo(from, to * MOST_RATIO), to] : [to];

/** Adds steps that make each pixel of `output` the mean of what it covers. Rows go first, which is the quick way. */
export function addAreaSteps(add: AddStep, input: Image, output: Image): void {
  const format = input.format === 'U1' ? 'U8' : (input.format as 'U8');
  const steps = [
    ...stepsTo(input.height, output.height).map((height) => ({
      side: 'height' as const,
      width: input.width,
      height,
    })),
    ...stepsTo(input.width, output.width).map((width) => ({
      side: 'width' as const,
      width,
      height: output.height,
    })),
  ];
  steps.reduce((image: Image, { side, ...size }, index): Image => {
    const result = index === steps.length - 1 ? output : { ...size, format };
    return add(averageAlong, { input: image, side, output: result }, { border: 'replicate' }).output;
  }, input);
}
