// Fits a homography to pairs of points by least squares.
import { solve } from '../solve.js';

/** Nine numbers, row by row, that take (x, y, 1) to a multiple of (u, v, 1). */
export type Projection = readonly number[];

/** Paired points, as x, y, u and v in turn. */
export type Pairs = Float64Array;

/** The square of the distance from where `h` takes a pair's first point to its second, or with a `side` of 2 its second to its first. Infinity if that is no number. */
export function squaredError(h: Projection, pairs: Pairs, index: number, side = 0): number {
  const x = pairs[4 * index + side];
  const y = pairs[4 * index + side + 1];
  const w = h[6] * x + h[7] * y + h[8];
  const du = (h[0] * x + h[1] * y + h[2]) / w - pairs[4 * index + 2 - side];
  const dv = (h[3] * x + h[4] * y + h[5]) / w - pairs[4 * index + 3 - side];
  const error = du * du + dv * dv;
  return Number.isNaN(error) ? Infinity : error;
}

/** Where the sums of each block of the normal matrix start, or −1 for zeros; and where each entry lies among them. */
const BLOCKS = [
  [0, -1, 6],
  [-1, 0, 12],
  [6, 12, 18],
];
const PRODUCTS = [
  [0, 1, 3],
  [1, 2, 4],
  [3, 4, 5],
];

/** A fit to improve on. By Cauchy's weights, a pair counts half if its squared error is `spread`. */
interface Guess {
  readonly h: Projection;
  readonly errors: Float64Array;
  readonly spread: number;
}

/** The sums of `fitPairs`. Allocating them would take longer than a fit to four pairs. */
const products = new Float64Array(4 * 6);
const sides = new Float64Array(3 * 3);
const normal = new Float64Array(8 * 8);

function addProducts(at: number, weight: number, x: number, y: number): void {
  products[at] += weight * x * x;
  products[at + 1] += weight * x * y;
  products[at + 2] += weight * y * y;
  products[at + 3] += weight * x;
  products[at + 4] += weight * y;
  products[at + 5] += weight;
}

function addSide(at: number, weight: number, x: number, y: number): void {
  sides[at] += weight * x;
  sides[at + 1] += weight * y;
  sides[at + 2] += weight;
}

/**
 * The projection whose last number is 1 that fits the `chosen` pairs by weighted least squares. Without `previous` it
 * is the direct linear fit, which is exact for four; with one it is a Gauss-Newton step on the distances.
 */
export function fitPairs(pairs: Pairs, chosen: readonly number[], previous?: Guess): Projection | undefined {
  const guess = previous?.h;
  // A pair gives the equations (p, 0, −u·p) and (0, p, −v·p), with p = (x, y, 1). So the normal matrix is made of
  // the sums of p·pᵀ under four weights, and the right side of the sums of p under three.
  products.fill(0);
  sides.fill(0);
  for (const index of chosen) {
    const x = pairs[4 * index];
    const y = pairs[4 * index + 1];
    const w = guess ? guess[6] * x + guess[7] * y + 1 : 1;
    const u = guess ? (guess[0] * x + guess[1] * y + guess[2]) / w : pairs[4 * index + 2];
    const v = guess ? (guess[3] * x + guess[4] * y + guess[5]) / w : pairs[4 * index + 3];
    const wantedU = u + w * (pairs[4 * index + 2] - u);
    const wantedV = v + w * (pairs[4 * index + 3] - v);
    const weight = previous ? 1 / (1 + previous.errors[index] / previous.spread) / (w * w) : 1;
    addProducts(0, weight, x, y);
    addProducts(6, -weight * u, x, y);
    addProducts(12, -weight * v, x, y);
    addProducts(18, weight * (u * u + v * v), x, y);
    addSide(0, weight * wantedU, x, y);
    addSide(3, weight * wantedV, x, y);
    addSide(6, -weight * (u * wantedU + v * wantedV), x, y);
  }
  for (let row = 0; row < 8; row++) {
    const blocks = BLOCKS[(row / 3) | 0];
    const entries = PRODUCTS[row % 3];
    for (let column = 0; column < 8; column++) {
      const block = blocks[(column / 3) | 0];
      normal[8 * row + column] = block < 0 ? 0 : products[block + entries[column % 3]];
    }
  }
  return (
    solve(normal, sides, 8) && [
      sides[0],
      sides[1],
      sides[2],
      sides[3],
      sides[4],
      sides[5],
      sides[6],
      sides[7],
      1,
    ]
  );
}

/** A median needs no more values than this to be stable. */
const MOST_SAMPLED = 256;

const sample = new Float64Array(MOST_SAMPLED);

/** The median of `count` values, or of an even sample of them, by Hoare's selection. */
export function medianOf(count: number, valueAt: (index: number) => number): number {
  const length = Math.min(count, MOST_SAMPLED);
  for (let at = 0; at < length; at++) {
    const value = valueAt(Math.floor((at * count) / length));
    sample[at] = Number.isNaN(value) ? Infinity : value;
  }
  const middle = length >> 1;
  for (let first = 0, last = length - 1; first < last; ) {
    const pivot = sample[middle];
    let left = first;
    let right = last;
    while (left <= right) {
      while (sample[left] < pivot) left++;
      while (sample[right] > pivot) right--;
      if (left > right) break;
      const held = sample[left];
      sample[left++] = sample[right];
      sample[right--] = held;
    }
    if (right < middle) first = left;
    if (left > middle) last = right;
  }
  return sample[middle];
}

/** Points moved and scaled to lie around the origin, which keeps the equations well conditioned. */
export interface Normalised {
  readonly pairs: Pairs;
  /** The pixels in one unit, in the first image and in the second. */
  readonly units: readonly [number, number];
  /** The same projection between the points as they were. */
  restore(h: Projection): Projection;
}

const times = (a: Projection, b: Projection): Projection =>
  a.map((_, at) => [0, 1, 2].reduce((sum, k) => sum + a[at - (at % 3) + k] * b[3 * k + (at % 3)], 0));

export function normalise(from: Float32Array, to: Float32Array): Normalised {
  const pairs = new Float64Array(2 * from.length);
  // Medians, since a stray point may lie anywhere.
  const [first, second] = [from, to].map((points, side) => {
    const count = points.length / 2;
    const [x, y] = [0, 1].map((axis) => medianOf(count, (index) => points[2 * index + axis]));
    const unit =
      medianOf(count, (index) => Math.abs(points[2 * index] - x) + Math.abs(points[2 * index + 1] - y)) || 1;
    for (let index = 0; index < count; index++) {
      pairs[4 * index + 2 * side] = (points[2 * index] - x) / unit;
      pairs[4 * index + 2 * side + 1] = (points[2 * index + 1] - y) / unit;
    }
    return { x, y, unit };
  });
  const inwards = [1, 0, -first.x, 0, 1, -first.y, 0, 0, first.unit];
  const outwards = [second.unit, 0, second.x, 0, second.unit, second.y, 0, 0, 1];
  return { pairs, units: [first.unit, second.unit], restore: (h) => times(outwards, times(h, inwards)) };
}
