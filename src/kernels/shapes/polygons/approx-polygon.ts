// A polygon with fewer corners, by the method of Douglas and Peucker.
import { show } from '../../../base/checks.js';
import { VxError } from '../../../base/error.js';
import type { Point } from '../../../shape/rectangle.js';
import { type Flag, flagOf, type Points, pointsOf } from './arguments.js';
import { cross, dot, squaredDistance } from './vectors.js';

/** The index, above `start` and below `end`, that scores highest. Of equals it is the first, and `start` if none is above 0. */
function highest(start: number, end: number, score: (index: number) => number): number {
  let [best, most] = [start, 0];
  for (let index = start + 1; index < end; index++) {
    const own = score(index);
    if (own > most) [best, most] = [index, own];
  }
  return best;
}

/** Splits the stretches between `cuts` until each is straight enough, and gives the corners but for the last cut. */
function split(at: (index: number) => Point, cuts: readonly number[], tolerance: number): Point[] {
  const corners: Point[] = [];
  const pending = cuts.toReversed();
  for (let start = pending.pop() as number; pending.length > 0; ) {
    const end = pending[pending.length - 1];
    const [from, to] = [at(start), at(end)];
    const furthest = highest(start, end, (index) => Math.abs(cross(from, to, at(index))));
    if (cross(from, to, at(furthest)) ** 2 > tolerance * squaredDistance(from, to)) pending.push(furthest);
    else {
      corners.push(from);
      start = pending.pop() as number;
    }
  }
  return corners;
}

/** Splitting can leave a corner in the middle of a slanting side. Those go, though never two in a row. */
function dropStraightCorners(corners: readonly Point[], isClosed: boolean, tolerance: number): Point[] {
  const kept = isClosed ? [] : [corners[0]];
  let left = corners.length;
  for (let index = kept.length, mayDrop = true; index < corners.length; index++) {
    const corner = corners[index];
    const before = kept.at(-1) ?? corners[corners.length - 1];
    const after = corners[index + 1] ?? (isClosed ? kept[0] : undefined);
    const isStraight: boolean =
      mayDrop &&
      left > 2 &&
      after !== undefined &&
      before.x !== after.x &&
      before.y !== after.y &&
      cross(before, after, corner) ** 2 <= (tolerance / 2) * squaredDistance(before, after) &&
      dot(corner, before, after) <= 0;
    if (isStraight) left--;
    else kept.push(corner);
    mayDrop = !isStraight;
  }
  return kept;
}

/**
 * Those of the points that outline the same shape to within about `epsilon` pixels.
 * If the polygon is not `closed`, its first and last points stay.
 */
export function approxPolygon(polygon: Points, epsilon: number, closed?: Flag<'closed'>): Point[] {
  const points = pointsOf(polygon, 'approxPolygon');
  const isClosed = flagOf(closed, 'closed', 'approxPolygon') ?? true;
  if (!Number.isFinite(epsilon) || epsilon < 0) {
    const message = `The second argument of approxPolygon() is ${show(epsilon)}, but must be a distance in pixels, such as 0.02 * arcLength(points).`;
    throw new VxError('VX_ERROR_INVALID_VALUE', message);
  }
  const { length } = points;
  if (length < 2) return [...points];
  const [at, tolerance] = [(index: number): Point => points[index % length], epsilon * epsilon];
  const furthestFrom = (start: number): number =>
    highest(start, start + length, (index) => squaredDistance(at(start), at(index)));
  if (!isClosed) {
    // A line that ends where it began has no direction, so it is first cut at its far end.
    const middle = squaredDistance(at(0), at(length - 1)) === 0 ? [furthestFrom(0)].filter(Boolean) : [];
    return dropStraightCorners(
      [...split(at, [0, ...middle, length - 1], tolerance), at(length - 1)],
      false,
      tolerance,
    );
  }
  // A closed polygon is first cut at two points that are far apart.
  const start = furthestFrom(furthestFrom(0));
  const opposite = furthestFrom(start);
  if (squaredDistance(at(start), at(opposite)) <= tolerance) return [at(start)];
  return dropStraightCorners(split(at, [start, opposite, start + length], tolerance), true, tolerance);
}
