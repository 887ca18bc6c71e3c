import { VxError } from '../../../base/error.js';
import type { Sliced } from '../../../base/slices.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { findConsensus } from './consensus.js';
import { normalise } from './fit.js';

const points = param.array('pointF32');

export const homography = defineKernel({
  name: 'homography',
  summary: 'The perspective transform that takes most of `from` to `to`.',
  inputs: {
    from: points,
    to: points,
    method: param.choice('ransac', 'lmeds').default('ransac'),
    threshold: param.number(1e-6).default(3),
    iterations: param.integer(1, 1_000_000).default(1000),
    seed: param.integer(0, 2 ** 32 - 1).default(0),
  },
  outputs: {
    matrix: param
      .matrix('F32', 'F64')
      .describe('The transform in the layout that warpPerspective reads, column by column.'),
    inlierCount: param.scalar('U32'),
    inliers: param.array('B8'),
    transform: param
      .matrix('F64', 'F32')
      .extra()
      .describe('The same as 3 rows of 3, as warp and transformPoints take it.'),
  },
  validate: ({ from, inliers }) => ({
    matrix: { columns: 3, rows: 3 },
    transform: { columns: 3, rows: 3 },
    inliers: { capacity: inliers.description.capacity ?? from.capacity },
  }),
  loops: ({ method, threshold, iterations, seed, ...objects }, plan) =>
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
    }),
});
