import type { Expression, IntegerType } from '../../compiler/expression.js';
import { param } from '../parameter.js';

/** Which whole number a fraction becomes: the one towards zero, or the nearest, with halves to the even one. */
export const rounding = param.choice('zero', 'even').default('zero');

interface Policy {
  readonly rounding: 'zero' | 'even';
  readonly overflow: 'saturate' | 'wrap';
}

/** F32 holds every whole number up to here. */
const EXACT = 2 ** 24;

/** a · b · `scale` for integers of up to 16 bits, as `type`. It is exact for every scale that is a power of two. */
export function scaledProduct(
  a: Expression,
  b: Expression,
  scale: Expression,
  { rounding, overflow }: Policy,
  type: IntegerType,
): Expression {
  const product = a.mul(b);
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
