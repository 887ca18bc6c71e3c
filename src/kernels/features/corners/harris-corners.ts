import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { boxWeights } from '../../filters/smooth.js';
import { gradientSize } from '../../filters/sobel.js';
import { cornerOutputs, describeCornerList, listCorners } from './corner-list.js';
import { harrisResponse } from './harris-response.js';
import { findPeaks } from './peaks.js';

export const harrisCorners = defineKernel({
  name: 'harrisCorners',
  summary: 'Harris corners, strongest first, with none nearer than minDistance to a stronger one.',
  inputs: {
    input: param.image('U8'),
    threshold: param.scalar('F32').default(1e-5),
    minDistance: param.scalar('F32').default(5),
    sensitivity: param.scalar('F32').default(0.04),
    gradientSize,
    blockSize: param.choice(3, 5, 7).default(3),
  },
  outputs: cornerOutputs,
  validate: ({ input, corners }) => ({ corners: describeCornerList(corners, input.plane) }),
  compose({ input, threshold, minDistance, sensitivity, gradientSize, blockSize, corners, count }, add) {
    const response = harrisResponse(add, input, {
      gradientSize,
      window: boxWeights(blockSize >> 1),
      gradientScale: 1 / (2 ** (gradientSize - 1) * blockSize * 255),
      k: sensitivity,
    });
    const margin = (gradientSize >> 1) + (blockSize >> 1) + 1;
    const peaks = findPeaks(add, response, { suppression: 'last', margin, threshold });
    add(listCorners, { ...peaks, order: 'strength', minDistance, corners, count });
  },
});
