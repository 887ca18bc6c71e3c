// The convex hull, by Andrew's monotone chain.
import type { Point } from '../../../shape/rectangle.js';
import { type Flag, flagOf, type Points, pointsOf } from './arguments.js';
import { cross, squaredDistance } from './vectors.js';

/** The indices of the points but for those inside the quadrilateral of the four extremes (Akl and Toussaint). */
function candidates(points: readonly Point[]): number[] {
  let [left, top, right, bottom] = [points[0], points[0], points[0], points[0]];
  for (const point of points) {
    if (point.x < left.x) left = point;
    if (point.y < top.y) top = point;
    if (point.x > right.x) right = point;
    if (point.y > bottom.y) bottom = point;
  }
  const isInside = (point: Point): boolean =>
    cross(left, top, point) > 0 &&
    cross(top, right, point) > 0 &&
    cross(right, bottom, point) > 0 &&
    cross(bottom, left, point) > 0;
  return [...points.keys()].filter((index) => !isInside(points[index]));
}

/** The indices of the hull's corners, clockwise in the image from the rightmost. */
export function hullIndices(points: readonly Point[]): number[] {
  const sorted = candidates(points).sort((a, b) => points[a].x - points[b].x || points[a].y - points[b].y);
  if (sorted.length === 0 || squaredDistance(points[sorted[0]], points[sorted[sorted.length - 1]]) === 0)
    return sorted.slice(0, 1);
  const chain = (order: readonly number[]): number[] => {
    const corners: number[] = [];
    for (const index of order) {
      const turn = (): number =>
        cross(points[corners[corners.length - 2]], points[corners[corners.length - 1]], points[index]);
      while (corners.length > 1 && turn() <= 0) corners.pop();
      corners.push(index);
    }
    return corners.slice(0, -1);
  };
  return [...chain(sorted.toReversed()), ...chain(sorted)];
}

/** If the indices can be made to rise or to fall all the way by starting at another, that order. */
export function inSequence(indices: number[]): number[] {
  if (indices.length < 3) return indices;
  const rises = indices.map((index, at) => index > (indices.at(at - 1) as number));
  const count = rises.filter(Boolean).length;
  const start = count === 1 ? rises.indexOf(true) : count === indices.length - 1 ? rises.indexOf(false) : 0;
  return [...indices.slice(start), ...indices.slice(0, start)];
}

/**
 * Those of the points that are corners of their convex hull. As in OpenCV, `clockwise` is meant with y pointing up,
 * so by default they go clockwise in the image.
 */
export function convexHull(list: Points, clockwise?: Flag<'clockwise'>): Point[] {
  const points = pointsOf(list, 'convexHull');
  const indices = hullIndices(points);
  if (!flagOf(clockwise, 'clockwise', 'convexHull')) return inSequence(indices).map((index) => points[index]);
  const leftmost = indices.reduce(
    (best, index, at) => (points[index].x <= points[indices[best]].x ? at : best),
    0,
  );
  const reversed = indices.map((_, at) => indices.at(leftmost - at) as number);
  return inSequence(reversed).map((index) => points[index]);
}
