// Finds the homography that most pairs of points agree with, by RANSAC or by the least median of squares.

import { SLICE_ELEMENTS, type Sliced } from '../../../base/slices.js';
import { adjugate } from '../../geometry/adjugate.js';
import type { MeasureErrors } from './errors.js';
import { fitPairs, medianOf, type Pairs, type Projection, squaredError } from './fit.js';

export interface SearchOptions {
  readonly method: 'ransac' | 'lmeds';
  /** The greatest distance of an inlier, in the units of the pairs. */
  readonly threshold: number;
  /** The same distance among the first points, whose units differ. */
  readonly backThreshold: number;
  readonly iterations: number;
  readonly seed: number;
  readonly measureErrors: MeasureErrors;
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
    const drawn: number[] = [];
    while (drawn.length < 4) {
      state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
      const index = Math.floor((state / 2 ** 32) * count);
      if (!drawn.includes(index)) drawn.push(index);
    }
    return drawn;
  };
}

/** Whether no three of four points lie on a line, and a view of a plane could take them to their partners. */
function isUsable(pairs: Pairs, sample: readonly number[]): boolean {
  const orientation = (first: number, side: number): number => {
    const a = 4 * sample[first] + side;
    const b = 4 * sample[(first + 1) % 4] + side;
    const c = 4 * sample[(first + 2) % 4] + side;
    const x1 = pairs[b] - pairs[a];
    const y1 = pairs[b + 1] - pairs[a + 1];
    const x2 = pairs[c] - pairs[a];
    const y2 = pairs[c + 1] - pairs[a + 1];
    const area = x1 * y2 - x2 * y1;
    return Math.abs(area) > FLATNESS * (x1 * x1 + y1 * y1 + x2 * x2 + y2 * y2) ? Math.sign(area) : 0;
  };
  let agreement = 0;
  for (let first = 0; first < 4; first++) agreement += orientation(first, 0) * orientation(first, 2);
  return Math.abs(agreement) === 4;
}

/**
 * Whether `h` owes most of its inliers to squeezing the plane onto a point or a line, as when a repeating texture
 * matches many corners to one. Its inverse then cannot tell where they came from. `errors` are those of `h`.
 */
function folds(
  h: Projection,
  pairs: Pairs,
  errors: Float64Array,
  { threshold, backThreshold }: SearchOptions,
): boolean {
  const inverse = adjugate(h);
  const miss = Math.max(FOLDED_MISS, 2 * backThreshold);
  let inliers = 0;
  for (let index = 0; index < errors.length; index++) inliers += +(errors[index] <= threshold * threshold);
  // It stops as soon as half of them are known to be sound.
  for (let index = 0, sound = 0; index < errors.length; index++) {
    if (errors[index] <= threshold * threshold && squaredError(inverse, pairs, index, 2) <= miss * miss)
      sound++;
    if (2 * sound >= inliers) return false;
  }
  return true;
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
    let cost = options.measureErrors(h, errors, cap, method === 'ransac' ? leastCost : Infinity);
    if (method === 'ransac' && !(cost < leastCost)) continue;
    let under = 0;
    for (let index = 0; index < count; index++) under += +(errors[index] < cap);
    // The four fit by themselves, so the median must lie past them. Most samples are not worth sorting for.
    const rank = Math.min(count - 1, Math.max(4, count >> 1));
    if (method === 'lmeds') cost = under > rank ? errors.toSorted()[rank] : Infinity;
    if (!(cost < leastCost) || folds(h, pairs, errors, options)) continue;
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
    options.measureErrors(h, errors);
    for (let index = 0; index < errors.length; index++)
      if (errors[index] <= options.threshold * options.threshold) inliers.push(index);
    return { h, inliers };
  };
  let best = judge(first);
  for (let round = 0; round < REFITS; round++) {
    yield;
    const { h, inliers } = best;
    // Pairs are weighted, since keypoints of large scales lie less exactly. Four pairs say nothing of the spread.
    const spread =
      round === 0 ? Infinity : SPREAD * medianOf(inliers.length, (at) => errors[inliers[at]]) + 1e-24;
    const refitted = fitPairs(pairs, inliers, { h, errors, spread });
    const next = refitted && judge(refitted);
    if (!next || next.inliers.length < 4 || folds(next.h, pairs, errors, options)) break;
    best = next;
    if (round > 0 && h.every((value, at) => Math.abs(value - next.h[at]) < SETTLED)) break;
  }
  return best;
}
