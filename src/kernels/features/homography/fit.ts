import { solve } from '../solve.js';

/** Nine numbers, row by row, that take (x, y, 1) to a multiple of (u, v, 1). */
export type Projection = readonly number[];

/** Paired points, as x, y, u and v in turn. */
export type Pairs = Float64Array;

/** The square of the distance from where `h` takes a pair's first point to its second. Infinity if that is no number. */
export function squaredError(h: Projection, pairs: Pairs, index: number): number {
  const x = pairs[4 * index];
  const y = pairs[4 * index + 1];
  const w = h[6] * x + h[7] * y + h[8];
  const du = (h[0] * x + h[1] * y + h[2]) / w - pairs[4 * index + 2];
  const dv = (h[3] * x + h[4] * y + h[5]) / w - pairs[4 * index + 3];
  const error = du * du + dv * dv;
  return Number.isNaN(error) ? Infinity : error;
}

/**
 * The projection whose last number is 1 that fits the `chosen` pairs by weighted least squares. Without `guess` it
 * is the direct linear fit, which is exact for four; with one it is a Gauss-Newton step on the distances.
 */
export function fitPairs(
  pairs: Pairs,
  chosen: readonly number[],
  guess?: Projection,
  weightOf: (index: number) => number = () => 1,
): Projection | undefined {
  const normal: number[] = new Array(64).fill(0);
  const moments: number[] = new Array(8).fill(0);
  const addEquation = (terms: number[], value: number, weight: number): void => {
    for (let row = 0; row < 8; row++) {
      const factor = weight * terms[row];
      if (factor === 0) continue;
      moments[row] += factor * value;
      for (let column = 0; column < 8; column++) normal[8 * row + column] += factor * terms[column];
    }
  };
  for (const index of chosen) {
    const [x, y, u, v] = [pairs[4 * index], pairs[4 * index + 1], pairs[4 * index + 2], pairs[4 * index + 3]];
    const w = guess ? guess[6] * x + guess[7] * y + 1 : 1;
    const nearU = guess ? (guess[0] * x + guess[1] * y + guess[2]) / w : u;
    const nearV = guess ? (guess[3] * x + guess[4] * y + guess[5]) / w : v;
    const weight = weightOf(index) / (w * w);
    addEquation([x, y, 1, 0, 0, 0, -nearU * x, -nearU * y], nearU + w * (u - nearU), weight);
    addEquation([0, 0, 0, x, y, 1, -nearV * x, -nearV * y], nearV + w * (v - nearV), weight);
  }
  return solve(normal, moments)?.concat(1);
}

export const median = (values: ArrayLike<number>): number =>
  Float64Array.from(values).sort()[values.length >> 1];

/** Points moved and scaled to lie around the origin, which keeps the equations well conditioned. */
export interface Normalised {
  readonly pairs: Pairs;
  /** The pixels of the second image in one unit. */
  readonly unit: number;
  /** The same projection between the points as they were. */
  restore(h: Projection): Projection;
}

const times = (a: Projection, b: Projection): Projection =>
  a.map((_, at) => [0, 1, 2].reduce((sum, k) => sum + a[at - (at % 3) + k] * b[3 * k + (at % 3)], 0));

export function normalise(from: Float32Array, to: Float32Array): Normalised {
  const pairs = new Float64Array(2 * from.length);
  // Medians, since a stray point may lie anywhere.
  const [first, second] = [from, to].map((points, side) => {
    const centre = [0, 1].map((axis) => median(points.filter((_, at) => at % 2 === axis)));
    const offsets = Float64Array.from(points, (value, at) => value - centre[at % 2]);
    const unit = median(offsets.map(Math.abs)) || 1;
    offsets.forEach((offset, at) => {
      pairs[4 * (at >> 1) + 2 * side + (at % 2)] = offset / unit;
    });
    return { x: centre[0], y: centre[1], unit };
  });
  const inwards = [1, 0, -first.x, 0, 1, -first.y, 0, 0, first.unit];
  const outwards = [second.unit, 0, second.x, 0, second.unit, second.y, 0, 0, 1];
  return { pairs, unit: second.unit, restore: (h) => times(outwards, times(h, inwards)) };
}
