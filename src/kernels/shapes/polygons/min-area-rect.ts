// The smallest rectangle round a set of points, by rotating calipers (Toussaint, 1983).
import type { Point, Size } from '../../../shape/rectangle.js';
import { type Points, pointsOf } from './arguments.js';
import { hullIndices, inSequence } from './convex-hull.js';
import { cross, DEGREES, distance, dot, meanOf } from './vectors.js';

/** A rectangle at any angle, from `minAreaRect` or `fitEllipse`. */
export interface RotatedRectangle {
  /** Its centre. */
  readonly center: Point;
  /** The lengths of its sides. */
  readonly size: Size;
  /** The direction of its width, in degrees clockwise from the x axis. */
  readonly angle: number;
  /** Clockwise, in the order of OpenCV's `boxPoints`. */
  readonly corners: readonly [Point, Point, Point, Point];
}

/** `along` is the unit vector of its width. */
export function rotatedRectangle(center: Point, size: Size, along: Point): RotatedRectangle {
  const corner = (across: number, down: number): Point => ({
    x: center.x + (across * size.width * along.x - down * size.height * along.y) / 2,
    y: center.y + (across * size.width * along.y + down * size.height * along.x) / 2,
  });
  const corners = [corner(-1, 1), corner(-1, -1), corner(1, -1), corner(1, 1)] as const;
  return { center, size, angle: Math.atan2(along.y + 0, along.x) * DEGREES, corners };
}

/** The smallest rectangle on each side of a convex polygon. */
function* rectanglesOnSides(hull: readonly Point[]): Generator<{ center: Point; size: Size; along: Point }> {
  const at = (index: number): Point => hull[index % hull.length];
  // The corners that are furthest ahead, across and behind only ever move forwards.
  let [ahead, across, behind] = [1, 1, 1];
  for (let side = 0; side < hull.length; side++) {
    const [from, to] = [at(side), at(side + 1)];
    const forward = (index: number): number => dot(from, to, at(index));
    const sideways = (index: number): number => cross(from, to, at(index));
    for (ahead = Math.max(ahead, side + 1); forward(ahead + 1) > forward(ahead); ) ahead++;
    for (across = Math.max(across, ahead); sideways(across + 1) > sideways(across); ) across++;
    for (behind = Math.max(behind, across); forward(behind + 1) < forward(behind); ) behind++;
    const length = distance(from, to);
    const along = { x: (to.x - from.x) / length, y: (to.y - from.y) / length };
    const size = { width: (forward(ahead) - forward(behind)) / length, height: sideways(across) / length };
    const [u, v] = [(forward(ahead) + forward(behind)) / (2 * length), size.height / 2];
    yield {
      center: { x: from.x + u * along.x - v * along.y, y: from.y + u * along.y + v * along.x },
      size,
      along,
    };
  }
}

/** The rectangle of least area that holds the points. Its angle is above 0 and at most 90, unless they lie on a line. */
export function minAreaRect(list: Points): RotatedRectangle {
  const points = pointsOf(list, 'minAreaRect');
  const hull = inSequence(hullIndices(points)).map((index) => points[index]);
  if (hull.length < 3) {
    const [from = { x: 0, y: 0 }, to = from] = hull;
    const width = distance(from, to);
    const along = width ? { x: (to.x - from.x) / width, y: (to.y - from.y) / width } : { x: 1, y: 0 };
    return rotatedRectangle(meanOf([from, to]), { width, height: 0 }, along);
  }
  let best = { center: hull[0], size: { width: Infinity, height: Infinity }, along: hull[0] };
  for (let { center, size, along } of rectanglesOnSides(hull)) {
    while (along.x < 0 || along.y <= 0)
      [size, along] = [
        { width: size.height, height: size.width },
        { x: -along.y, y: along.x },
      ];
    const gain = 1 - (size.width * size.height) / (best.size.width * best.size.height);
    // Of equals, the one at the greatest angle.
    if (Math.abs(gain) < 1e-12 ? along.x < best.along.x : gain > 0) best = { center, size, along };
  }
  return rotatedRectangle(best.center, best.size, best.along);
}
