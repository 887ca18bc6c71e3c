// homography: the perspective transform between two lists of points, of which some may be wrong.

import { VxError } from '../../../base/error.js';
import type { Sliced } from '../../../base/slices.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { findConsensus } from './consensus.js';
import { planErrors } from './errors.js';
import { normalise } from './fit.js';

const points = param.array('pointF32');

export const homography = defineKernel({
  name: 'homography',
  summary: 'The perspective transform that takes most of `from` to `to`.',
  notes:
    'The best sample is refitted to its inliers, with less weight for those that lie further off. A ' +
    'model is refused if most of its inliers come from mapping many points onto one, as can happen with ' +
    'a repeating texture. The fit runs on the CPU for either target.\n\n' +
    '`matrix` gives x′ = (m₀x + m₃y + m₆) / (m₂x + m₅y + m₈), with m₈ = 1. The matrix of ' +
    '`warpPerspective` goes from its output to its input, so warping the second image with it gives ' +
    "that image in the frame of the first. Ask for `matrix: { type: 'F64' }` for doubles.\n\n" +
    'With fewer than 4 pairs, or all on a line or a point, the run fails with ' +
    '`VX_ERROR_NOT_SUFFICIENT`. To skip such a frame, abandon the run from `onComplete` of the node ' +
    'that makes the pairs.\n\n' +
    'ArrayFire returns the best fit to four pairs, from a shared random generator, with no refit and no ' +
    'division by the last number. Its nine numbers lie row by row, as those of `transform` do.',
  inputs: {
    from: points.describe('The points in the first image, such as `from` of `matchFeatures`.'),
    to: points.describe('The matching points in the second image, in the same order.'),
    method: param
      .choice('ransac', 'lmeds')
      .default('ransac')
      .describe(
        "`'ransac'` keeps the fit that the most pairs are within `threshold` of. `'lmeds'` keeps the one with the least median error, and needs half of the pairs to be right.",
      ),
    threshold: param
      .number(1e-6)
      .default(3)
      .describe(
        'The greatest distance of an inlier from where the transform puts it, in pixels of the second image.',
      ),
    iterations: param
      .integer(1, 1_000_000)
      .default(1000)
      .describe(
        "The most samples of four pairs to draw. `'ransac'` stops early once it is sure. Raise it if few pairs are right.",
      ),
    seed: param
      .integer(0, 2 ** 32 - 1)
      .default(0)
      .describe(
        'The seed of the random draws. The same seed gives the same result, on any number of threads.',
      ),
  },
  outputs: {
    matrix: param
      .matrix('F32', 'F64')
      .describe('The transform in the layout that `warpPerspective` reads, column by column.'),
    inlierCount: param.scalar('U32').describe('The number of pairs that are within `threshold`.'),
    inliers: param.array('B8').describe('For each pair, whether it is within `threshold`.'),
    transform: param
      .matrix('F64', 'F32')
      .extra()
      .describe('The transform from `from` to `to` as 3 rows of 3, as `warp` and `transformPoints` take it.'),
  },
  validate: ({ from, inliers }) => ({
    matrix: { columns: 3, rows: 3 },
    transform: { columns: 3, rows: 3 },
    inliers: { capacity: inliers.description.capacity ?? from.capacity },
  }),
  loops({ method, threshold, iterations, seed, ...objects }, plan) {
    const measurerOf = planErrors(plan, objects.from.capacity);
    plan.host(function* (): Sliced {
      const [from, to, matrix] = [objects.from.open(), objects.to.open(), objects.matrix.open()];
      const [inlierCount, inliers] = [objects.inlierCount.open(), objects.inliers.open()];
      const count = from.length;
      inlierCount.value = 0;
      inliers.length = 0;
      if (count !== to.length)
        throw new VxError(
          'VX_ERROR_INVALID_DIMENSION',
          `'from' has ${count} points and 'to' has ${to.length}, but they must pair up.`,
        );
      if (count < 4) {
        const message = `A homography needs 4 pairs of points, but there are ${count}. To go on without one, abandon the run from a callback of the node that makes them.`;
        throw new VxError('VX_ERROR_NOT_SUFFICIENT', message);
      }
      const { pairs, units, restore } = normalise(
        ...([from, to].map(({ data }) => data.slice(0, 2 * count)) as [Float32Array, Float32Array]),
      );
      const found = yield* findConsensus(pairs, {
        method,
        threshold: threshold / units[1],
        backThreshold: threshold / units[0],
        iterations,
        seed,
        measureErrors: measurerOf(pairs),
      });
      if (!found) {
        const message = `A homography needs 4 pairs of points with no three on a line, but ${iterations} draws from the ${count} found none that a view of a plane explains without folding many points onto one.`;
        throw new VxError('VX_ERROR_NOT_SUFFICIENT', message);
      }
      const h = restore(found.h);
      matrix.data.set(h.map((_, at) => h[3 * (at % 3) + Math.floor(at / 3)] / (h[8] || 1)));
      objects.transform.open().data.set(h.map((value) => value / (h[8] || 1)));
      inlierCount.value = found.inliers.length;
      const flags = (inliers.data as Uint8Array).fill(0, 0, count);
      for (const index of found.inliers) flags[index] = 1;
      inliers.length = count;
    });
  },
});
