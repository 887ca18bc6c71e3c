// The area, length and box of a polygon, and whether it holds a point.
import type { Point, Rectangle } from '../../../shape/rectangle.js';
import { checkPoint, type Flag, flagOf, type Points, pointsOf } from './arguments.js';
import { cross, distance, dot, squaredDistance } from './vectors.js';

/** The area inside a polygon. With `oriented` it is negative if the points go anticlockwise in the image. */
export function contourArea(polygon: Points, oriented?: Flag<'oriented'>): number {
  const points = pointsOf(polygon, 'contourArea');
  let area = 0;
  for (let index = 2; index < points.length; index++)
    area += cross(points[0], points[index - 1], points[index]) / 2;
  return flagOf(oriented, 'oriented', 'contourArea') ? area : Math.abs(area);
}

/** The length of a polygon's outline. If it is not `closed`, the side from the last point to the first is left out. */
export function arcLength(polygon: Points, closed?: Flag<'closed'>): number {
  const points = pointsOf(polygon, 'arcLength');
  let length = 0;
  for (let index = flagOf(closed, 'closed', 'arcLength') === false ? 1 : 0; index < points.length; index++)
    length += distance(points.at(index - 1) as Point, points[index]);
  return length;
}

/** The smallest upright rectangle of whole pixels that holds the points. One point gives 1×1, and none 0×0. */
export function boundingRect(list: Points): Rectangle {
  const points = pointsOf(list, 'boundingRect');
  if (points.length === 0) return { x: 0, y: 0, width: 0, height: 0 };
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { x, y } of points) {
    left = Math.min(left, x);
    top = Math.min(top, y);
    right = Math.max(right, x);
    bottom = Math.max(bottom, y);
  }
  const [x, y] = [Math.floor(left), Math.floor(top)];
  return { x, y, width: Math.floor(right) - x + 1, height: Math.floor(bottom) - y + 1 };
}

function squaredDistanceToSide(point: Point, from: Point, to: Point): number {
  if (dot(from, to, point) <= 0) return squaredDistance(from, point);
  if (dot(to, from, point) <= 0) return squaredDistance(to, point);
  return cross(from, to, point) ** 2 / squaredDistance(from, to);
}

/**
 * 1 if `point` lies inside a polygon, −1 if outside, and 0 if on its outline.
 * With `distance`, that sign times the distance to the outline.
 */
export function pointInPolygon(polygon: Points, point: Point, distance?: Flag<'distance'>): number {
  const points = pointsOf(polygon, 'pointInPolygon');
  checkPoint(point, () => 'The second argument of pointInPolygon()');
  const isMeasured = flagOf(distance, 'distance', 'pointInPolygon');
  let [sign, nearest] = [-1, Infinity];
  for (let index = 0; index < points.length; index++) {
    const [from, to] = [points.at(index - 1) as Point, points[index]];
    nearest = Math.min(nearest, squaredDistanceToSide(point, from, to));
    // The sign flips with each side that crosses the ray from the point to the right.
    if (from.y > point.y !== to.y > point.y && cross(from, to, point) > 0 === to.y > from.y) sign = -sign;
  }
  return nearest === 0 ? 0 : sign * (isMeasured ? Math.sqrt(nearest) : 1);
}
