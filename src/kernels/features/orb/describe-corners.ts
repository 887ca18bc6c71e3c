// The last step of ORB: it keeps the best corners of each level, finds their orientations, and describes them.
import * as z from 'zod';
import { eachInSlices, mapInSlices, type Sliced, sortInSlices } from '../../../base/slices.js';
import type { Plane } from '../../../data/plane.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import type { TypedArray } from '../../../shape/element.js';
import type { Size } from '../../../shape/rectangle.js';
import { mostPeaks, type PeakPlanes, planGather } from '../corners/peaks.js';
import { byStrength, createScratch, inRowOrder, type Scratch } from '../corners/ranking.js';
import { writeKeypoints } from '../described.js';
import { Patches } from '../patches.js';
import { BLUR_WORKSPACE, blurPatch } from './blur-patch.js';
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
function* candidatesOf(level: number, peaks: PeakPlanes, most: number, scratch: Scratch): Sliced<Corner[]> {
  const { data } = peaks.positions;
  const length = Number(peaks.lengths[0].data[0]);
  const scores = peaks.scores.data.subarray(0, length) as Float32Array;
  const chosen =
    length > most
      ? (yield* byStrength(scores, scratch)).subarray(0, most)
      : yield* inRowOrder(length, scratch);
  return yield* mapInSlices(chosen, (index) => {
    const position = Number(data[index]);
    return { level, column: position & 0xffff, row: position >>> 16, score: 0 };
  });
}

/** The corners with the best `responses` among the candidates of each level, strongest first. */
function* strongest(
  candidates: readonly Corner[][],
  responses: Float32Array,
  shares: readonly number[],
  scratch: Scratch,
): Sliced<Corner[]> {
  const corners: Corner[] = [];
  let first = 0;
  for (const [level, own] of candidates.entries()) {
    const scores = responses.subarray(first, first + own.length);
    first += own.length;
    yield* eachInSlices((yield* byStrength(scores, scratch)).subarray(0, shares[level]), (index) => {
      const { column, row } = own[index];
      if (scores[index] > 0) corners.push({ level, column, row, score: scores[index] });
    });
  }
  return yield* sortInSlices(corners, (a, b) => b.score - a.score);
}

/** How far a keypoint may lie from its corner's pixel, in the input's pixels. It keeps coordinates near those of other libraries. */
const MOST_SHIFT = 0.8;

/** The FAST scores of a level, and how many of the input's pixels one of its own spans. */
interface Scores {
  readonly data: TypedArray;
  readonly stride: number;
  readonly stepX: number;
  readonly stepY: number;
}

const scoresOf = ({ data, elementStride, width, height }: Plane, input: Size): Scores => ({
  data,
  stride: elementStride,
  stepX: input.width / width,
  stepY: input.height / height,
});

/** The x and y in the input at which the FAST scores around a corner balance. That nearly halves the error of a registration. */
function positionOf(
  { column, row }: Corner,
  { data, stride, stepX, stepY }: Scores,
): { x: number; y: number } {
  let total = 0;
  let right = 0;
  let down = 0;
  for (let dy = -1; dy <= 1; dy++) {
    for (let dx = -1; dx <= 1; dx++) {
      const score = Number(data[(row + dy) * stride + column + dx]);
      total += score;
      right += dx * score;
      down += dy * score;
    }
  }
  const share = Math.min(1 / total, MOST_SHIFT / Math.hypot(right * stepX, down * stepY));
  return { x: (column + share * right) * stepX, y: (row + share * down) * stepY };
}

const images = param.image('U8', 'F32').anySize().list();

export const describeCorners = defineKernel({
  name: 'describeCorners',
  inputs: {
    levels: images,
    /** The same, or blurred, for the descriptors. */
    sampled: images,
    scores: param.image('U8', 'S16', 'F32').anySize().list(),
    /** The peaks of the scores, and how many each row has. */
    masks: param.image('U1').anySize().list(),
    counts: param.image('U32').anySize().list(),
    /** Whether the patches of `sampled` are yet to be blurred. */
    blursPatches: param.boolean(),
    convention: param.choice(...CONVENTIONS),
    /** How many corners each level may give. */
    shares: param.option<readonly number[]>(z.array(z.number())),
    scale: param.number(),
  },
  outputs: { keypoints: param.array('feature'), descriptors: param.tensor('U32') },
  loops(parameters, plan) {
    const {
      levels,
      sampled,
      scores,
      masks,
      counts,
      blursPatches,
      convention,
      shares,
      scale,
      keypoints,
      descriptors,
    } = parameters;
    if (levels.length === 0) {
      plan.host(() => writeKeypoints(parameters, [], 0, () => []));
      return;
    }
    const { capacity } = keypoints;
    const peaks = scores.map((input, level): PeakPlanes => {
      const height = mostPeaks(input, 2);
      const lists = {
        positions: plan.uninitialised({ type: 'U32', width: 1, height }),
        scores: plan.uninitialised({ type: 'F32', width: 1, height }),
        lengths: [plan.scratch({ type: 'U32', width: 1 })],
      };
      planGather(plan, { input, mask: masks[level], counts: counts[level] }, lists);
      return lists;
    });
    const most = peaks.map(({ positions: { height } }, level) =>
      Math.min(height, convention === 'paper' ? CANDIDATES_PER_CORNER * shares[level] : height),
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
    const [planes, sampledPlanes] = [levels, sampled].map((list) => list.map(({ plane }) => plane));
    const scratch = createScratch();
    let candidates: Corner[][] = [];
    let corners: Corner[] = [];

    plan.host(function* (): Sliced {
      candidates = [];
      for (const level of levels.keys())
        candidates.push(yield* candidatesOf(level, peaks[level], most[level], scratch));
      yield* spots.write(candidates.flat(), ({ level, column, row }) => ({
        plane: planes[level],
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
      corners = yield* strongest(candidates, responses.data, shares, scratch);
      const fields = { cosine: 1, sine: 0 };
      yield* patches.write(corners.slice(0, capacity), ({ level, column, row }) => ({
        plane: planes[level],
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
        return { plane: sampledPlanes[level], column, row, fields };
      });
      const fastScores = scores.map(({ plane }) => scoresOf(plane, levels[0]));
      yield* writeKeypoints(parameters, kept, corners.length, (corner, index) => {
        const { x, y } = positionOf(corner, fastScores[corner.level]);
        return [x, y, corner.score, angles[index], PATCH_SIDE * scale ** corner.level];
      });
    });
    const bitPass = {
      key: `corner bits ${sampled[0].format} ${blursPatches}`,
      work: blursPatches ? 40_000 : 4000,
      workspace: blursPatches ? BLUR_WORKSPACE : 0,
      planes: [pattern, descriptors.plane],
    };
    patches.forEach(bitPass, (f, patch, [pairs, output]) => {
      const [pixels, spot] = blursPatches
        ? [{ type: 'F32', pixelBytes: 4 } as const, blurPatch(f, sampledPlanes[0], patch)]
        : [sampledPlanes[0], patch];
      compareAt(f, pixels, spot, patch.fields, pairs.address, output.row(patch.index));
    });
  },
});
