// matchFeatures: pairs the keypoints of two images by their descriptors, with Lowe's ratio test.
import { VxError } from '../../../base/error.js';
import { eachInSlices, inSlices, type Sliced, sortInSlices } from '../../../base/slices.js';
import type { VxArray } from '../../../data/array.js';
import type { Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { searchNeighbours } from './nearest-neighbour.js';
import { NO_NEIGHBOUR, shapeOf } from './search.js';

const keypoints = param.array('feature');
const descriptors = param.tensor('F32', 'F64', 'U8', 'U16', 'U32', 'U64');
const features = {
  keypointsA: keypoints.describe('The keypoints of the first image, as from `orb` or `sift`.'),
  descriptorsA: descriptors.describe('The descriptor of each keypoint of the first image.'),
  keypointsB: keypoints.describe('The keypoints of the second image.'),
  descriptorsB: descriptors
    .like('descriptorsA')
    .describe('The descriptor of each keypoint of the second image, made in the same way.'),
};
const outputs = {
  from: param
    .array('pointF32')
    .describe('The coordinates in the first image of each pair, nearest pair first.'),
  to: param
    .array('pointF32')
    .describe('The coordinates in the second image of each pair, in the same order.'),
};

function checkPaired(side: string, points: VxArray, vectors: Tensor): void {
  const { length } = points.open();
  const count = vectors.countPlane?.data[0] ?? vectors.plane.height;
  if (length === count) return;
  const message = `'keypoints${side}' has ${length} keypoints, but 'descriptors${side}' has ${count} vectors. A tensor made with isList may hold fewer than its capacity.`;
  throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
}

function* copyPoints(source: VxArray, items: readonly number[], target: VxArray, found: number): Sliced {
  const view = target.open();
  const { data, elementStride } = source.plane;
  yield* eachInSlices(items, (item, index) => {
    for (const axis of [0, 1]) view.data[2 * index + axis] = data[item * elementStride + axis];
  });
  view.length = found;
}

const pairUp = defineKernel({
  name: 'pairUp',
  inputs: {
    ...features,
    indices: param.tensor('U32'),
    distances: param.tensor(),
    /** The nearest in A to each of B. */
    returns: param.tensor('U32').optional(),
    ratio: param.number(),
  },
  outputs,
  loops(
    { keypointsA, descriptorsA, keypointsB, descriptorsB, indices, distances, returns, ratio, from, to },
    plan,
  ) {
    plan.host(function* (): Sliced {
      checkPaired('A', keypointsA, descriptorsA);
      checkPaired('B', keypointsB, descriptorsB);
      const [nearest, lengths, back] = [indices, distances, returns].map(
        (tensor) => tensor?.plane.data as Float64Array,
      );
      const [step] = indices.dims;
      const isGood = (own: number): boolean => {
        const at = own * step;
        const isDistinct = ratio >= 1 || step === 1 || lengths[at] < ratio * lengths[at + 1];
        return nearest[at] !== NO_NEIGHBOUR && isDistinct && (!back || back[nearest[at]] === own);
      };
      const good: number[] = [];
      yield* inSlices(keypointsA.open().length, (start, end) => {
        for (let own = start; own < end; own++) if (isGood(own)) good.push(own);
      });
      const kept = (yield* sortInSlices(good, (a, b) => lengths[a * step] - lengths[b * step])).slice(
        0,
        from.capacity,
      );
      yield* copyPoints(keypointsA, kept, from, good.length);
      yield* copyPoints(
        keypointsB,
        kept.map((own) => nearest[own * step]),
        to,
        good.length,
      );
    });
  },
});

export const matchFeatures = defineKernel({
  name: 'matchFeatures',
  summary: 'Pairs each keypoint of A with the one of B that is clearly the most like it, best pair first.',
  notes:
    'Floats are compared by Euclidean distance, and integers by Hamming distance. The search runs on ' +
    'either target, and the pairing on the CPU.',
  inputs: {
    ...features,
    ratio: param
      .number(0, 1)
      .default(0.8)
      .describe(
        "A pair is kept if its distance is under this share of the second best's. Lower it for fewer and surer pairs; 1 keeps all.",
      ),
    crossCheck: param
      .boolean()
      .default(false)
      .describe("Whether each keypoint of a pair must also be the other's nearest."),
  },
  outputs,
  validate({ keypointsA, descriptorsA, descriptorsB, from, to }) {
    if (descriptorsA.dims[0] !== descriptorsB.dims[0]) {
      const message = `'descriptorsA' has ${descriptorsA.dims[0]} numbers for each keypoint and 'descriptorsB' has ${descriptorsB.dims[0]}. Describe both images in one way.`;
      throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
    }
    const capacity = from.description.capacity ?? to.description.capacity ?? keypointsA.capacity;
    return { from: { capacity }, to: { capacity } };
  },
  compose({ ratio, crossCheck, ...objects }, add) {
    const { descriptorsA: a, descriptorsB: b } = objects;
    const metric = a.type.startsWith('F') ? 'ssd' : 'hamming';
    const count = Math.min(2, shapeOf(b, 0).capacity);
    const { indices, distances } = add(searchNeighbours, { query: a, database: b, count, metric });
    const returns = crossCheck ? add(searchNeighbours, { query: b, database: a, metric }).indices : undefined;
    add(pairUp, { ...objects, indices, distances, returns, ratio: metric === 'ssd' ? ratio * ratio : ratio });
  },
});
