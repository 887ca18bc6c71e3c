// The product of two integers and a float scale, for images and tensors.
import { constant, type Expression, type IntegerType, shortcut } from '../../compiler/expression.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';

export const rounding = param
  .choice('zero', 'even')
  .default('zero')
  .describe(
    "How a fraction becomes an integer: 'zero' cuts it off, and 'even' takes the nearest, with halves to the even one.",
  );

interface Policy {
  readonly rounding: 'zero' | 'even';
  readonly overflow: 'saturate' | 'wrap';
}

/** F32 holds every whole number up to here. */
const EXACT = 2 ** 24;

/** The bits of an F32 below its exponent, and the exponent of 1. */
const FRACTION_BITS = 23;
const UNIT_EXPONENT = 127;

/** `value` over 2 to the power of `count`. */
function divideByPower(value: Expression, count: Expression, isToZero: boolean): Expression {
  const below = constant(1).shl(count).sub(1);
  const bias = isToZero ? value.lt(0).select(below, 0) : below.shr(1).add(value.shr(count).and(below.min(1)));
  return value.add(bias).shr(count);
}

function scaleInFloats(
  product: Expression,
  scale: Expression,
  { rounding, overflow }: Policy,
  type: IntegerType,
): Expression {
  const whole = (value: Expression): Expression => (rounding === 'even' ? value.round() : value);
  if (Math.max(product.term.most, -product.term.least) <= EXACT) {
    const scaled = whole(product.toFloat().mul(scale));
    return overflow === 'wrap' ? scaled.saturate('S32').wrap(type) : scaled.saturate(type);
  }
  // The product has more bits than F32, so its low byte is scaled apart. An even part is split off, to keep ties right.
  const [size, factor] = [product.abs(), scale.abs()];
  const high = size.shr(8).toFloat().mul(factor.mul(256));
  const even = high.mul(0.5).floor().mul(2);
  const rest = whole(high.sub(even).add(size.and(255).toFloat().mul(factor)));
  const total =
    overflow === 'wrap'
      ? even.saturate('U32').add(rest.saturate('U32'))
      : even.saturate('U16').add(rest.saturate('U16'));
  return product.lt(0).xor(scale.lt(0)).select(total.mul(-1), total)[overflow](type);
}

/** a · b · `scale` / `unit` for integers of up to 16 bits, as `type`. It is exact when `scale` is a power of two, as `unit` is. */
export function scaledProduct(
  a: Expression,
  b: Expression,
  scale: Sampler,
  policy: Policy,
  type: IntegerType,
  unit = 1,
): Expression {
  const product = a.mul(b);
  const bits = scale.over(scale.object.plane.reinterpret('U32')).specialisable();
  const count = constant(UNIT_EXPONENT).sub(bits.shr(FRACTION_BITS)).clamp(0, 15);
  const isPower = bits.eq(constant(UNIT_EXPONENT).sub(count).shl(FRACTION_BITS));
  const shifted = divideByPower(product, count.add(Math.log2(unit)), policy.rounding === 'zero');
  const factor = unit === 1 ? scale.specialisable() : scale.specialisable().mul(1 / unit);
  return shortcut(isPower, shifted[policy.overflow](type), scaleInFloats(product, factor, policy, type));
}
