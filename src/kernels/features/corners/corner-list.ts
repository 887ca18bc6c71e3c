// The outputs that the corner detectors share, and the step that turns peaks into a list of corners.
import { inSlices, type Sliced } from '../../../base/slices.js';
import type { VxArray } from '../../../data/array.js';
import type { Plane } from '../../../data/plane.js';
import { defineKernel } from '../../../nodes/define.js';
import type { Objects } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import { peakLists } from './peaks.js';
import { byStrength, createScratch, inRowOrder, type Scratch, sortIndices, spreadOut } from './ranking.js';

const FEATURE_RATIO = 0.05;
/** The least capacity of a list when no option sets it. */
const LEAST_CAPACITY = 1024;

export const featureRatio = param
  .number(0, 1)
  .default(FEATURE_RATIO)
  .describe('The capacity of `keypoints`, unless it is given one, as a share of the number of pixels.');

/** The outputs of OpenVX's detectors. */
export const cornerOutputs = {
  corners: param
    .array('keypoint')
    .describe(
      'The corners, each with `x`, `y` and `strength`. By default it holds 5 % of the pixels, and at least 1,024.',
    ),
  count: param
    .scalar('U32', 'U64')
    .describe('The number of corners that were found, including those that did not fit in `corners`.'),
};
export const featureOutputs = {
  keypoints: param.array('feature').describe('The corners, each with `x`, `y` and `score`.'),
};

/** The description of a list of the corners of `plane`. */
export function describeCornerList(
  list: VxArray,
  { width, height }: Plane,
  ratio?: number,
): { capacity: number } {
  const share = Math.ceil(width * height * (ratio ?? FEATURE_RATIO));
  return { capacity: list.description.capacity ?? Math.max(ratio === undefined ? LEAST_CAPACITY : 1, share) };
}

/** Writes the fields of an item, in the order of `STRUCTURES`, through two views of a list's memory. */
type Writer = (
  words: Uint32Array,
  floats: Float32Array,
  item: number,
  position: number,
  score: number,
) => void;

const writeKeypoint: Writer = (words, floats, item, position, score) => {
  const at = 7 * item;
  words[at] = position & 0xffff;
  words[at + 1] = position >>> 16;
  floats[at + 2] = score;
  words[at + 3] = words[at + 4] = words[at + 6] = 0;
  words[at + 5] = 1;
};

const writeFeature: Writer = (_, floats, item, position, score) => {
  const at = 5 * item;
  floats[at] = position & 0xffff;
  floats[at + 1] = position >>> 16;
  floats[at + 2] = score;
  floats[at + 3] = 0;
  floats[at + 4] = 1;
};

const inputs = {
  ...peakLists,
  order: param.choice('rows', 'strength'),
  /** For the order of strength: how near a corner may be to a stronger one, and how many are wanted. */
  minDistance: param.scalar('F32').optional(),
  most: param.integer(1, 2 ** 31).optional(),
  /** Added to each score. */
  bias: param.number().default(0),
};
const outputs = { corners: param.array('keypoint', 'feature'), count: cornerOutputs.count };

function* select(parameters: Objects<typeof inputs & typeof outputs>, scratch: Scratch): Sliced {
  const { order, minDistance, most, bias, corners, count } = parameters;
  const [positions, scores] = [parameters.positions.open(), parameters.scores.open()].map(
    ({ data, length }) => data.subarray(0, length),
  ) as [Uint32Array, Float32Array];
  const isRanked = order === 'strength' || positions.length > corners.capacity;
  let found = yield* isRanked ? byStrength(scores, scratch) : inRowOrder(positions.length, scratch);
  const distance = minDistance?.open().value ?? 0;
  // Peaks are two pixels apart as it is.
  if (distance > 2) found = yield* spreadOut(found, positions, distance, scratch);
  const kept = found.subarray(0, Math.min(corners.capacity, most ?? Infinity));
  if (isRanked && order === 'rows') yield* sortIndices(kept, positions.length, scratch);
  const list = corners.open();
  const { buffer, byteOffset, length } = list.data;
  const words = new Uint32Array(buffer, byteOffset, length);
  const floats = new Float32Array(buffer, byteOffset, length);
  const write = corners.type === 'feature' ? writeFeature : writeKeypoint;
  yield* inSlices(kept.length, (start, end) => {
    for (let item = start; item < end; item++)
      write(words, floats, item, positions[kept[item]], scores[kept[item]] + bias);
  });
  list.length = kept.length === corners.capacity ? found.length : kept.length;
  count.open().value = found.length;
}

/** Turns peaks into a list of corners. If there are too many, it keeps the strongest, and of equals the first. */
export const listCorners = defineKernel({
  name: 'listCorners',
  inputs,
  outputs,
  loops(parameters, plan) {
    const scratch = createScratch();
    plan.host(() => select(parameters, scratch));
  },
});
