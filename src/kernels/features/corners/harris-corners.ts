// harrisCorners: OpenVX's form of the Harris detector.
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
  notes:
    "No corner is reported where its window would leave the image, so the node's border has no effect. " +
    'Scores are above 0, whatever the threshold. A list that overflows keeps the strongest, and of ' +
    'equals the first in row order. The list is sorted and written on the CPU for either target. For ' +
    'colour images or a mask, use `goodFeatures`.',
  inputs: {
    input: param.image('U8').describe('The grey image to search.'),
    threshold: param
      .scalar('F32')
      .default(1e-5)
      .describe(
        'The response that a corner must exceed. Gradients are scaled as in OpenVX, so with a `gradientSize` of 3 useful values are from 1e-6 to 1e-3.',
      ),
    minDistance: param
      .scalar('F32')
      .default(5)
      .describe('A corner that is nearer than this many pixels to a stronger one is dropped.'),
    sensitivity: param
      .scalar('F32')
      .default(0.04)
      .describe(
        'The k of the response det − k · trace². Raise it to reject more of what looks like an edge.',
      ),
    gradientSize: gradientSize.describe("The side of Sobel's operator, in pixels."),
    blockSize: param
      .choice(3, 5, 7)
      .default(3)
      .describe('The side, in pixels, of the square over which the products of the gradients are summed.'),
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
