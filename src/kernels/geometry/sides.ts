// The sides of a scaling as arguments, so that one module serves every pair of sizes.

import { LIMITS } from '../../base/limits.js';
import type { ArgumentTools, Expression } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';

const SIDES = { least: 1, most: LIMITS.imageSide };

export interface ScaledSide {
  readonly from: Expression;
  readonly to: Expression;
  /** `index · from / to` as a whole number and a remainder. */
  readonly whole: Expression;
  readonly rest: Expression;
}

/** Where output pixel `index` starts in the input, along one side. */
export function scaledSide(
  { sideArgument }: ArgumentTools,
  index: Expression,
  side: 'width' | 'height',
  images: { readonly input: Image; readonly output: Image },
): ScaledSide {
  const [from, to] = [images.input, images.output].map((image) => sideArgument(image, side, SIDES));
  const product = index.min(to.sub(1)).mul(from);
  const whole = product.div(to).wrap('U16');
  return { from, to, whole, rest: product.sub(whole.mul(to)).wrap('U16') };
}
