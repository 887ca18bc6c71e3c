// harris: ArrayFire's form of the Harris detector.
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
  notes:
    "No corner is reported where its window would leave the image, so the node's border has no effect. " +
    'Scores are above 0, whatever the threshold. A list that overflows keeps the strongest, and of ' +
    'equals the first in row order. The list is sorted and written on the CPU for either target.\n\n' +
    "It follows ArrayFire's `harris`, except in these points:\n\n" +
    '- ArrayFire ignores `minResponse` if there is a `maxCorners`. Here both apply: give `minResponse: ' +
    '0` for its result.\n' +
    '- ArrayFire sorts the list only if it must be cut. Here it is always sorted.\n' +
    '- ArrayFire takes an even `blockSize`, and more element types than U8 and F32.',
  inputs: {
    input: greyTensor.describe('The grey image to search, or a tensor of two dimensions.'),
    maxCorners: param
      .integer(0, 2 ** 24)
      .default(500)
      .describe(
        'How many of the strongest corners to keep, or 0 for all. It is the default capacity of `keypoints`; with 0, that is 5 % of the pixels.',
      ),
    minResponse: param
      .scalar('F32')
      .default(1e5)
      .describe(
        'The response that a corner must exceed. Gradients are not scaled, so responses grow with the fourth power of the contrast.',
      ),
    sigma: param
      .number(0, 10)
      .default(1)
      .describe(
        'The standard deviation of the Gaussian window, in pixels. Below 0.5 the window is a plain square.',
      ),
    blockSize: param
      .integer(0, 63)
      .default(0)
      .describe('The side of the window in pixels, odd and from 3. With 0 it is about six times `sigma`.'),
    k: param
      .scalar('F32')
      .default(0.04)
      .describe(
        'The k of the response det − k · trace². Raise it to reject more of what looks like an edge.',
      ),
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
