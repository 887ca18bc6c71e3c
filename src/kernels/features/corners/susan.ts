// susan: Smith and Brady's corner detector (1997), in ArrayFire's form.
import { range } from '../../../base/checks.js';
import { constant, type Expression, seldom, sum } from '../../../compiler/expression.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { greyImageOf, greyTensor } from '../../grey-input.js';
import { describeCornerList, featureOutputs, featureRatio, listCorners } from './corner-list.js';
import { margin } from './margin.js';
import { findPeaks } from './peaks.js';

const options = {
  radius: param
    .integer(1, 9)
    .default(3)
    .describe('The radius, in pixels, of the disc of neighbours that each pixel is compared with.'),
  differenceThreshold: param
    .scalar('F32')
    .default(32)
    .describe(
      "The difference, in the image's own scale, up to which a neighbour resembles the centre. Raise it to ignore faint corners.",
    ),
  geometricThreshold: param
    .scalar('F32')
    .default(10)
    .describe(
      'A corner has fewer similar pixels in its disc than this. Lower it to keep only sharper corners.',
    ),
};

/** Keeps a differenceThreshold of 0 from dividing 0 by 0. */
const LEAST_WIDTH = 1e-30;
/** A larger disc is summed in a loop, since its code would take too long to generate. */
const MOST_UNROLLED_RADIUS = 4;

/** e^−u for u from 0, to within about 1e-6: the sixteenth power of a short series. */
function decay(u: Expression): Expression {
  const small = constant(24)
    .min(u)
    .mul(-1 / 16);
  const series = [1 / 24, 1 / 6, 1 / 2, 1, 1].reduce(
    (total, factor) => total.mul(small).add(factor),
    constant(1 / 120),
  );
  return range(4).reduce((power) => power.mul(power), series);
}

const susanResponse = defineKernel({
  name: 'susanResponse',
  inputs: { input: param.image('U8', 'F32'), ...options },
  outputs: { output: param.image('F32') },
  pixel({ input, radius, differenceThreshold, geometricThreshold }, { around }) {
    const offsets = range(2 * radius - 1).map((index) => index - radius + 1);
    const isNeighbour = (dx: number, dy: number): boolean =>
      (dx !== 0 || dy !== 0) && dx ** 2 + dy ** 2 < radius ** 2;
    const differences = offsets.flatMap((dy) =>
      offsets.filter((dx) => isNeighbour(dx, dy)).map((dx) => input.at(dx, dy).sub(input)),
    );
    const width = constant(LEAST_WIDTH).max(differenceThreshold);
    const likeness = (difference: Expression): Expression => {
      const ratio = difference.mul(constant(1).div(width));
      const square = ratio.mul(ratio);
      return decay(square.mul(square).mul(square));
    };
    // The centre is like itself.
    const allowance = geometricThreshold.sub(1);
    // A neighbour within half the width counts for over 0.98, so counting those rules out most pixels.
    const near = input.object.format === 'U8' ? width.mul(0.5).saturate('U8') : width.mul(0.5);
    const nearCount = sum(differences.map((difference) => difference.abs().gt(near).select(0, 1)));
    const mayScore = nearCount.le(allowance.div(0.98).saturate('U8'));
    const weights = offsets.map((dy) => offsets.map((dx) => Number(isNeighbour(dx, dy))));
    const area =
      radius <= MOST_UNROLLED_RADIUS
        ? sum(differences.map(likeness))
        : around(input, { weights }).fold(constant(0).toFloat(), (total, pixel) =>
            total.add(likeness(pixel.sub(input))),
          );
    return { output: seldom(mayScore, allowance.sub(area)) };
  },
});

export const susan = defineKernel({
  name: 'susan',
  summary: 'SUSAN corners in row order: the pixels that fewest of their neighbours resemble.',
  notes:
    "No corner is reported where its window would leave the image, so the node's border has no effect. " +
    'Scores are above 0, whatever the threshold. A list that overflows keeps the strongest, and of ' +
    'equals the first in row order. The list is sorted and written on the CPU for either target.\n\n' +
    "It follows ArrayFire's `susan`, but x is the column, where ArrayFire's test files have it as the " +
    'row. ArrayFire takes more element types than U8 and F32.',
  inputs: {
    input: greyTensor.describe('The grey image to search, or a tensor of two dimensions.'),
    ...options,
    featureRatio,
    edge: margin.default(3).describe('The width, in pixels, of the margin in which no corner is reported.'),
  },
  outputs: featureOutputs,
  validate: ({ input, featureRatio, keypoints }) => ({
    keypoints: describeCornerList(keypoints, input.plane, featureRatio),
  }),
  compose({ input, radius, differenceThreshold, geometricThreshold, edge, keypoints }, add) {
    const parameters = { input: greyImageOf(add, input), radius, differenceThreshold, geometricThreshold };
    // A peak's neighbours need scores too, and the mask must lie inside the image for each of them.
    const rules = { suppression: 'strict', margin: Math.max(edge + 1, radius) } as const;
    const peaks = findPeaks(add, add(susanResponse, parameters).output, rules);
    add(listCorners, { ...peaks, order: 'rows', corners: keypoints });
  },
});
