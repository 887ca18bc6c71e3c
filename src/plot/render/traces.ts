// Turns the points of a series into lines and markers.
import type { Marker, Trace } from '../chart.js';
import { type Box, circle, polyline, round, type Shape } from '../shapes.js';
import { Density } from './density.js';

type Places = ArrayLike<number>;

/** Past this many, marks are drawn as their density, which keeps files small and shows where they crowd. */
export const MOST_MARKS = 20_000;

/** `count` points around a centre, starting at the top. */
const around = (
  x: number,
  y: number,
  count: number,
  radius: (index: number) => number,
  turn = 0,
): number[][] =>
  Array.from({ length: count }, (_, index) => {
    const angle = (2 * Math.PI * (index + turn)) / count;
    return [x + radius(index) * Math.sin(angle), y - radius(index) * Math.cos(angle)];
  });

const crossing = ([a, b, c, d]: number[][]): string => polyline([a, c]) + polyline([b, d]);

const MARKER_PATHS: Record<Marker, (x: number, y: number, size: number) => string> = {
  point: (x, y, size) => circle(x, y, size * 0.45),
  circle: (x, y, size) => circle(x, y, size * 0.9),
  square: (x, y, size) => `${polyline(around(x, y, 4, () => size * 1.15, 0.5))}Z`,
  triangle: (x, y, size) => `${polyline(around(x, y, 3, () => size * 1.2))}Z`,
  cross: (x, y, size) => crossing(around(x, y, 4, () => size * 1.1, 0.5)),
  plus: (x, y, size) => crossing(around(x, y, 4, () => size * 1.1)),
  star: (x, y, size) => `${polyline(around(x, y, 10, (index) => size * (index % 2 ? 0.55 : 1.4)))}Z`,
};

/** The points that a line needs in order to look the same: the first, lowest, highest and last in each half pixel. */
function thin(xs: Places, ys: Places): number[] | undefined {
  const kept: number[] = [];
  for (let first = 0, end = 1; first < xs.length; first = end++) {
    const column = Math.floor(xs[first] * 2);
    let [lowest, highest] = [first, first];
    for (; end < xs.length && Object.is(Math.floor(xs[end] * 2), column); end++) {
      if (ys[end] < ys[lowest] || !Number.isFinite(ys[lowest])) lowest = end;
      if (ys[end] > ys[highest] || !Number.isFinite(ys[highest])) highest = end;
    }
    kept.push(...new Set([first, Math.min(lowest, highest), Math.max(lowest, highest), end - 1]));
    if (kept.length > MOST_MARKS) return undefined;
  }
  return kept;
}

/** A line with a gap at each point that is no number. A point between two gaps becomes a dot. */
function linePath(xs: Places, ys: Places, indices: readonly number[]): string {
  const isThere = indices.map((index) => Number.isFinite(xs[index] + ys[index]));
  const parts = indices.map((index, order) => {
    if (!isThere[order]) return '';
    if (!isThere[order - 1] && !isThere[order + 1]) return circle(xs[index], ys[index], 0.9);
    return `${isThere[order - 1] ? 'L' : 'M'}${round(xs[index])} ${round(ys[index])}`;
  });
  return parts.join('');
}

function line(color: string, xs: Places, ys: Places, area: Box): Shape {
  const indices = thin(xs, ys);
  if (indices)
    return {
      kind: 'path',
      path: linePath(xs, ys, indices),
      stroke: color,
      width: indices.length > 3000 ? 1 : 1.75,
    };
  const density = new Density(area);
  for (let index = 1; index < xs.length; index++)
    density.line(xs[index - 1], ys[index - 1], xs[index], ys[index]);
  return density.toShape(color);
}

function markers(color: string, marker: Marker, xs: Places, ys: Places, area: Box): Shape {
  if (xs.length > MOST_MARKS) {
    const density = new Density(area);
    for (let index = 0; index < xs.length; index++) density.dot(xs[index], ys[index]);
    return density.toShape(color);
  }
  const size = xs.length > 2000 ? 2.25 : xs.length > 300 ? 3.25 : 4;
  const path = Array.from(xs, (x, index) =>
    Number.isFinite(x + ys[index]) ? MARKER_PATHS[marker](x, ys[index], size) : '',
  ).join('');
  const isSolid = marker === 'point' || marker === 'star';
  return {
    kind: 'path',
    path,
    opacity: 0.9,
    ...(isSolid ? { fill: color } : { stroke: color, width: size / 3 }),
  };
}

/** A trace whose points are at `xs` and `ys`, from the corner of `area`. */
export function traceShapes({ color, marker, isJoined }: Trace, xs: Places, ys: Places, area: Box): Shape[] {
  return [
    ...(isJoined ? [line(color, xs, ys, area)] : []),
    ...(marker ? [markers(color, marker, xs, ys, area)] : []),
  ];
}

export const hasPoints = (columns: readonly Float64Array[]): boolean =>
  columns[0].some((_, index) => columns.every((column) => Number.isFinite(column[index])));
