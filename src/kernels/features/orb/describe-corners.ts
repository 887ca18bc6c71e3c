import * as z from 'zod';
import { eachInSlices, mapInSlices, type Sliced, sortInSlices } from '../../../base/slices.js';
import type { VxArray } from '../../../data/array.js';
import type { Plane } from '../../../data/plane.js';
import { defineKernel } from '../../../nodes/define.js';
import type { Loops } from '../../../nodes/loops.js';
import { param } from '../../../nodes/parameter.js';
import type { Size } from '../../../shape/rectangle.js';
import { byStrength } from '../corners/ranking.js';
import { writeKeypoints } from '../described.js';
import { Patches } from '../patches.js';
import { compareAt, harrisAt, momentsAt, PATCH_SIDE, patternByFours } from './patch-loops.js';

interface Corner {
  readonly level: number;
  readonly column: number;
  readonly row: number;
  readonly score: number;
}

/** Adds the pass that gives each of `places` its Harris response, in the plane that it returns. */
function addResponses(plan: Loops, image: Plane, places: VxArray): Plane<'F32'> {
  const responses = plan.scratch({ type: 'F32', width: places.capacity });
  const tasks = Math.max(2 * plan.threads, Math.ceil((image.width * image.height) / 2 ** 20));
  plan.tasks(tasks, { work: image.width * image.height }, (f) => {
    const [pixels, list, length, results] = [image, places.plane, places.countPlane, responses].map((plane) =>
      f.plane(plane),
    );
    const taskCount = f.argument(tasks);
    f.reuse(`corner responses ${image.type}`, () => {
      const count = length.get().as('i32');
      const share = count.div(taskCount).add(1);
      f.for(f.task.mul(share), f.task.add(1).mul(share).min(count), (index) => {
        const place = list.get(0, index);
        const centre = pixels.at(place.and(0xffff), place.shr(16));
        results.set(index, 0, harrisAt(f, image, { centre, stride: pixels.stride }));
      });
    });
  });
  return responses;
}

/** Adds the strongest corners of a level to `corners`. */
function* addStrongest(
  corners: Corner[],
  level: number,
  places: VxArray,
  responses: Plane<'F32'>,
  share: number,
): Sliced {
  const { length, data } = places.open();
  const scores = responses.data.subarray(0, length);
  yield* eachInSlices((yield* byStrength(scores)).subarray(0, share), (index) => {
    const place = Number(data[index]);
    if (scores[index] > 0)
      corners.push({ level, column: place & 0xffff, row: place >>> 16, score: scores[index] });
  });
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

/** The last step of ORB: it keeps the best corners of each level, finds which way they face, and describes them. */
export const describeCorners = defineKernel({
  name: 'describeCorners',
  inputs: {
    levels: images,
    /** The same, or blurred, for the descriptors. */
    sampled: images,
    scores: param.image('S16', 'F32').anySize().list(),
    places: param.array('U32').list(),
    /** How many corners each level may give. */
    shares: param.option<readonly number[]>(z.array(z.number())),
    scale: param.number(),
  },
  outputs: { keypoints: param.array('feature'), descriptors: param.tensor('U32') },
  loops(parameters, plan) {
    const { levels, sampled, scores, places, shares, scale, keypoints, descriptors } = parameters;
    if (levels.length === 0) {
      plan.host(() => writeKeypoints(parameters, [], 0, () => []));
      return;
    }
    const { capacity } = keypoints;
    const responses = levels.map(({ plane }, level) => addResponses(plan, plane, places[level]));
    const patches = new Patches(plan, capacity, ['cosine', 'sine']);
    const moments = plan.scratch({ type: 'F64', width: 2, height: capacity });
    const pattern = plan.table('F32', patternByFours());
    let corners: Corner[] = [];

    plan.host(function* (): Sliced {
      corners = [];
      for (const [level, each] of responses.entries())
        yield* addStrongest(corners, level, places[level], each, shares[level]);
      corners = yield* sortInSlices(corners, (a, b) => b.score - a.score);
      const fields = { cosine: 1, sine: 0 };
      yield* patches.write(corners.slice(0, capacity), ({ level, column, row }) => ({
        plane: levels[level].plane,
        column,
        row,
        fields,
      }));
    });
    const momentPass = { key: `corner moments ${levels[0].format}`, work: 1000, planes: [moments] };
    patches.forEach(momentPass, (f, patch, [sums]) => {
      for (const [axis, moment] of momentsAt(f, levels[0].plane, patch).entries())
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
