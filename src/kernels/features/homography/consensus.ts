// Finds the homography that most pairs of points agree with, by RANSAC or by the least median of squares.
import { range } from '../../../base/checks.js';
import { SLICE_ELEMENTS, type Sliced } from '../../../base/slices.js';
import { fitPairs, inverseOf, medianOf, type Pairs, type Projection, squaredError } from './fit.js';

export interface SearchOptions {
  readonly method: 'ransac' | 'lmeds';
  /** The greatest distance of an inlier, in the units of the pairs. */
  readonly threshold: number;
  /** The same distance among the first points, whose units differ. */
  readonly backThreshold: number;
  readonly iterations: number;
  readonly seed: number;
}

/** RANSAC stops once it is this sure to have drawn four inliers. */
const CONFIDENCE = 0.9999;
/** Four inliers may still lie close together, and fit the far ones badly. */
const LEAST_DRAWS = 100;
const REFITS = 10;
const SETTLED = 1e-6;
/** In a refit, a pair counts half if its squared error is this many times the median. */
const SPREAD = 2;
/** Three points are on a line if their triangle is smaller than this, for the square of its sides. */
const FLATNESS = 1e-5;

/** A pair is folded if the inverse misses its first point by this much, where the first points spread by about 1. */
const FOLDED_MISS = 0.2;

/** Draws four different numbers below `count`, by a linear congruential generator. */
function sampler(count: number, seed: number): () => number[] {
  let state = seed;
  return () => {
    const drawn = new Set<number>();
    while (drawn.size < 4) {
      state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
      drawn.add(Math.floor((state / 2 ** 32) * count));
    }
    return [...drawn];
  };
}

/** Whether no three of four points lie on a line, and a view of a plane could take them to their partners. */
function isUsable(pairs: Pairs, sample: readonly number[]): boolean {
  const turn = (first: number, side: number): number => {
    const [a, b, c] = [0, 1, 2].map((step) => 4 * sample[(first + step) % 4] + side);
    const [x1, y1, x2, y2] = [
      pairs[b] - pairs[a],
      pairs[b + 1] - pairs[a + 1],
      pairs[c] - pairs[a],
      pairs[c + 1] - pairs[a + 1],
    ];
    const area = x1 * y2 - x2 * y1;
    return Math.abs(area) > FLATNESS * (x1 * x1 + y1 * y1 + x2 * x2 + y2 * y2) ? Math.sign(area) : 0;
  };
  return Math.abs(range(4).reduce((sum, first) => sum + turn(first, 0) * turn(first, 2), 0)) === 4;
}

/**
 * Whether `h` owes most of its inliers to squeezing the plane onto a point or a line, as when a repeating texture
 * matches many corners to one. Its inverse then cannot tell where they came from.
 */
function folds(h: Projection, pairs: Pairs, { threshold, backThreshold }: SearchOptions): boolean {
  const inverse = inverseOf(h);
  const miss = Math.max(FOLDED_MISS, 2 * backThreshold);
  let balance = 0;
  for (let index = 0; index < pairs.length / 4; index++) {
    if (squaredError(h, pairs, index) <= threshold * threshold)
      balance += squaredError(inverse, pairs, index, 2) > miss * miss ? 1 : -1;
  }
  return balance > 0;
}

/** The best fit to four pairs: by the sum of its errors, each capped at the threshold, or by their median. */
function* search(pairs: Pairs, options: SearchOptions): Sliced<Projection | undefined> {
  const { method, threshold, iterations, seed } = options;
  const count = pairs.length / 4;
  const draw = sampler(count, seed);
  const errors = new Float64Array(count);
  let best: Projection | undefined;
  let leastCost = Infinity;
  const drawsPerSlice = Math.ceil(SLICE_ELEMENTS / (count + 1000));
  for (let iteration = 0, needed = iterations; iteration < needed; iteration++) {
    if (iteration % drawsPerSlice === drawsPerSlice - 1) yield;
    const sample = draw();
    const h = isUsable(pairs, sample) && fitPairs(pairs, sample);
    if (!h) continue;
    const cap = method === 'ransac' ? threshold * threshold : leastCost;
    let [under, cost] = [0, 0];
    for (let index = 0; index < count; index++) {
      errors[index] = squaredError(h, pairs, index);
      if (errors[index] < cap) under++;
      cost += Math.min(errors[index], cap);
    }
    // The four fit by themselves, so the median must lie past them. Most samples are not worth sorting for.
    const rank = Math.min(count - 1, Math.max(4, count >> 1));
    if (method === 'lmeds') cost = under > rank ? errors.sort()[rank] : Infinity;
    if (!(cost < leastCost) || folds(h, pairs, options)) continue;
    [best, leastCost] = [h, cost];
    if (method === 'ransac')
      needed = Math.min(
        iterations,
        Math.max(LEAST_DRAWS, Math.log(1 - CONFIDENCE) / Math.log1p(-((under / count) ** 4))),
      );
  }
  return best;
}

/** The projection that most pairs agree with, refitted to them, and the indices of those pairs. */
export function* findConsensus(
  pairs: Pairs,
  options: SearchOptions,
): Sliced<{ h: Projection; inliers: number[] } | undefined> {
  const first = yield* search(pairs, options);
  if (!first) return undefined;
  const errors = new Float64Array(pairs.length / 4);
  const judge = (h: Projection): { h: Projection; inliers: number[] } => {
    const inliers: number[] = [];
    for (let index = 0; index < errors.length; index++) {
      errors[index] = squaredError(h, pairs, index);
      if (errors[index] <= options.threshold * options.threshold) inliers.push(index);
    }
    return { h, inliers };
  };
  let best = judge(first);
  for (let round = 0; round < REFITS; round++) {
    yield;
    const { h, inliers } = best;
    // Cauchy's weights, since keypoints of large scales lie less exactly. Four pairs say nothing of the spread.
    const spread =
      round === 0 ? Infinity : SPREAD * medianOf(inliers.length, (at) => errors[inliers[at]]) + 1e-24;
    const refitted = fitPairs(pairs, inliers, h, (index) => 1 / (1 + errors[index] / spread));
    const next = refitted && judge(refitted);
    if (!next || next.inliers.length < 4 || folds(next.h, pairs, options)) break;
    best = next;
    if (round > 0 && h.every((value, at) => Math.abs(value - next.h[at]) < SETTLED)) break;
  }
  return best;
}
