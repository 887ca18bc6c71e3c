import { LIMITS } from '../../../base/limits.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { greyImageOf, greyTensor } from '../../grey-input.js';
import { describeCornerList, featureOutputs, featureRatio, listCorners } from './corner-list.js';
import { arcLength, FAST_RADIUS, fastSums } from './fast-scores.js';
import { findPeaks } from './peaks.js';

export const fast = defineKernel({
  name: 'fast',
  summary: 'FAST corners in row order, scored by how far the pixels of the circle pass the threshold.',
  inputs: {
    input: greyTensor,
    threshold: param.scalar('F32').default(20),
    arcLength,
    nonMax: param.boolean().default(true),
    featureRatio,
    edge: param.integer(FAST_RADIUS, LIMITS.imageSide).default(FAST_RADIUS),
  },
  outputs: featureOutputs,
  validate: ({ input, featureRatio, keypoints }) => ({
    keypoints: describeCornerList(keypoints, input.plane, featureRatio),
  }),
  compose({ input, threshold, arcLength, nonMax, edge, keypoints }, add) {
    const { output } = add(fastSums, { input: greyImageOf(add, input), threshold, arcLength, margin: edge });
    const peaks = findPeaks(add, output, { suppression: nonMax ? 'strict' : 'none' });
    add(listCorners, { ...peaks, order: 'rows', corners: keypoints });
  },
});
