// Reference code for feature matching.
import type { Feature } from './grey.js';

export type Metric = 'ssd' | 'sad' | 'hamming';
export interface Point {
  x: number;
  y: number;
}

const setBits = (a: number, b: number): number =>
  (BigInt(a) ^ BigInt(b)).toString(2).replaceAll('0', '').length;
const TERMS = {
  ssd: (a: number, b: number) => (a - b) ** 2,
  sad: (a: number, b: number) => Math.abs(a - b),
  hamming: setBits,
};

/** The vectors that run along dimension `dim` of a tensor. */
export function vectorsOf(values: readonly number[], dims: readonly number[], dim: number): number[][] {
  return Array.from({ length: dims[1 - dim] }, (_, vector) =>
    Array.from(
      { length: dims[dim] },
      (_, at) => values[dim === 0 ? at + vector * dims[0] : vector + at * dims[0]],
    ),
  );
}

/** All of `database` by distance from `query`, and equals by index. No distance passes `most`. */
export function byDistance(
  query: readonly number[],
  database: readonly number[][],
  metric: Metric,
  most = Infinity,
): { index: number; distance: number }[] {
  return database
    .map((other, index) => ({
      index,
      distance: Math.min(
        most,
        other.reduce((sum, value, at) => sum + TERMS[metric](value, query[at]), 0),
      ),
    }))
    .sort((a, b) => a.distance - b.distance);
}

/** Lowe's test of the nearest against the second nearest, on Euclidean or Hamming distances. */
export function matchFeatures(
  [a, b]: readonly { keypoints: readonly Feature[]; descriptors: readonly number[][] }[],
  metric: Metric,
  ratio: number,
  crossCheck: boolean,
): { from: Point[]; to: Point[] } {
  const root = metric === 'ssd' ? Math.sqrt : Number;
  const pairs = a.descriptors
    .flatMap((descriptor, own) => {
      const [first, second] = byDistance(descriptor, b.descriptors, metric);
      if (!first || (second && ratio < 1 && root(first.distance) >= ratio * root(second.distance))) return [];
      return crossCheck && byDistance(b.descriptors[first.index], a.descriptors, metric)[0].index !== own
        ? []
        : [{ own, ...first }];
    })
    .sort((first, second) => first.distance - second.distance);
  const point = ({ x, y }: Feature): Point => ({ x, y });
  return {
    from: pairs.map(({ own }) => point(a.keypoints[own])),
    to: pairs.map(({ index }) => point(b.keypoints[index])),
  };
}

/** Where a matrix in the layout of OpenVX's perspective warp takes a point. */
export function project(matrix: ArrayLike<number>, { x, y }: Point): Point {
  const [u, v, w] = [0, 1, 2].map(
    (column) => matrix[column] * x + matrix[3 + column] * y + matrix[6 + column],
  );
  return { x: u / w, y: v / w };
}
