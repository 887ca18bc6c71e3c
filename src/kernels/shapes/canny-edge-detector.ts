import { type Expression, seldom, sum } from '../../compiler/expression.js';
import { THRESHOLD_FIELDS } from '../../data/threshold.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { gradientSize, sobel } from '../filters/sobel.js';
import { truthValues } from '../pixelwise/threshold.js';
import { MARKS, traceEdges } from './trace-edges.js';

const grey = param.image('U8');
const norm = param.choice('l1', 'l2');
const hysteresis = param.threshold('range');
const edges = param.image('U8', 'U1');
const gradient = { magnitude: param.image('S32', 'S16'), rest: param.image('S16'), direction: grey };

/** The directions of a gradient. A falling one points down to the right, or the opposite way. */
const DIRECTIONS = { horizontal: 0, vertical: 1, falling: 2, rising: 3 };

/** A magnitude as digits, most significant first. Only the squares of 7×7 gradients need a second. */
type Digits = Expression[];

const needsTwoDigits = (size: number, kind: string): boolean => size === 7 && kind === 'l2';

/** The magnitude of a vector with these sides, which are not negative. L2 stays squared, and so exact. */
function magnitudeOf(sides: Expression[], size: number, kind: string): Digits {
  if (!needsTwoDigits(size, kind)) return [sum(sides.map((side) => (kind === 'l1' ? side : side.mul(side))))];
  // (512h + l)² = 1024 (256h² + hl) + l²
  const parts = sides.map((side) => [side.shr(9), side.and(511)]);
  const rest = sum(parts.map(([, low]) => low.mul(low)));
  return [
    sum(parts.map(([high, low]) => high.mul(high.mul(256).add(low)))).add(rest.shr(10)),
    rest.and(1023),
  ];
}

const exceeds = ([a, aRest]: Digits, [b, bRest]: Digits): Expression =>
  aRest ? a.gt(b).or(a.eq(b).and(aRest.gt(bRest))) : a.gt(b);

/** Whether across / along is under tan 22.5°, exactly. */
function isShallow(along: Expression, across: Expression, size: number): Expression {
  // No fraction with a denominator under 13860 lies between 5741 / 13860 and the tangent.
  if (size < 7) return along.mul(5741).add(across.mul(-13_860)).saturate('S16').gt(0);
  // Steps of the tangent's continued fraction shrink a pair that is near the line, and keep its side.
  const [p, q] = [across.mul(29).sub(along.mul(12)), along.mul(29).sub(across.mul(70))];
  return q.saturate('S16').mul(13_860).gt(p.saturate('S16').mul(5741));
}

/** The lesser or the greater limit of a threshold, whichever way round they were given, as a magnitude. */
function limitOf(threshold: Sampler, field: 'lower' | 'upper', size: number, kind: string): Digits {
  // No gradient reaches this, and a limit that is no larger keeps the lanes narrow.
  const most = size < 7 ? 2 ** 15 - 1 : 2 ** 19;
  const [a, b] = [THRESHOLD_FIELDS.lower, THRESHOLD_FIELDS.upper].map((at) => threshold.element(at));
  return magnitudeOf([(field === 'lower' ? a.min(b) : a.max(b)).clamp(0, most)], size, kind);
}

const cannyGradient = defineKernel({
  name: 'cannyGradient',
  inputs: { input: grey, threshold: hysteresis, gradientSize, norm },
  outputs: gradient,
  // The suppression that follows looks one pixel further.
  reach: ({ gradientSize }) => ({ x: (gradientSize + 1) / 2, y: (gradientSize + 1) / 2 }),
  pixel({ input, threshold, gradientSize, norm }) {
    const [dx, dy] = sobel(input, gradientSize);
    const [x, y] = [dx.abs(), dy.abs()];
    const digits = magnitudeOf([x, y], gradientSize, norm);
    const { horizontal, vertical, falling, rising } = DIRECTIONS;
    const diagonal = dx.xor(dy).lt(0).select(rising, falling);
    const steep = isShallow(y, x, gradientSize).select(vertical, diagonal);
    const direction = isShallow(x, y, gradientSize).select(horizontal, steep);
    const matters = exceeds(digits, limitOf(threshold, 'lower', gradientSize, norm));
    return { magnitude: digits[0], rest: digits[1] ?? 0, direction: seldom(matters, direction) };
  },
});

const cannyRidges = defineKernel({
  name: 'cannyRidges',
  inputs: { ...gradient, threshold: hysteresis, gradientSize, norm },
  outputs: { output: grey },
  pixel({ magnitude, rest, direction, threshold, gradientSize, norm }) {
    const planes: Sampler[] = needsTwoDigits(gradientSize, norm) ? [magnitude, rest] : [magnitude];
    const at = (dx: number, dy: number): Digits => planes.map((plane) => plane.at(dx, dy));
    const here = at(0, 0);
    // Of two equal neighbours in a row or a column, the first is the ridge.
    const isRidge = (name: keyof typeof DIRECTIONS, dx: number, dy: number): Expression =>
      direction
        .eq(DIRECTIONS[name])
        .and(exceeds(here, at(-dx, -dy)))
        .and(dx && dy ? exceeds(here, at(dx, dy)) : exceeds(at(dx, dy), here).not());
    const isAbove = (field: 'lower' | 'upper'): Expression =>
      exceeds(here, limitOf(threshold, field, gradientSize, norm));
    const isCandidate = isRidge('horizontal', 1, 0)
      .or(isRidge('vertical', 0, 1))
      .or(isRidge('falling', 1, 1))
      .or(isRidge('rising', -1, 1));
    const mark = isAbove('upper').select(MARKS.strong, MARKS.weak);
    return { output: seldom(isAbove('lower'), isCandidate.select(mark, 0)) };
  },
});

const cannySeeds = defineKernel({
  name: 'cannySeeds',
  inputs: { input: grey },
  outputs: { output: grey },
  pixel({ input }) {
    const greatest = (values: Expression[]): Expression => values.reduce((a, b) => a.max(b));
    const isBesideStrong = greatest(input.window(3).map(greatest)).eq(MARKS.strong);
    return { output: input.eq(MARKS.weak).and(isBesideStrong).select(MARKS.seed, input) };
  },
});

const cannyEdges = defineKernel({
  name: 'cannyEdges',
  inputs: { input: grey, threshold: hysteresis },
  outputs: { output: edges },
  pixel({ input, threshold }, { outputs }) {
    const [yes, no] = truthValues(threshold, outputs.output.format);
    return { output: input.gt(MARKS.weak).select(yes, no) };
  },
});

export const cannyEdgeDetector = defineKernel({
  name: 'cannyEdgeDetector',
  summary:
    'Thin edges: the ridges of the gradient above the upper threshold, and those above the lower that join them.',
  inputs: { input: grey, threshold: hysteresis, gradientSize, norm: norm.default('l1') },
  outputs: { output: edges },
  validate: ({ threshold }) => (threshold.isConstant ? {} : { output: { format: threshold.outputFormat } }),
  compose({ input, threshold, gradientSize, norm, output }, add) {
    const options = { threshold, gradientSize, norm };
    const format = gradientSize < 7 && norm === 'l1' ? 'S16' : 'S32';
    const { magnitude, rest, direction } = add(cannyGradient, { input, ...options, magnitude: { format } });
    const nothingOutside = { border: { constant: 0 } };
    const ridges = add(cannyRidges, { magnitude, rest, direction, ...options }, nothingOutside);
    const seeds = add(cannySeeds, { input: ridges.output }, nothingOutside);
    add(cannyEdges, { input: add(traceEdges, { input: seeds.output }).output, threshold, output });
  },
});
