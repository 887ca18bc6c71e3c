// FAST's segment test (Rosten and Drummond, 2006) on a circle of 16 pixels, with two ways to score a corner.

import { range } from '../../../base/checks.js';
import { constant, type Expression, seldom, sum } from '../../../compiler/expression.js';
import type { Image } from '../../../data/image.js';
import type { Scalar } from '../../../data/scalar.js';
import type { Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import type { Sampler } from '../../../nodes/sampler.js';
import { isInside, margin, type Pixel } from './margin.js';

/** The columns of the circle, clockwise from the top. Its rows are the same, a quarter turn later. */
const CIRCLE = [0, 1, 2, 3, 3, 3, 2, 1, 0, -1, -2, -3, -3, -3, -2, -1];
export const FAST_RADIUS = 3;

export const arcLength = param.integer(9, 16).default(9);

const inputs = { threshold: param.scalar('F32'), arcLength, margin: margin.default(FAST_RADIUS) };

/** The dx and dy of each pixel of the circle. */
export const ringOffsets = (): number[][] => CIRCLE.map((dx, at) => [dx, CIRCLE[(at + 12) % 16]]);

const ringOf = (input: Sampler): Expression[] => ringOffsets().map(([dx, dy]) => input.at(dx, dy));

export type Extreme = 'min' | 'max';

/** The best, by `outer`, over all arcs of `length`, of the worst pixel of the arc, by `inner`. */
export function bestArc<T extends Record<Extreme, (other: T) => T>>(
  ring: T[],
  length: number,
  inner: Extreme,
  outer: Extreme,
): T {
  // Runs are built from runs of a power of two, which arcs share.
  const run = (start: number, count: number): T => {
    if (count === 1) return ring[start % 16];
    const part = 2 ** Math.ceil(Math.log2(count) - 1);
    return run(start, part)[inner](run(start + count - part, part));
  };
  // Two neighbouring arcs differ only in their ends.
  return range(8)
    .map((pair) =>
      run(2 * pair + 1, length - 1)[inner](ring[2 * pair][outer](ring[(2 * pair + length) % 16])),
    )
    .reduce((a, b) => a[outer](b));
}

/** How far `a` is above `b`, or 0. */
const excess = (a: Expression, b: Expression): Expression => a.sub(b).max(0);

/** The most by which the pixels that `best` picks are all brighter than the centre, or all darker. */
const contrastOf = (centre: Expression, best: (inner: Extreme, outer: Extreme) => Expression): Expression =>
  excess(best('min', 'max'), centre).max(excess(centre, best('max', 'min')));

/** The score of each pixel whose best arc has more contrast than `limit`, and 0 elsewhere. */
function segmentTest(
  { input, arcLength, margin }: { input: Sampler<Image>; arcLength: number; margin: number },
  tools: Pixel,
  limit: Expression,
  score: (isCorner: Expression, contrast: Expression) => Expression,
): Expression {
  const ring = ringOf(input);
  // Every arc has one of each two opposite pixels, so four of them rule out most of an image.
  const bound = contrastOf(input, (inner, outer) => ring[0][outer](ring[8])[inner](ring[4][outer](ring[12])));
  const contrast = contrastOf(input, (inner, outer) => bestArc(ring, arcLength, inner, outer));
  return seldom(
    bound.gt(limit),
    score(contrast.gt(limit).and(isInside(tools, input.object, margin)), contrast),
  );
}

/** Whether scores are integers. They are, and are four times as quick, unless the threshold has or may get a fraction. */
export const isWhole = ({ plane }: Image | Tensor, threshold: Scalar<'F32'>): boolean =>
  plane.type === 'U8' && threshold.isConstant && Number.isInteger(threshold.value);

/** The contrast of each corner of the segment test, and 0 elsewhere. */
export const fastContrasts = defineKernel({
  name: 'fastContrasts',
  inputs: { input: param.image('U8', 'F32'), ...inputs },
  outputs: { output: param.image('U8', 'F32').like('input') },
  pixel(parameters, tools) {
    const { input, threshold } = parameters;
    const limit = input.object.format === 'U8' ? threshold.saturate('U8') : constant(0).max(threshold);
    return {
      output: segmentTest(parameters, tools, limit, (isCorner, contrast) => isCorner.select(contrast, 0)),
    };
  },
});

/** For each corner, by how much the brighter pixels of the circle pass the threshold together, or else the darker; 0 elsewhere. */
export const fastSums = defineKernel({
  name: 'fastSums',
  inputs: { input: param.image('U8', 'F32'), ...inputs },
  outputs: { output: param.image('F32', 'S16') },
  validate: ({ input, threshold }) =>
    ({ output: { format: isWhole(input, threshold) ? 'S16' : 'F32' } }) as const,
  pixel(parameters, tools) {
    const { input, threshold } = parameters;
    const whole = isWhole(input.object, threshold.object);
    const limit = whole ? threshold.saturate('U8') : constant(0).max(threshold);
    const [high, low] = [input.add(limit), input.sub(limit)].map((bound) =>
      whole ? bound.saturate('U8') : bound,
    );
    const ring = ringOf(input);
    const score = sum(ring.map((pixel) => excess(pixel, high))).max(
      sum(ring.map((pixel) => excess(low, pixel))),
    );
    return { output: segmentTest(parameters, tools, limit, (isCorner) => seldom(isCorner, score)) };
  },
});
