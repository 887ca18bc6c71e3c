import { LIMITS } from '../../../base/limits.js';
import type { Expression } from '../../../compiler/expression.js';
import { param } from '../../../nodes/parameter.js';
import type { Size } from '../../../shape/rectangle.js';

/** How many pixels along each edge of an image have no corners. */
export const margin = param.integer(0, LIMITS.imageSide);

export type Place = Readonly<Record<'x' | 'y', Expression>>;

/** Whether a pixel is clear of that margin. */
export function isInside({ x, y }: Place, size: Size, width: number): Expression {
  // What lies before the margin wraps round, so one test serves both sides.
  const isWithin = (place: Expression, side: number): Expression =>
    place
      .sub(width)
      .wrap('U16')
      .lt(side - 2 * width);
  return isWithin(x, size.width).and(isWithin(y, size.height));
}
