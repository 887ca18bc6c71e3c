// The moments of the area inside a polygon, by Green's theorem.
import type { Point } from '../../../shape/rectangle.js';
import { type Points, pointsOf } from './arguments.js';

type Low = '00' | '10' | '01';
type High = '20' | '11' | '02' | '30' | '21' | '12' | '03';

/** `mpq` is the integral of xᵖ · yᑫ. `mupq` is taken about the centroid, and `nupq` does not change with scale either. */
export type Moments = Record<`m${Low | High}` | `mu${High}` | `nu${High}`, number>;

function momentsAbout(points: readonly Point[], origin: Point): Record<Low | High, number> {
  const sums = { '00': 0, '10': 0, '01': 0, '20': 0, '11': 0, '02': 0, '30': 0, '21': 0, '12': 0, '03': 0 };
  /** For the triangle from the origin to a side, 30 times the mean of u² · v. */
  const mixed = (u0: number, v0: number, u1: number, v1: number): number =>
    u0 * u0 * (3 * v0 + v1) + 2 * u0 * u1 * (v0 + v1) + u1 * u1 * (v0 + 3 * v1);
  for (let index = 0; index < points.length; index++) {
    const [from, to] = [points.at(index - 1) as Point, points[index]];
    const [x0, y0, x1, y1] = [from.x - origin.x, from.y - origin.y, to.x - origin.x, to.y - origin.y];
    const weight = x0 * y1 - x1 * y0;
    sums['00'] += weight * 30;
    sums['10'] += weight * 10 * (x0 + x1);
    sums['01'] += weight * 10 * (y0 + y1);
    sums['20'] += weight * 5 * (x0 * x0 + x0 * x1 + x1 * x1);
    sums['11'] += weight * 2.5 * (x0 * (2 * y0 + y1) + x1 * (y0 + 2 * y1));
    sums['02'] += weight * 5 * (y0 * y0 + y0 * y1 + y1 * y1);
    sums['30'] += weight * mixed(x0, x0, x1, x1);
    sums['21'] += weight * mixed(x0, y0, x1, y1);
    sums['12'] += weight * mixed(y0, x0, y1, x1);
    sums['03'] += weight * mixed(y0, y0, y1, y1);
  }
  const sign = Math.abs(sums['00']) < 1e-6 ? 0 : Math.sign(sums['00']);
  for (const order of Object.keys(sums) as (Low | High)[]) sums[order] = (sign * sums[order]) / 60 + 0;
  return sums;
}

/** The moments of a polygon, up to the third order. Its centroid is at (m10 / m00, m01 / m00). With no area, all are 0. */
export function moments(polygon: Points): Moments {
  const points = pointsOf(polygon, 'moments');
  const spatial = momentsAbout(points, { x: 0, y: 0 });
  const area = spatial['00'];
  const central = area ? momentsAbout(points, { x: spatial['10'] / area, y: spatial['01'] / area }) : spatial;
  const high: High[] = ['20', '11', '02', '30', '21', '12', '03'];
  return Object.fromEntries([
    ...(['00', '10', '01', ...high] as const).map((order) => [`m${order}`, spatial[order]]),
    ...high.map((order) => [`mu${order}`, central[order]]),
    ...high.map((order, index) => [`nu${order}`, area && central[order] / area ** (index < 3 ? 2 : 2.5)]),
  ]);
}
