// Points, sizes and rectangles, with their checks and intersections.
import * as z from 'zod';
import { check, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';

/** A position in pixels. x grows to the right, and y downwards. */
export interface Point {
  /** The distance from the left. */
  readonly x: number;
  /** The distance from the top. */
  readonly y: number;
}

/** A width and a height, in pixels. */
export interface Size {
  /** The width, in pixels. */
  readonly width: number;
  /** The height, in pixels. */
  readonly height: number;
}

/** An upright rectangle, in pixels. */
export interface Rectangle extends Size {
  /** Its left edge. */
  readonly x: number;
  /** Its top edge. */
  readonly y: number;
}

const extent = wholeNumber(0, LIMITS.imageSide);
const schema = z.object({ x: extent, y: extent, width: extent, height: extent });

/** Checks that `rectangle` lies inside `size`. */
export function checkRectangle(rectangle: unknown, size: Size, what: string): Rectangle {
  const checked = check(schema, rectangle, what);
  const { x, y, width, height } = checked;
  if (x + width <= size.width && y + height <= size.height) return checked;
  throw new VxError(
    'VX_ERROR_INVALID_PARAMETERS',
    `${what}, ${width}×${height} at (${x}, ${y}), does not lie inside ${size.width}×${size.height}.`,
  );
}

export const wholeOf = ({ width, height }: Size): Rectangle => ({ x: 0, y: 0, width, height });

export const sameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;

/** The part of `a` that is also in `b`. If there is none, an empty rectangle inside `a`. */
export function intersect(a: Rectangle, b: Rectangle): Rectangle {
  const x = Math.min(Math.max(a.x, b.x), a.x + a.width);
  const y = Math.min(Math.max(a.y, b.y), a.y + a.height);
  const width = Math.max(0, Math.min(a.x + a.width, b.x + b.width) - x);
  const height = Math.max(0, Math.min(a.y + a.height, b.y + b.height) - y);
  return { x, y, width, height };
}

/** `rectangle` without `x` columns and `y` rows on each side. */
export const shrink = (rectangle: Rectangle, x: number, y = x): Rectangle =>
  intersect(rectangle, {
    x: rectangle.x + x,
    y: rectangle.y + y,
    width: rectangle.width - 2 * x,
    height: rectangle.height - 2 * y,
  });
