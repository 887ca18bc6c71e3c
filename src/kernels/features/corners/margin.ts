import { LIMITS } from '../../../base/limits.js';
import type { ArgumentTools, Expression } from '../../../compiler/expression.js';
import { param } from '../../../nodes/parameter.js';
import { ELEMENTS } from '../../../shape/element.js';
import type { Size } from '../../../shape/rectangle.js';

/** How many pixels along each edge of an image have no corners. */
export const margin = param.integer(0, LIMITS.imageSide);

export type Place = Readonly<Record<'x' | 'y', Expression>> & ArgumentTools;

/** Whether a pixel is clear of that margin. */
export function isInside({ x, y, argument }: Place, size: Size, width: number): Expression {
  // What lies before the margin wraps round, so one test serves both sides.
  const isWithin = (place: Expression, side: number): Expression =>
    place
      .sub(argument(width, ELEMENTS.U16))
      .wrap('U16')
      .lt(argument(Math.max(0, side - 2 * width), ELEMENTS.U16));
  return isWithin(x, size.width).and(isWithin(y, size.height));
}
