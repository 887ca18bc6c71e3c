// Arithmetic on points.
import type { Point } from '../../../shape/rectangle.js';

export const DEGREES = 180 / Math.PI;

/** Twice the signed area of a triangle: positive if its corners go clockwise in an image, whose y points down. */
export const cross = (origin: Point, a: Point, b: Point): number =>
  (a.x - origin.x) * (b.y - origin.y) - (a.y - origin.y) * (b.x - origin.x);

export const dot = (origin: Point, a: Point, b: Point): number =>
  (a.x - origin.x) * (b.x - origin.x) + (a.y - origin.y) * (b.y - origin.y);

export const squaredDistance = (a: Point, b: Point): number => dot(a, b, b);

export const distance = (a: Point, b: Point): number => Math.sqrt(squaredDistance(a, b));

export function meanOf(points: readonly Point[]): Point {
  const mean = (axis: keyof Point): number =>
    points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  return { x: mean('x'), y: mean('y') };
}
