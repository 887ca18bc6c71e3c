// OpenVX's conversion of a tensor's depth, with an offset and a divisor.

import type { Expression } from '../../compiler/expression.js';
import { constantOf } from '../../compiler/term.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { overflow } from '../pixelwise/overflow.js';
import { truncate } from './cast.js';
import { asFloats } from './elementwise.js';
import { Q78_NOTE } from './notes.js';
import { integerOf, unitOf } from './types.js';

const tensor = param.tensor('F32', 'U8', 'S8', 'U16', 'S16', 'Q78');

/** A quotient that is a whole number comes out as one, also on a GPU, whose division may fall just short. */
function divideExactly(value: Expression, divisor: Expression): Expression {
  const known = constantOf(divisor.term);
  if (known !== undefined && Number.isInteger(Math.log2(known))) return value.mul(1 / known);
  const quotient = value.div(divisor);
  const nearest = quotient.round();
  return nearest.mul(divisor).eq(value).select(nearest, quotient);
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
    const quotient = divideExactly(value, norm);
    const stored = integerOf(type);
    return {
      output: overflow === 'wrap' ? truncate(quotient, 'S32').wrap(stored) : truncate(quotient, stored),
    };
  },
});
