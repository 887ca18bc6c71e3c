import { constant, type Expression, sum } from '../../compiler/expression.js';
import type { Sampler } from '../../compiler/sampler.js';
import { range } from '../../context/checks.js';
import type { Image } from '../../data/image.js';
import type { Scalar } from '../../data/scalar.js';
import { defineKernel } from '../define.js';
import { param } from '../parameter.js';
import { isInside, margin } from './margin.js';

/** The columns of the circle, clockwise from the top. Its rows are the same, a quarter turn later. */
const CIRCLE = [0, 1, 2, 3, 3, 3, 2, 1, 0, -1, -2, -3, -3, -3, -2, -1];
export const FAST_RADIUS = 3;

export const arcLength = param.integer(9, 16).default(9);

const inputs = { threshold: param.scalar('F32'), arcLength, margin: margin.default(FAST_RADIUS) };

const ringOf = (input: Sampler): Expression[] => CIRCLE.map((dx, at) => input.at(dx, CIRCLE[(at + 12) % 16]));

/** The best, by `outer`, over all arcs of `length`, of the worst pixel of the arc, by `inner`. */
function bestArc(ring: Expression[], length: number, inner: 'min' | 'max', outer: 'min' | 'max'): Expression {
  // Runs are built from runs of a power of two, which arcs share.
  const run = (start: number, count: number): Expression => {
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

/** The most by which a whole arc is brighter than the centre, or darker. A corner has more than the threshold. */
function contrastOf(input: Sampler, length: number): Expression {
  const ring = ringOf(input);
  return excess(bestArc(ring, length, 'min', 'max'), input).max(
    excess(input, bestArc(ring, length, 'max', 'min')),
  );
}

/** Whether scores are integers. They are, and are four times as quick, unless the threshold has or may get a fraction. */
const isWhole = (input: Image, threshold: Scalar<'F32'>): boolean =>
  input.format === 'U8' && threshold.isConstant && Number.isInteger(threshold.value);

/** The contrast of each corner of the segment test, and 0 elsewhere. */
export const fastContrasts = defineKernel({
  name: 'fastContrasts',
  inputs: { input: param.image('U8'), ...inputs },
  outputs: { output: param.image('U8') },
  pixel({ input, threshold, arcLength, margin }, place) {
    const contrast = contrastOf(input, arcLength);
    const isCorner = contrast.gt(threshold.saturate('U8')).and(isInside(place, input.object, margin));
    return { output: isCorner.select(contrast, 0) };
  },
});

/** For each corner, by how much the brighter pixels of the circle pass the threshold together, or else the darker; 0 elsewhere. */
export const fastSums = defineKernel({
  name: 'fastSums',
  inputs: { input: param.image('U8', 'F32'), ...inputs },
  outputs: { output: param.image('F32', 'S16') },
  validate: ({ input, threshold }) =>
    ({ output: { format: isWhole(input, threshold) ? 'S16' : 'F32' } }) as const,
  pixel({ input, threshold, arcLength, margin }, place) {
    const whole = isWhole(input.object, threshold.object);
    const limit = whole ? threshold.saturate('U8') : constant(0).max(threshold);
    const [high, low] = [input.add(limit), input.sub(limit)].map((bound) =>
      whole ? bound.saturate('U8') : bound,
    );
    const ring = ringOf(input);
    const score = sum(ring.map((pixel) => excess(pixel, high))).max(
      sum(ring.map((pixel) => excess(low, pixel))),
    );
    const isCorner = contrastOf(input, arcLength)
      .gt(limit)
      .and(isInside(place, input.object, margin));
    return { output: isCorner.select(score, 0) };
  },
});
