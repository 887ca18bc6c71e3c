import finishFlowWgsl from '../../../shaders/finish-flow.wgsl';
import startFlowWgsl from '../../../shaders/start-flow.wgsl';
import { statusOfField } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { warnOfUnusedBorder } from '../unused-border.js';
import {
  FLOW,
  flowDispatch,
  keypoints,
  MOST_ITERATIONS,
  motions,
  trackLevel,
  windowSize,
} from './track-level.js';

const pyramid = param.pyramid('U8');
const guesses = { estimates: keypoints.optional(), useEstimates: param.scalar('B8').default(true) };

const wordsOf = ({ buffer, byteOffset, length }: ArrayBufferView & { length: number }): Int32Array =>
  new Int32Array(buffer, byteOffset, length);

const startFlow = defineKernel({
  name: 'startFlow',
  inputs: { points: keypoints, ...guesses, estimates: keypoints },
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
  inputs: {
    oldImages: pyramid,
    newImages: pyramid,
    oldPoints: keypoints,
    ...guesses,
    termination: param.choice('both', 'iterations', 'epsilon').default('both'),
    epsilon: param.scalar('F32').default(0.01),
    iterations: param.scalar('U32').default(30),
    windowSize: windowSize.default(15),
  },
  outputs: { newPoints: keypoints },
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
