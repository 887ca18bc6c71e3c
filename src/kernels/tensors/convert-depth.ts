// OpenVX's conversion of a tensor's depth, with an offset and a divisor.

import { constant, type Expression, shortcut } from '../../compiler/expression.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { ELEMENTS } from '../../shape/element.js';
import { overflow } from '../pixelwise/overflow.js';
import { truncate } from './cast.js';
import { asFloats } from './elementwise.js';
import { Q78_NOTE } from './notes.js';
import { integerOf, unitOf } from './types.js';

const tensor = param.tensor('F32', 'U8', 'S8', 'U16', 'S16', 'Q78');

/** The greatest shift, and offset, for which integers take the place of floats. Both are then exact. */
const MOST_SHIFT = 15;
const MOST_OFFSET = 2 ** 16;

/** A quotient that is a whole number comes out as one, also on a GPU, whose division may fall just short. */
function divideExactly(value: Expression, divisor: Expression): Expression {
  const quotient = value.div(divisor);
  const nearest = quotient.round();
  return nearest.mul(divisor).eq(value).select(nearest, quotient);
}

/** The exponent of `norm`, and whether it is that power of two. */
function asShift(norm: Sampler): { count: Expression; isPower: Expression } {
  const bits = norm.over(norm.object.plane.reinterpret('U32')).specialisable();
  const count = bits.shr(23).sub(127).clamp(0, MOST_SHIFT);
  return { count, isPower: bits.eq(count.add(127).shl(23)) };
}

export const tensorConvertDepth = defineKernel({
  name: 'tensorConvertDepth',
  summary:
    '(input − offset) / norm as the type of the output, F32 by default. Integers are cut towards zero.',
  notes: `It is computed in F32. ${Q78_NOTE}`,
  inputs: {
    input: tensor.describe('The tensor to convert.'),
    overflow,
    norm: param
      .scalar('F32')
      .default(1)
      .describe('What each value is divided by, once the offset is subtracted.'),
    offset: param.scalar('F32').default(0).describe('What is subtracted from each value first.'),
  },
  outputs: { output: tensor.describe("The converted tensor. Give its type as in output: { type: 'U8' }.") },
  validate: ({ input }) => ({ output: { dims: input.dims } }),
  pixel({ input, overflow, norm, offset }, { outputs }) {
    const { type } = outputs.output;
    const value = asFloats([input], input.object)[0].sub(offset).mul(unitOf(type));
    if (type === 'F32') return { output: value.div(norm) };
    const stored = integerOf(type);
    const { count, isPower } = asShift(norm);
    const reciprocal = constant(127).sub(count).shl(23).fromBits();
    const quotient = shortcut(isPower, value.mul(reciprocal), divideExactly(value, norm));
    const general = overflow === 'wrap' ? truncate(quotient, 'S32').wrap(stored) : truncate(quotient, stored);
    if (input.object.type === 'F32' || input.object.type === 'Q78' || type === 'Q78')
      return { output: general };
    const whole = truncate(offset.specialisable(), 'S32').clamp(-MOST_OFFSET, MOST_OFFSET);
    const difference = input.sub(whole);
    // A shift rounds down. That matters only if a negative result is kept.
    const keepsNegatives = overflow === 'wrap' || ELEMENTS[stored].least < 0;
    const bias = keepsNegatives ? difference.lt(0).select(constant(1).shl(count).sub(1), 0) : 0;
    const isWhole = isPower.and(whole.toFloat().eq(offset.specialisable()));
    return { output: shortcut(isWhole, difference.add(bias).shr(count)[overflow](stored), general) };
  },
});
