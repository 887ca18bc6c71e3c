// The line that fits a set of points by least squares.
import { VxError } from '../../../base/error.js';
import type { Point } from '../../../shape/rectangle.js';
import { type Points, pointsOf } from './arguments.js';
import { meanOf } from './vectors.js';

/** A line through a set of points, from `fitLine`. */
export interface FittedLine {
  /** The mean of the points. */
  readonly point: Point;
  /** A unit vector, whose x is not negative. */
  readonly direction: Point;
}

/** The mean of the points, the variances along their two principal axes, and the direction of the longer. */
export function spreadOf(points: readonly Point[]): FittedLine & { major: number; minor: number } {
  const point = meanOf(points);
  let [xx, xy, yy] = [0, 0, 0];
  for (const { x, y } of points) {
    xx += (x - point.x) ** 2;
    xy += (x - point.x) * (y - point.y);
    yy += (y - point.y) ** 2;
  }
  const [angle, gap] = [Math.atan2(2 * xy, xx - yy) / 2, Math.hypot(2 * xy, xx - yy)];
  const [major, minor] = [gap, -gap].map((part) => (xx + yy + part) / (2 * points.length));
  return { point, direction: { x: Math.cos(angle), y: Math.sin(angle) }, major, minor };
}

/** The line with the least sum of squared distances to two or more points. */
export function fitLine(list: Points): FittedLine {
  const points = pointsOf(list, 'fitLine', 2);
  if (points.every(({ x, y }) => x === points[0].x && y === points[0].y))
    throw new VxError(
      'VX_ERROR_INVALID_VALUE',
      'fitLine() needs two points that differ, but all are the same.',
    );
  const { point, direction } = spreadOf(points);
  return { point, direction };
}
