// Canny's edge detector, on grey or colour: the gradient, its ridges, and those that hysteresis keeps.
import { range } from '../../base/checks.js';
import { type Expression, seldom, sum } from '../../compiler/expression.js';
import type { Threshold } from '../../data/threshold.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { channelCount, elementOf } from '../../shape/format.js';
import { everydayImage } from '../declarations.js';
import { gradientSize, sobel } from '../filters/sobel.js';
import { limitOf, truthValues } from '../pixelwise/threshold.js';
import { MARKS, traceEdges } from './trace-edges.js';

const grey = param.image('U8');
const norm = param.choice('l1', 'l2');
const hysteresis = param.threshold('range');
const edges = param.image('U8', 'U1');
const gradient = {
  magnitude: param.image('S32', 'S16', 'F32'),
  rest: param.image('S16').optional(),
  direction: grey,
};

/** The directions of a gradient. A falling one points down to the right, or the opposite way. */
const DIRECTIONS = { horizontal: 0, vertical: 1, falling: 2, rising: 3 };

/** A magnitude as digits, most significant first. Only the squares of 7×7 gradients need a second. */
type Digits = Expression[];

/** The gradients of an image of more than 8 bits are floats. */
const isFloat = ({ term }: Expression): boolean => term.type === 'float';

const needsTwoDigits = (value: Expression, size: number, kind: string): boolean =>
  !isFloat(value) && size === 7 && kind === 'l2';

/** The magnitude of a vector with these sides, which are not negative. L2 stays squared, and so exact. */
function magnitudeOf(sides: Expression[], size: number, kind: string): Digits {
  if (!needsTwoDigits(sides[0], size, kind))
    return [sum(sides.map((side) => (kind === 'l1' ? side : side.mul(side))))];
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
  if (isFloat(along)) return along.mul(Math.SQRT2 - 1).gt(across);
  // No fraction with a denominator under 13860 lies between 5741 / 13860 and the tangent.
  if (size < 7) return along.mul(5741).add(across.mul(-13_860)).saturate('S16').gt(0);
  // Steps of the tangent's continued fraction shrink a pair that is near the line, and keep its side.
  const [p, q] = [across.mul(29).sub(along.mul(12)), along.mul(29).sub(across.mul(70))];
  return q.saturate('S16').mul(13_860).gt(p.saturate('S16').mul(5741));
}

/** The lesser or the greater limit of a threshold, whichever way round they were given, as a magnitude like `model`. */
function levelOf(
  threshold: Sampler<Threshold>,
  field: 'lower' | 'upper',
  model: Expression,
  size: number,
  kind: string,
): Digits {
  // No gradient of bytes reaches this, and a limit that is no larger keeps the lanes narrow.
  const most = size < 7 ? 2 ** 15 - 1 : 2 ** 19;
  const [a, b] = [limitOf(threshold, 'lower'), limitOf(threshold, 'upper')];
  const limit = field === 'lower' ? a.min(b) : a.max(b);
  return magnitudeOf(
    [isFloat(model) ? limit.toFloat().max(0) : limit.saturate('S32').clamp(0, most)],
    size,
    kind,
  );
}

interface Gradient {
  readonly dx: Expression;
  readonly dy: Expression;
  readonly digits: Digits;
}

/** Of two equal gradients, the first. */
function stronger(first: Gradient, second: Gradient): Gradient {
  const isSecond = exceeds(second.digits, first.digits);
  return {
    dx: isSecond.select(second.dx, first.dx),
    dy: isSecond.select(second.dy, first.dy),
    digits: first.digits.map((digit, index) => isSecond.select(second.digits[index], digit)),
  };
}

const cannyGradient = defineKernel({
  name: 'cannyGradient',
  inputs: { input: everydayImage, threshold: hysteresis, gradientSize, norm },
  outputs: gradient,
  // The suppression that follows looks one pixel further.
  reach: ({ gradientSize }) => ({ x: (gradientSize + 1) / 2, y: (gradientSize + 1) / 2 }),
  pixel({ input, threshold, gradientSize, norm }) {
    const { format } = input.object;
    const { dx, dy, digits } = range(Math.min(3, channelCount(format)))
      .map((channel): Gradient => {
        const slopes = sobel(input.channel(channel), gradientSize);
        const [dx, dy] = elementOf(format) === 'U8' ? slopes : slopes.map((slope) => slope.toFloat());
        return { dx, dy, digits: magnitudeOf([dx.abs(), dy.abs()], gradientSize, norm) };
      })
      .reduce(stronger);
    const [x, y] = [dx.abs(), dy.abs()];
    const { horizontal, vertical, falling, rising } = DIRECTIONS;
    const diagonal = (isFloat(dx) ? dx.lt(0).xor(dy.lt(0)) : dx.xor(dy).lt(0)).select(rising, falling);
    const steep = isShallow(y, x, gradientSize).select(vertical, diagonal);
    const direction = isShallow(x, y, gradientSize).select(horizontal, steep);
    const matters = exceeds(digits, levelOf(threshold, 'lower', dx, gradientSize, norm));
    return { magnitude: digits[0], rest: digits[1], direction: seldom(matters, direction) };
  },
});

const cannyRidges = defineKernel({
  name: 'cannyRidges',
  inputs: { ...gradient, threshold: hysteresis, gradientSize, norm },
  outputs: { output: grey },
  pixel({ magnitude, rest, direction, threshold, gradientSize, norm }) {
    const planes: Sampler[] = rest ? [magnitude, rest] : [magnitude];
    const at = (dx: number, dy: number): Digits => planes.map((plane) => plane.at(dx, dy));
    const here = at(0, 0);
    // Of two equal neighbours in a row or a column, the first is the ridge.
    const isRidge = (name: keyof typeof DIRECTIONS, dx: number, dy: number): Expression =>
      direction
        .eq(DIRECTIONS[name])
        .and(exceeds(here, at(-dx, -dy)))
        .and(dx && dy ? exceeds(here, at(dx, dy)) : exceeds(at(dx, dy), here).not());
    const isAbove = (field: 'lower' | 'upper'): Expression =>
      exceeds(here, levelOf(threshold, field, magnitude, gradientSize, norm));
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
  notes:
    'In colour each pixel has the gradient of whichever of red, green and blue is steepest. For 8 bits ' +
    'the limits are rounded down, and magnitudes and directions are exact for every size and both ' +
    'norms. The lesser of `lower` and `upper` is the weak threshold, whichever way round they are ' +
    "given. The node's border applies to the input, and there is no gradient outside the image.",
  inputs: {
    input: everydayImage.describe('The image, grey or colour. Blur it first if it is noisy.'),
    threshold: hysteresis.describe(
      '`{ lower, upper }`, in the units of the unscaled gradient. An edge must exceed `upper` somewhere, and goes on while it exceeds `lower`. Raise them for fewer edges.',
    ),
    gradientSize: gradientSize.describe(
      "The side of Sobel's operator, in pixels. A step of one grey level gives a gradient of 4, 48 or 640 for a side of 3, 5 or 7.",
    ),
    norm: norm
      .default('l1')
      .describe("How the length of a gradient is measured: `'l1'` is |dx| + |dy|, and `'l2'` is Euclidean."),
  },
  outputs: { output: edges.describe('The mask of the edges.') },
  validate: ({ threshold }) => (threshold.isConstant ? {} : { output: { format: threshold.outputFormat } }),
  compose({ input, threshold, gradientSize, norm, output }, add) {
    const options = { threshold, gradientSize, norm };
    const whole = gradientSize < 7 && norm === 'l1' ? 'S16' : 'S32';
    const format = elementOf(input.format) === 'U8' ? whole : 'F32';
    const { magnitude, rest, direction } = add(cannyGradient, {
      input,
      ...options,
      magnitude: { format },
      rest: format === 'S32' && gradientSize === 7 && norm === 'l2' ? {} : undefined,
    });
    const nothingOutside = { border: { constant: 0 } };
    const ridges = add(cannyRidges, { magnitude, rest, direction, ...options }, nothingOutside);
    const seeds = add(cannySeeds, { input: ridges.output }, nothingOutside);
    add(cannyEdges, { input: add(traceEdges, { input: seeds.output }).output, threshold, output });
  },
});
