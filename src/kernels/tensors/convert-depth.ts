import { defineKernel } from '../define.js';
import { param } from '../parameter.js';
import { overflow } from '../pixelwise/overflow.js';
import { truncate } from './cast.js';
import { asFloats } from './elementwise.js';
import { integerOf, unitOf } from './types.js';

const tensor = param.tensor('F32', 'U8', 'S8', 'U16', 'S16', 'Q78');

export const tensorConvertDepth = defineKernel({
  name: 'tensorConvertDepth',
  summary:
    '(input − offset) / norm as the type of the output, F32 by default. Integers are cut towards zero.',
  inputs: {
    input: tensor,
    overflow,
    norm: param.scalar('F32').default(1),
    offset: param.scalar('F32').default(0),
  },
  outputs: { output: tensor },
  validate: ({ input }) => ({ output: { dims: input.dims } }),
  pixel({ input, overflow, norm, offset }, { outputs }) {
    const { type } = outputs.output;
    const value = asFloats([input], input.object)[0].sub(offset).mul(unitOf(type));
    const quotient = value.div(norm);
    if (type === 'F32') return { output: quotient };
    // A GPU's quotient may fall just short of a whole number.
    const nearest = quotient.round();
    const mended = nearest.mul(norm).eq(value).select(nearest, quotient);
    const stored = integerOf(type);
    return { output: overflow === 'wrap' ? truncate(mended, 'S32').wrap(stored) : truncate(mended, stored) };
  },
});
