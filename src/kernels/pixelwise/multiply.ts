import { constant, type Expression, shortcut } from '../../compiler/expression.js';
import { VxError } from '../../context/error.js';
import { defineKernel } from '../define.js';
import { param } from '../parameter.js';
import { arithmetic } from './add-subtract.js';
import { rounding, scaledProduct } from './scaled-product.js';

/** The bits of an F32 below its exponent, and the exponent of 1. */
const FRACTION_BITS = 23;
const UNIT_EXPONENT = 127;

/** `value` over 2 to the power of `count`. */
function divideByPower(value: Expression, count: Expression, isToZero: boolean): Expression {
  const below = constant(1).shl(count).sub(1);
  const bias = isToZero ? value.lt(0).select(below, 0) : below.shr(1).add(value.shr(count).and(below.min(1)));
  return value.add(bias).shr(count);
}

export const multiply = defineKernel({
  name: 'multiply',
  summary:
    'a · b · scale: exact for a scale of 1/2ⁿ, and in F32 otherwise. The output is S16, unless both inputs are U8 and U8 is asked for.',
  inputs: { ...arithmetic.inputs, scale: param.scalar('F32').default(1), rounding },
  outputs: arithmetic.outputs,
  validate({ a, b, scale }) {
    if (scale.isVirtual || scale.value >= 0) return arithmetic.validate({ a, b });
    throw new VxError('VX_ERROR_INVALID_VALUE', `'scale' is ${scale.value}, but must not be negative.`);
  },
  pixel({ a, b, scale, ...policy }, { outputs }) {
    const { format } = outputs.output;
    const bits = scale.over(scale.object.plane.reinterpret('U32')).steady();
    const count = constant(UNIT_EXPONENT).sub(bits.shr(FRACTION_BITS)).clamp(0, 15);
    const isPower = bits.eq(constant(UNIT_EXPONENT).sub(count).shl(FRACTION_BITS));
    const shifted = divideByPower(a.mul(b), count, policy.rounding === 'zero')[policy.overflow](format);
    return { output: shortcut(isPower, shifted, scaledProduct(a, b, scale.steady(), policy, format)) };
  },
});
