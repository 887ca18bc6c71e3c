// `opticalFlowPyrLK`: OpenVX's pyramidal Lucas–Kanade tracking of keypoints.

import finishFlowWgsl from '../../../shaders/finish-flow.wgsl';
import startFlowWgsl from '../../../shaders/start-flow.wgsl';
import { statusOfField } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import type { VxArray } from '../../data/array.js';
import { defineKernel } from '../../nodes/define.js';
import type { GpuPlan } from '../../nodes/gpu-plan.js';
import { param } from '../../nodes/parameter.js';
import { warnOfUnusedBorder } from '../unused-border.js';
import { FLOW, keypoints, MOST_ITERATIONS, motions, trackLevel, windowSize } from './track-level.js';

const pyramid = param.pyramid('U8');
const useEstimates = param.scalar('B8').default(true);

const flowDispatch = ({ points }: { points: VxArray }): GpuPlan => ({
  constants: FLOW,
  calls: [{ entry: 'main', width: points.capacity }],
});

const wordsOf = ({ buffer, byteOffset, length }: ArrayBufferView & { length: number }): Int32Array =>
  new Int32Array(buffer, byteOffset, length);

const startFlow = defineKernel({
  name: 'startFlow',
  inputs: { points: keypoints, estimates: keypoints, useEstimates },
  outputs: { output: motions },
  validate: ({ points }) => ({ output: { dims: [3, points.capacity] } }),
  wgsl: startFlowWgsl,
  dispatch: flowDispatch,
  isBrief: true,
  run({ points, estimates, useEstimates, output: { data, stride } }) {
    const [from, to] = [wordsOf(points.data), wordsOf(estimates.data)];
    const [count, guessed] = [points.length, useEstimates.value ? estimates.length : 0];
    for (let index = 0; index < count; index++) {
      for (let axis = 0; axis < 2; axis++) {
        const at = index * FLOW.fields + axis;
        data[index * stride + axis] = index < guessed ? (to[at] - from[at]) << FLOW.fractionBits : 0;
      }
    }
  },
});

const finishFlow = defineKernel({
  name: 'finishFlow',
  inputs: { points: keypoints, found: motions },
  outputs: { output: keypoints },
  wgsl: finishFlowWgsl,
  dispatch: flowDispatch,
  isBrief: true,
  run({ points, found: { data, stride }, output }) {
    const words = wordsOf(output.data);
    const count = Math.min(points.length, output.capacity);
    words.set(wordsOf(points.data).subarray(0, count * FLOW.fields));
    for (let index = 0; index < count; index++) {
      if (data[index * stride + 2] === 0) words[index * FLOW.fields + FLOW.status] = 0;
      else {
        for (let axis = 0; axis < 2; axis++)
          words[index * FLOW.fields + axis] +=
            (data[index * stride + axis] + FLOW.unit / 2) >> FLOW.fractionBits;
      }
    }
    output.length = points.length;
  },
});

export const opticalFlowPyrLK = defineKernel({
  name: 'opticalFlowPyrLK',
  summary:
    'Follows points from one pyramid to the next, by Lucas and Kanade. A lost point stays where it was, with a trackingStatus of 0.',
  notes:
    "This is OpenVX's tracker, which gives whole pixels. For fractions of a pixel, and for colour, use " +
    '`trackPoints`.\n\n' +
    'A point is lost if its window has too little texture or if it leaves the image, and is skipped ' +
    'from then on. A window that hangs over an edge sees that edge repeated. Whatever the ' +
    '`termination`, a level also stops when its steps no longer move the point, and after 1,000 steps ' +
    'at most.',
  inputs: {
    oldImages: pyramid.describe('The pyramid of the frame that the points are in.'),
    newImages: pyramid.describe(
      'The pyramid of the frame to find them in, of the same size, depth and scale.',
    ),
    oldPoints: keypoints.describe('The points to follow. One whose `trackingStatus` is 0 is skipped.'),
    estimates: keypoints
      .optional()
      .describe(
        'Where to start looking for each point. One that has no estimate starts at its old coordinates.',
      ),
    useEstimates: useEstimates.describe(
      'Whether `estimates` is used. A scalar may turn it off between runs.',
    ),
    termination: param
      .choice('both', 'iterations', 'epsilon')
      .default('both')
      .describe(
        "When each level stops: at a step shorter than `epsilon`, after `iterations` steps, or with 'both' at either.",
      ),
    epsilon: param
      .scalar('F32')
      .default(0.01)
      .describe('The length of a step, in pixels, below which a point has settled.'),
    iterations: param.scalar('U32').default(30).describe('The most steps on each level.'),
    windowSize: windowSize
      .default(15)
      .describe(
        'The side of the square that is compared around each point, in pixels. A larger one resists noise, and a smaller one follows finer motion.',
      ),
  },
  outputs: {
    newPoints: keypoints.describe('A copy of `oldPoints` with the new coordinates, in whole pixels.'),
  },
  validate({ oldImages, newImages, oldPoints, newPoints }, node) {
    warnOfUnusedBorder(node, 'a window that passes the edge of a level replicates it', 'replicate');
    for (const field of ['width', 'height', 'levels', 'scale'] as const) {
      if (oldImages[field] === newImages[field]) continue;
      const message = `The ${field} of 'newImages' is ${newImages[field]}, but must be ${oldImages[field]}, as that of 'oldImages' is.`;
      throw new VxError(statusOfField(field), message);
    }
    return { newPoints: { capacity: newPoints.description.capacity ?? oldPoints.capacity } };
  },
  compose(parameters, add) {
    const { oldImages, newImages, oldPoints: points, useEstimates, termination, windowSize } = parameters;
    const { levels, scale } = oldImages;
    let found = add(startFlow, { points, estimates: parameters.estimates ?? points, useEstimates }).output;
    for (let level = levels - 1; level >= 0; level--) {
      found = add(trackLevel, {
        before: oldImages.level(level),
        after: newImages.level(level),
        points,
        guesses: found,
        pointScale: scale ** level,
        guessScale: level === levels - 1 ? scale ** level : 1 / scale,
        epsilon: termination === 'iterations' ? 0 : parameters.epsilon,
        iterations: termination === 'epsilon' ? MOST_ITERATIONS : parameters.iterations,
        windowSize,
      }).output;
    }
    add(finishFlow, { points, found, output: parameters.newPoints });
  },
});
