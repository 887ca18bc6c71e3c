// The smallest circle round a set of points, by Welzl's incremental method.
import type { Point } from '../../../shape/rectangle.js';
import { type Points, pointsOf } from './arguments.js';
import { hullIndices } from './convex-hull.js';
import { cross, distance, meanOf, squaredDistance } from './vectors.js';

/** A circle around a set of points, from `minEnclosingCircle`. */
export interface EnclosingCircle {
  /** Its centre. */
  readonly center: Point;
  /** Its radius, in pixels. */
  readonly radius: number;
}

const onDiameter = (a: Point, b: Point): EnclosingCircle => ({
  center: meanOf([a, b]),
  radius: distance(a, b) / 2,
});

function through(a: Point, b: Point, c: Point): EnclosingCircle {
  const [toB, toC, divisor] = [squaredDistance(a, b), squaredDistance(a, c), 2 * cross(a, b, c)];
  const center = {
    x: a.x + ((c.y - a.y) * toB - (b.y - a.y) * toC) / divisor,
    y: a.y + ((b.x - a.x) * toC - (c.x - a.x) * toB) / divisor,
  };
  return { center, radius: distance(center, a) };
}

/** The same shuffle on every call. In a random order the method takes linear time. */
function shuffle(points: Point[]): Point[] {
  for (let index = 1, state = 1; index < points.length; index++) {
    state = (state * 48_271) % 2_147_483_647;
    const other = state % (index + 1);
    [points[index], points[other]] = [points[other], points[index]];
  }
  return points;
}

/** The smallest circle that holds the points. With none, it is at the origin and has the radius 0. */
export function minEnclosingCircle(list: Points): EnclosingCircle {
  const points = pointsOf(list, 'minEnclosingCircle');
  // No three corners of the hull lie on a line.
  const hull = shuffle(hullIndices(points).map((index) => points[index]));
  const [first = { x: 0, y: 0 }] = hull;
  let circle = onDiameter(first, first);
  const isOutside = (point: Point): boolean => distance(circle.center, point) > circle.radius * (1 + 1e-10);
  for (let a = 1; a < hull.length; a++) {
    if (!isOutside(hull[a])) continue;
    circle = onDiameter(hull[a], hull[0]);
    for (let b = 1; b < a; b++) {
      if (!isOutside(hull[b])) continue;
      circle = onDiameter(hull[a], hull[b]);
      for (let c = 0; c < b; c++) if (isOutside(hull[c])) circle = through(hull[a], hull[b], hull[c]);
    }
  }
  const { center } = circle;
  return { center, radius: hull.reduce((most, point) => Math.max(most, distance(center, point)), 0) };
}
