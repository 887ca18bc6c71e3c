import { VxError } from '../../../base/error.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { boxWeights, gaussianWeights } from '../../filters/smooth.js';
import { greyImageOf, greyTensor } from '../../grey-input.js';
import { describeCornerList, featureOutputs, listCorners } from './corner-list.js';
import { harrisResponse } from './harris-response.js';
import { findPeaks } from './peaks.js';

/** Under this sigma the window is a box. */
const LEAST_SIGMA = 0.5;

export const harris = defineKernel({
  name: 'harris',
  summary: 'Harris corners by central differences and a Gaussian or square window, strongest first.',
  inputs: {
    input: greyTensor,
    maxCorners: param.integer(0, 2 ** 24).default(500),
    minResponse: param.scalar('F32').default(1e5),
    sigma: param.number(0, 10).default(1),
    blockSize: param.integer(0, 63).default(0),
    k: param.scalar('F32').default(0.04),
  },
  outputs: featureOutputs,
  validate({ input, maxCorners, sigma, blockSize, keypoints }) {
    if (blockSize === 0 ? sigma < LEAST_SIGMA : blockSize < 3 || blockSize % 2 === 0) {
      throw new VxError(
        'VX_ERROR_INVALID_VALUE',
        `'blockSize' is ${blockSize} and 'sigma' is ${sigma}, but the window needs an odd blockSize from 3, or a blockSize of 0 and a sigma from ${LEAST_SIGMA}.`,
      );
    }
    const capacity = keypoints.description.capacity ?? maxCorners;
    return { keypoints: capacity ? { capacity } : describeCornerList(keypoints, input.plane) };
  },
  compose({ input, maxCorners, minResponse, sigma, blockSize, k, keypoints }, add) {
    const radius = ((blockSize || Math.floor(6 * sigma)) - 1) >> 1;
    const isBox = sigma < LEAST_SIGMA;
    const response = harrisResponse(add, greyImageOf(add, input), {
      gradientSize: 1,
      window: isBox ? boxWeights(radius) : gaussianWeights(radius, sigma),
      gradientScale: 0.5 / (isBox ? blockSize : 1),
      k,
    });
    const peaks = findPeaks(add, response, {
      suppression: 'strict',
      margin: radius + 2,
      threshold: minResponse,
    });
    add(listCorners, { ...peaks, order: 'strength', most: maxCorners || undefined, corners: keypoints });
  },
});
