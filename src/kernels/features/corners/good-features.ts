// Shi and Tomasi's corners ("Good Features to Track", 1994): where the smaller eigenvalue of the structure tensor peaks.
import type { Sliced } from '../../../base/slices.js';
import { constant } from '../../../compiler/expression.js';
import { isFiniteNumber } from '../../../compiler/math.js';
import { reduce } from '../../../compiler/reduction.js';
import { defineKernel } from '../../../nodes/define.js';
import type { Objects } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import { checkScalar } from '../../check-scalar.js';
import { brightnessOf } from '../../colour/brightness.js';
import { everydayImage, maskImage } from '../../declarations.js';
import { boxWeights } from '../../filters/smooth.js';
import { warnOfUnusedBorder } from '../../unused-border.js';
import { describeCornerList } from './corner-list.js';
import { products, structureTensor } from './harris-response.js';
import { findPeaks, peakLists } from './peaks.js';
import { byStrength, createScratch, type Scratch, spreadOut } from './ranking.js';

const MOST_CORNERS = 2 ** 24;
const pointList = param.array('pointF32');

const smallerEigenvalue = defineKernel({
  name: 'smallerEigenvalue',
  inputs: products,
  outputs: { output: param.image('F32') },
  pixel({ xx, xy, yy }) {
    const [halfGap, square] = [xx.sub(yy).mul(0.5), xy.mul(xy)];
    const larger = xx.add(yy).mul(0.5).add(halfGap.mul(halfGap).add(square).sqrt());
    // As a quotient it is exactly 0 along a straight edge, however the root is rounded.
    const smaller = xx.mul(yy).sub(square).div(larger);
    return { output: isFiniteNumber(smaller).select(smaller, 0) };
  },
});

const leastScore = defineKernel({
  name: 'leastScore',
  inputs: { input: param.image('F32'), quality: param.scalar('F32'), mask: maskImage.optional() },
  outputs: { output: param.scalar('F32') },
  pixel: ({ input, quality, mask }) => ({
    output: reduce.max((mask ? mask.ne(0).select(input, 0) : constant(input)).mul(quality.uniform())),
  }),
});

const inputs = { ...peakLists, minDistance: param.scalar('F32'), maxCorners: param.integer(0, MOST_CORNERS) };
const outputs = { points: pointList };

function* select(parameters: Objects<typeof inputs & typeof outputs>, scratch: Scratch): Sliced {
  // Reversed, so that of equal corners the last comes first, as in OpenCV.
  const [positions, scores] = [parameters.positions.open(), parameters.scores.open()].map(
    ({ data, length }) => data.subarray(0, length).reverse(),
  ) as [Uint32Array, Float32Array];
  const [distance, most] = [parameters.minDistance.open().value, parameters.maxCorners || Infinity];
  const ranked = yield* byStrength(scores, scratch);
  // Peaks are two pixels apart as it is.
  const found = distance > 2 ? yield* spreadOut(ranked, positions, distance, scratch, most) : ranked;
  const list = parameters.points.open();
  list.length = Math.min(found.length, most);
  const { data, length } = list;
  for (let item = 0; item < length; item++) {
    data[2 * item] = positions[found[item]] & 0xffff;
    data[2 * item + 1] = positions[found[item]] >>> 16;
  }
}

const listPoints = defineKernel({
  name: 'listPoints',
  inputs,
  outputs,
  loops(parameters, plan) {
    const scratch = createScratch();
    plan.host(() => select(parameters, scratch));
  },
});

export const goodFeatures = defineKernel({
  name: 'goodFeatures',
  summary: 'The corners that are best for tracking, by Shi and Tomasi, strongest first.',
  notes:
    "A pixel's strength is the smaller eigenvalue of the products of Sobel's gradients, summed over " +
    '3×3. Colour counts by its brightness. The outermost pixels have no corners, nor have those near a ' +
    'NaN.\n\n' +
    'Of neighbouring pixels with exactly the same strength, it keeps the last. OpenCV keeps all of them ' +
    'if `minDistance` is 1 or less.',
  oracle: "OpenCV's `goodFeaturesToTrack`",
  inputs: {
    input: everydayImage.describe('The image to search.'),
    maxCorners: param
      .integer(0, MOST_CORNERS)
      .default(500)
      .describe('How many of the strongest corners to keep, or 0 for all.'),
    quality: param
      .scalar('F32')
      .default(0.01)
      .describe(
        'The share of the greatest strength, from 0 to 1, that a corner must exceed. Raise it for fewer corners.',
      ),
    minDistance: param
      .scalar('F32')
      .default(8)
      .describe('A corner that is nearer than this many pixels to a stronger one is dropped.'),
    mask: maskImage.optional().describe('Corners are reported only where this image is not 0.'),
  },
  outputs: {
    points: pointList.describe(
      'The corners. Its capacity is `maxCorners` by default, or a twentieth of the pixels if that is 0.',
    ),
  },
  validate({ input, maxCorners, quality, minDistance, points }, node) {
    warnOfUnusedBorder(node, 'the gradients mirror the edges', 'mirror');
    checkScalar('quality', quality, 0, 1);
    checkScalar('minDistance', minDistance, 0);
    const capacity = points.description.capacity ?? maxCorners;
    return { points: capacity ? { capacity } : describeCornerList(points, input.plane) };
  },
  compose({ input, maxCorners, quality, minDistance, mask, points }, add) {
    const rules = { gradientSize: 3, window: boxWeights(1) } as const;
    const scores = add(
      smallerEigenvalue,
      structureTensor(add, brightnessOf(add, input), rules, 'mirror'),
    ).output;
    const threshold = add(leastScore, { input: scores, quality, mask }).output;
    const peaks = findPeaks(add, scores, { suppression: 'last', margin: 1, threshold, within: mask });
    add(listPoints, { ...peaks, minDistance, maxCorners, points });
  },
});
