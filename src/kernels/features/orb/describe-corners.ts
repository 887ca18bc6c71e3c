// The last step of ORB: it keeps the best corners of each level, finds their orientations, and describes them.
import * as z from 'zod';
import { eachInSlices, mapInSlices, type Sliced, sortInSlices } from '../../../base/slices.js';
import type { VxArray } from '../../../data/array.js';
import type { Plane } from '../../../data/plane.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import type { Size } from '../../../shape/rectangle.js';
import { byStrength, createRoom, inRowOrder } from '../corners/ranking.js';
import { writeKeypoints } from '../described.js';
import { Patches } from '../patches.js';
import { CONVENTIONS, compareAt, harrisAt, momentsAt, PATCH_SIDE, patternByFours } from './patch-loops.js';

interface Corner {
  readonly level: number;
  readonly column: number;
  readonly row: number;
  readonly score: number;
}

/** How many corners, for each that a level may give, go on to Harris's measure. On a fine texture it alone keeps corners that do not repeat. */
const CANDIDATES_PER_CORNER = 2;

/** The `most` peaks of a level with the best FAST scores, or all of them in row order if there are no more. */
function* candidatesOf(level: number, places: VxArray, contrasts: VxArray, most: number): Sliced<Corner[]> {
  const { length, data } = places.open();
  const scores = contrasts.open().data.subarray(0, length) as Float32Array;
  const chosen =
    length > most ? (yield* byStrength(scores)).subarray(0, most) : yield* inRowOrder(length, createRoom());
  return yield* mapInSlices(chosen, (index) => {
    const place = Number(data[index]);
    return { level, column: place & 0xffff, row: place >>> 16, score: 0 };
  });
}

/** The corners with the best `responses` among the candidates of each level, strongest first. */
function* strongest(
  candidates: readonly Corner[][],
  responses: Float32Array,
  shares: readonly number[],
): Sliced<Corner[]> {
  const corners: Corner[] = [];
  let first = 0;
  for (const [level, own] of candidates.entries()) {
    const scores = responses.subarray(first, first + own.length);
    first += own.length;
    yield* eachInSlices((yield* byStrength(scores)).subarray(0, shares[level]), (index) => {
      if (scores[index] > 0) corners.push({ ...own[index], score: scores[index] });
    });
  }
  return yield* sortInSlices(corners, (a, b) => b.score - a.score);
}

/** How far a keypoint may lie from its corner's pixel, in the input's pixels. It keeps places near those of other libraries. */
const MOST_SHIFT = 0.8;

/** The x and y in the input at which the FAST scores around a corner balance. That nearly halves the error of a registration. */
function placeOf({ column, row }: Corner, scores: Plane, input: Size): number[] {
  const { data, elementStride } = scores;
  let [total, right, down] = [0, 0, 0];
  for (let dy = -1; dy <= 1; dy++) {
    for (let dx = -1; dx <= 1; dx++) {
      const score = Number(data[(row + dy) * elementStride + column + dx]);
      total += score;
      right += dx * score;
      down += dy * score;
    }
  }
  const [stepX, stepY] = [input.width / scores.width, input.height / scores.height];
  const share = Math.min(1 / total, MOST_SHIFT / Math.hypot(right * stepX, down * stepY));
  return [(column + share * right) * stepX, (row + share * down) * stepY];
}

const images = param.image('U8', 'F32').anySize().list();

export const describeCorners = defineKernel({
  name: 'describeCorners',
  inputs: {
    levels: images,
    /** The same, or blurred, for the descriptors. */
    sampled: images,
    scores: param.image('U8', 'S16', 'F32').anySize().list(),
    places: param.array('U32').list(),
    /** The FAST score of each of those. */
    contrasts: param.array('F32').list(),
    convention: param.choice(...CONVENTIONS),
    /** How many corners each level may give. */
    shares: param.option<readonly number[]>(z.array(z.number())),
    scale: param.number(),
  },
  outputs: { keypoints: param.array('feature'), descriptors: param.tensor('U32') },
  loops(parameters, plan) {
    const { levels, sampled, scores, places, contrasts, convention, shares, scale, keypoints, descriptors } =
      parameters;
    if (levels.length === 0) {
      plan.host(() => writeKeypoints(parameters, [], 0, () => []));
      return;
    }
    const { capacity } = keypoints;
    const most = places.map(({ capacity }, level) =>
      Math.min(capacity, convention === 'paper' ? CANDIDATES_PER_CORNER * shares[level] : capacity),
    );
    const total = Math.max(
      1,
      most.reduce((a, b) => a + b),
    );
    const spots = new Patches(plan, total, []);
    const responses = plan.scratch({ type: 'F32', width: total });
    const patches = new Patches(plan, capacity, ['cosine', 'sine']);
    const moments = plan.scratch({ type: 'F64', width: 2, height: capacity });
    const pattern = plan.table('F32', patternByFours());
    let candidates: Corner[][] = [];
    let corners: Corner[] = [];

    plan.host(function* (): Sliced {
      candidates = [];
      for (const level of levels.keys())
        candidates.push(yield* candidatesOf(level, places[level], contrasts[level], most[level]));
      yield* spots.write(candidates.flat(), ({ level, column, row }) => ({
        plane: levels[level].plane,
        column,
        row,
        fields: {},
      }));
    });
    const kind = `${levels[0].format} ${convention}`;
    spots.forEach({ key: `corner responses ${kind}`, work: 300, planes: [responses] }, (f, spot, [results]) =>
      results.set(spot.index, 0, harrisAt(f, levels[0].plane, spot, convention)),
    );
    plan.host(function* (): Sliced {
      corners = yield* strongest(candidates, responses.data, shares);
      const fields = { cosine: 1, sine: 0 };
      yield* patches.write(corners.slice(0, capacity), ({ level, column, row }) => ({
        plane: levels[level].plane,
        column,
        row,
        fields,
      }));
    });
    const momentPass = { key: `corner moments ${kind}`, work: 1000, planes: [moments] };
    patches.forEach(momentPass, (f, patch, [sums]) => {
      for (const [axis, moment] of momentsAt(f, levels[0].plane, patch, convention).entries())
        sums.set(axis, patch.index, moment);
    });
    plan.host(function* (): Sliced {
      const sums = moments.data;
      const kept = corners.slice(0, capacity);
      const angles = yield* mapInSlices(
        kept,
        (_, index) => Math.atan2(sums[2 * index + 1], sums[2 * index]) || 0,
      );
      yield* patches.write(kept, ({ level, column, row }, index) => {
        const fields = { cosine: Math.cos(angles[index]), sine: Math.sin(angles[index]) };
        return { plane: sampled[level].plane, column, row, fields };
      });
      yield* writeKeypoints(parameters, kept, corners.length, (corner, index) => [
        ...placeOf(corner, scores[corner.level].plane, levels[0]),
        corner.score,
        angles[index],
        PATCH_SIDE * scale ** corner.level,
      ]);
    });
    const bitPass = {
      key: `corner bits ${sampled[0].format}`,
      work: 4000,
      planes: [pattern, descriptors.plane],
    };
    patches.forEach(bitPass, (f, patch, [pairs, output]) =>
      compareAt(f, sampled[0].plane, patch, patch.fields, pairs.address, output.row(patch.index)),
    );
  },
});
