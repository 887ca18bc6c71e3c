// The margin of an image in which no corner is reported.
import { LIMITS } from '../../../base/limits.js';
import type { ArgumentTools, Expression } from '../../../compiler/expression.js';
import type { Image } from '../../../data/image.js';
import { param } from '../../../nodes/parameter.js';
import { ELEMENTS } from '../../../shape/element.js';

/** How many pixels along each edge of an image have no corners. */
export const margin = param.integer(0, LIMITS.imageSide);

export type Pixel = Readonly<Record<'x' | 'y', Expression>> & ArgumentTools;

/** Whether a pixel is clear of that margin. */
export function isInside({ x, y, argument, sideArgument }: Pixel, image: Image, width: number): Expression {
  // What lies before the margin wraps round, so one test serves both sides.
  const isWithin = (position: Expression, side: 'width' | 'height'): Expression =>
    position
      .sub(argument(width, ELEMENTS.U16))
      .wrap('U16')
      .lt(sideArgument(image, side, ELEMENTS.U16, 2 * width));
  return isWithin(x, 'width').and(isWithin(y, 'height'));
}
