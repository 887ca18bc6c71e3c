// fast: ArrayFire's form of the FAST detector.

import { LIMITS } from '../../../base/limits.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { greyImageOf, greyTensor } from '../../grey-input.js';
import { describeCornerList, featureOutputs, featureRatio, listCorners } from './corner-list.js';
import { fastPeaks } from './fast-peaks.js';
import { arcLength, FAST_RADIUS, fastSums, isWhole } from './fast-scores.js';
import { findPeaks } from './peaks.js';

export const fast = defineKernel({
  name: 'fast',
  summary: 'FAST corners in row order, scored by how far the pixels of the circle pass the threshold.',
  notes:
    "No corner is reported where its window would leave the image, so the node's border has no effect. " +
    'Scores are above 0, whatever the threshold. A list that overflows keeps the strongest, and of ' +
    'equals the first in row order. The list is sorted and written on the CPU for either target.\n\n' +
    "It follows ArrayFire's `fast`, except in these points:\n\n" +
    '- ArrayFire keeps the first candidates in row order, before suppression. This keeps the strongest, ' +
    'after it.\n' +
    "- ArrayFire's suppression loses corners near `edge`, and many in an image that is not square. Here " +
    'every corner from `edge` inwards counts.\n' +
    '- ArrayFire takes more element types than U8 and F32.',
  inputs: {
    input: greyTensor.describe('The grey image to search, or a tensor of two dimensions.'),
    threshold: param
      .scalar('F32')
      .default(20)
      .describe(
        "How much brighter, or darker, than the centre the pixels of an arc must be, in the image's own scale. Raise it for fewer corners.",
      ),
    arcLength: arcLength.describe(
      'How many neighbouring pixels of the circle of 16 must pass the threshold. Raise it to keep only sharper corners.',
    ),
    nonMax: param
      .boolean()
      .default(true)
      .describe('Whether only the strongest of corners that touch is kept.'),
    featureRatio,
    edge: param
      .integer(FAST_RADIUS, LIMITS.imageSide)
      .default(FAST_RADIUS)
      .describe('The width, in pixels, of the margin in which no corner is reported.'),
  },
  outputs: featureOutputs,
  validate: ({ input, featureRatio, keypoints }) => ({
    keypoints: describeCornerList(keypoints, input.plane, featureRatio),
  }),
  compose({ input, threshold, arcLength, nonMax, edge, keypoints }, add, { isOnGpu }) {
    const test = { threshold, arcLength, margin: edge };
    const peaks =
      !isOnGpu && isWhole(input, threshold)
        ? add(fastPeaks, { ...test, input, nonMax })
        : findPeaks(add, add(fastSums, { ...test, input: greyImageOf(add, input) }).output, {
            suppression: nonMax ? 'strict' : 'none',
          });
    add(listCorners, { positions: peaks.positions, scores: peaks.scores, order: 'rows', corners: keypoints });
  },
});
