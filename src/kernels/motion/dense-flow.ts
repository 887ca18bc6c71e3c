// Dense optical flow by Lucas and Kanade's method at every pixel, from coarse to fine. Each round warps the next frame
// by the flow so far, and solves for the flow itself in each window, and not for a correction, which keeps it stable.
import { range } from '../../base/checks.js';
import { constant, type Expression, sum } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import type { AddStep, PixelTools } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { ELEMENTS } from '../../shape/element.js';
import { everydayImage } from '../declarations.js';
import { isInside } from '../features/corners/margin.js';
import { separable, smooth as smoothThree } from '../filters/separable.js';
import { gaussianWeights, smooth } from '../filters/smooth.js';
import { halfOf } from '../geometry/pyramids/half-scale-gaussian.js';
import { warnOfUnusedBorder } from '../unused-border.js';
import { pairLevels, toGreyBytes } from './frame-pair.js';

const LEAST_SIDE = 12;
const ROUNDS = { finest: 2, coarser: 3 };
/** The window, in cells of 2×2 pixels. The flow is solved for each cell. */
const WINDOW = { radius: 5, sigma: 2.3 };
/** The squared gradient at which a pixel's weight is halved, so that one strong edge does not rule a window. */
const STRONG_GRADIENT = 30;
/** The squared gradient that the flow so far counts as. It decides where a window is flat. */
const INERTIA = 0.01;

const REPLICATE = { border: 'replicate' } as const;
const floats = param.image('F32');
const ofAnySize = floats.anySize();

type Flow = Readonly<Record<'u' | 'v', Image<'F32'>>>;

const soften = defineKernel({
  name: 'soften',
  inputs: { input: param.image('U8') },
  outputs: { output: floats },
  pixel: ({ input }) => ({ output: separable(input, smoothThree).mul(1 / 16) }),
});

const noFlow = defineKernel({
  name: 'noFlow',
  inputs: { model: floats },
  outputs: { u: floats, v: floats },
  pixel: () => ({ u: constant(0).toFloat(), v: constant(0).toFloat() }),
});

/** The flow of each pixel of `model`, from that of the cells of a level that is smaller by `scale`. */
const spreadFlow = defineKernel({
  name: 'spreadFlow',
  inputs: { model: floats, cellsU: ofAnySize, cellsV: ofAnySize, scale: param.number() },
  outputs: { u: floats, v: floats },
  pixel({ cellsU, cellsV, scale }, { x, y, floatArgument }) {
    const [step, gain] = [floatArgument(0.5 / scale), floatArgument(scale)];
    const [u, v] = [cellsU, cellsV].map((cells) =>
      cells.sample(x.mul(step).add(0.25), y.mul(step).add(0.25)).mul(gain),
    );
    return { u, v };
  },
});

const warpBack = defineKernel({
  name: 'warpBack',
  inputs: { input: floats, u: floats, v: floats },
  outputs: { output: floats },
  pixel: ({ input, u, v }, { x, y }) => ({ output: input.sample(u.add(x), v.add(y)) }),
});

const constraints = { weight: floats, across: floats, down: floats, change: floats };

/** Whether a pixel, and where it goes, are clear of the outermost pixels, whose gradients are made up. */
function staysInside(
  image: Image,
  u: Expression,
  v: Expression,
  tools: PixelTools<typeof constraints>,
): Expression {
  const isWithin = (position: Expression, side: 'width' | 'height'): Expression =>
    position.gt(0.5).and(position.add(0.5).lt(tools.sideArgument(image, side, ELEMENTS.U16, 1)));
  return isInside(tools, image, 1)
    .and(isWithin(u.add(tools.x), 'width'))
    .and(isWithin(v.add(tools.y), 'height'));
}

/** Each pixel's equation: across · u + down · v = change, but for an offset in brightness. */
const constrain = defineKernel({
  name: 'constrain',
  inputs: { previous: floats, warped: floats, u: floats, v: floats },
  outputs: constraints,
  pixel({ previous, warped, u, v }, tools) {
    const slope = (dx: number, dy: number): Expression =>
      sum([previous, warped].map((frame) => frame.at(dx, dy).sub(frame.at(-dx, -dy)))).mul(0.25);
    const [across, down] = [slope(1, 0), slope(0, 1)];
    const weight = constant(STRONG_GRADIENT).div(across.mul(across).add(down.mul(down)).add(STRONG_GRADIENT));
    return {
      weight: staysInside(previous.object, u, v, tools).select(weight, 0),
      across,
      down,
      change: across.mul(u).add(down.mul(v)).add(previous.sub(warped)),
    };
  },
});

/** The weighted means of 1, of the terms of the equations (x, y and c), and of their products. */
const MOMENTS = ['n', 'x', 'y', 'c', 'xx', 'xy', 'yy', 'xc', 'yc'] as const;
type Moments<Value> = Record<(typeof MOMENTS)[number], Value>;

const eachMoment = <Value>(make: (name: (typeof MOMENTS)[number]) => Value): Moments<Value> =>
  Object.fromEntries(MOMENTS.map((name) => [name, make(name)])) as Moments<Value>;

/** A cell ends at an even pixel, since a stepped load has a border before the image, but none within its last step. */
const sumCells = defineKernel({
  name: 'sumCells',
  inputs: { ...constraints, u: floats, v: floats },
  outputs: { ...eachMoment(() => ofAnySize), oldU: ofAnySize, oldV: ofAnySize },
  validate: ({ u }) => ({ ...eachMoment(() => halfOf(u)), oldU: halfOf(u), oldV: halfOf(u) }),
  pixel({ weight, across, down, change, u, v }) {
    const factors: Record<string, Sampler[]> = { n: [], x: [across], y: [down], c: [change] };
    const meanOf = (images: Sampler[]): Expression =>
      sum(
        range(4).map((at) =>
          images.map((image) => image.stepped(2, 2, (at & 1) - 1, (at >> 1) - 1)).reduce((a, b) => a.mul(b)),
        ),
      ).mul(0.25);
    const moments = eachMoment((name) => meanOf([weight, ...[...name].flatMap((letter) => factors[letter])]));
    return { ...moments, oldU: meanOf([u]), oldV: meanOf([v]) };
  },
});

const solveCells = defineKernel({
  name: 'solveCells',
  inputs: { ...eachMoment(() => floats), oldU: floats, oldV: floats },
  outputs: { u: floats, v: floats },
  pixel({ n, x, y, c, oldU, oldV, ...products }) {
    // Taking out the means solves for the offset in brightness too.
    const inverse = constant(1).div(n.add(1e-3));
    const centred = (product: Expression, a: Expression, b: Expression): Expression =>
      product.sub(a.mul(inverse).mul(b));
    const [xx, yy] = [centred(products.xx, x, x).add(INERTIA), centred(products.yy, y, y).add(INERTIA)];
    const xy = centred(products.xy, x, y);
    const xc = centred(products.xc, x, c).add(oldU.mul(INERTIA));
    const yc = centred(products.yc, y, c).add(oldV.mul(INERTIA));
    const gain = constant(1).div(xx.mul(yy).sub(xy.mul(xy)));
    return { u: yy.mul(xc).sub(xy.mul(yc)).mul(gain), v: xx.mul(yc).sub(xy.mul(xc)).mul(gain) };
  },
});

/** Adds one round, from the flow of the pixels to a better one of the cells. */
function refine(add: AddStep, previous: Image<'F32'>, next: Image<'F32'>, { u, v }: Flow): Flow {
  const warped = add(warpBack, { input: next, u, v }, REPLICATE).output;
  const { weight, across, down, change } = add(constrain, { previous, warped, u, v }, REPLICATE);
  const cells = add(sumCells, { weight, across, down, change, u, v }, REPLICATE);
  const window = gaussianWeights(WINDOW.radius, WINDOW.sigma);
  const moments = eachMoment((name) => smooth(add, cells[name], window, 'replicate'));
  return add(solveCells, { ...moments, oldU: cells.oldU, oldV: cells.oldV });
}

export const denseFlow = defineKernel({
  name: 'denseFlow',
  summary:
    'The motion of every pixel: what is at (x, y) in `previous` is at (x + flowX, y + flowY) in `next`.',
  notes:
    "It is Lucas and Kanade's method at every pixel, in a Gaussian window with a sigma of 4.6 pixels, " +
    'from coarse to fine, and allows for a change of brightness. A flat part gets the motion of its ' +
    'surroundings. Colour counts by its brightness. Frames of more than 8 bits are stretched to 8 over ' +
    'the range of their values.\n\n' +
    "On photographs that are shifted, rotated, zoomed or bent, its mean error is below that of OpenCV's " +
    'Farnebäck with the usual parameters, mostly by several times. At the outline of a moving object ' +
    'the two are about equal: the flow blurs over some ten pixels, and further into a flat background.',
  inputs: {
    previous: everydayImage.describe('The earlier frame, at whose pixels the motion is given.'),
    next: everydayImage.like('previous').describe('The later frame, of the same size and format.'),
  },
  outputs: {
    flowX: floats.describe('The motion to the right, in pixels.'),
    flowY: floats.describe('The motion downwards, in pixels.'),
  },
  validate: (_, node) => warnOfUnusedBorder(node, 'what lies past the edges is left out of each window'),
  compose({ previous, next, flowX, flowY }, add) {
    const { frames } = toGreyBytes(add, [[previous], [next]]);
    const levels = pairLevels(add, frames, LEAST_SIDE).map((pair) =>
      pair.map((input) => add(soften, { input }, REPLICATE).output),
    );
    let cells: Flow | undefined;
    const spread = (model: Image<'F32'>, scale: number, outputs?: Flow): Flow =>
      cells
        ? add(spreadFlow, { model, cellsU: cells.u, cellsV: cells.v, scale, ...outputs }, REPLICATE)
        : add(noFlow, { model });
    for (const [level, [before, after]] of [...levels.entries()].reverse())
      for (const round of range(level === 0 ? ROUNDS.finest : ROUNDS.coarser))
        cells = refine(add, before, after, spread(before, round === 0 ? 2 : 1));
    spread(levels[0][0], 1, { u: flowX, v: flowY });
  },
});
