// The edge points that circles are found among: the ridges of a smoothed gradient, with their normals.

import edgePointsWgsl from '../../../../shaders/edge-points.wgsl';
import type { Expression } from '../../../compiler/expression.js';
import { isFiniteNumber } from '../../../compiler/math.js';
import { reduce } from '../../../compiler/reduction.js';
import type { VxArray } from '../../../data/array.js';
import type { Image } from '../../../data/image.js';
import type { Scalar } from '../../../data/scalar.js';
import { defineKernel } from '../../../nodes/define.js';
import type { AddStep } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import { toFloats } from '../../colour/brightness.js';
import { findPeaks, peakLists } from '../../features/corners/peaks.js';
import { gaussianWeights, smooth } from '../../filters/smooth.js';
import { sobel } from '../../filters/sobel.js';

/** Unless it is given, the least gradient of an edge is the greatest of these shares of the mean, of the greatest, and of a level. */
const AUTOMATIC = { mean: 0.8, greatest: 0.04, level: 0.6 };
const BLUR_RADIUS = 4;
const TAN_22_5 = Math.SQRT2 - 1;

const floats = param.image('F32');
const float = param.scalar('F32');

/** Edge points in the order of their rows, and their unit normals. A strength is the gradient over the least that an edge has. */
export const edgeLists = {
  points: param.array('pointF32'),
  normals: param.array('pointF32'),
  strengths: peakLists.scores,
};

export interface Edges {
  readonly points: VxArray<'pointF32'>;
  readonly normals: VxArray<'pointF32'>;
  readonly strengths: VxArray<'F32'>;
}

const gradientOf = defineKernel({
  name: 'gradientOf',
  inputs: { input: floats },
  outputs: { gradientX: floats, gradientY: floats, magnitude: floats },
  pixel({ input }) {
    const [x, y] = sobel(input, 3).map((slope) => slope.mul(1 / 8));
    const length = x.mul(x).add(y.mul(y)).sqrt();
    return { gradientX: x, gradientY: y, magnitude: isFiniteNumber(length).select(length, 0) };
  },
});

const measureGradient = defineKernel({
  name: 'measureGradient',
  inputs: { magnitude: floats },
  outputs: { total: float, greatest: float },
  pixel: ({ magnitude }) => ({ total: reduce.sum(magnitude), greatest: reduce.max(magnitude) }),
});

const gradient = { gradientX: floats, gradientY: floats, magnitude: floats };

/** The strength of each pixel whose gradient is greater than its neighbours' across the edge, and 0 elsewhere. */
const markRidges = defineKernel({
  name: 'markRidges',
  inputs: { ...gradient, least: float.optional(), total: float, greatest: float, level: param.number() },
  outputs: { output: floats },
  pixel({ gradientX, gradientY, magnitude, least, total, greatest, level }, { floatArgument }) {
    const { width, height } = magnitude.object;
    const mean = total.mul(floatArgument(1 / (width * height)));
    const automatic = mean
      .mul(AUTOMATIC.mean)
      .max(greatest.mul(AUTOMATIC.greatest))
      .max(floatArgument(level * AUTOMATIC.level));
    const limit = (least ?? automatic).max(2 ** -100);
    const isAbove = (dx: number, dy: number): Expression =>
      magnitude
        .at(-dx, -dy)
        .lt(magnitude)
        .and(magnitude.lt(magnitude.at(dx, dy)).not());
    const [x, y] = [gradientX.abs(), gradientY.abs()];
    const [isLevel, isUpright] = [y.lt(x.mul(TAN_22_5)), x.lt(y.mul(TAN_22_5))];
    const isRising = gradientX.mul(gradientY).lt(0);
    const isDiagonalRidge = isRising.and(isAbove(-1, 1)).or(isRising.not().and(isAbove(1, 1)));
    const isRidge = isLevel
      .and(isAbove(1, 0))
      .or(isUpright.and(isAbove(0, 1)))
      .or(isLevel.or(isUpright).not().and(isDiagonalRidge));
    return { output: isRidge.and(magnitude.gt(limit)).select(magnitude.div(limit), 0) };
  },
});

/** Moves each ridge pixel along its row or column to the top of a parabola, after Devernay (1995). */
const locateEdges = defineKernel({
  name: 'locateEdges',
  inputs: { ...gradient, positions: peakLists.positions },
  outputs: { points: edgeLists.points, normals: edgeLists.normals },
  validate: ({ positions: { capacity } }) => ({ points: { capacity }, normals: { capacity } }),
  loops({ gradientX, gradientY, magnitude, positions, points, normals }, plan) {
    const tasks = 4 * plan.threads;
    plan.tasks(tasks, { work: 4 * positions.capacity }, (f) => {
      const count = f.plane(positions.countPlane).get().as('i32');
      const share = count.div(f.argument(tasks)).add(1);
      const lengths = f.plane(magnitude.plane);
      const [right, bottom] = [magnitude.width, magnitude.height].map((side) => f.argument(side - 1));
      for (const { countPlane } of [points, normals]) f.plane(countPlane).set(0, 0, count);
      f.for(f.task.mul(share), f.task.add(1).mul(share).min(count), (item) => {
        const position = f.plane(positions.plane).get(0, item);
        const at = [position.and(0xffff), position.shr(16)].map((part) => part.as('i32'));
        const length = lengths.get(at[0], at[1]);
        const normal = [gradientX, gradientY].map(({ plane }) =>
          f.plane(plane).get(at[0], at[1]).div(length),
        );
        const across = normal[0].abs().ge(normal[1].abs());
        const step = [across, across.not()];
        const [before, after] = (['sub', 'add'] as const).map((way) =>
          lengths.get(at[0][way](step[0]).clamp(0, right), at[1][way](step[1]).clamp(0, bottom)),
        );
        const bend = length.sub(before).add(length.sub(after));
        const shift = bend.gt(0).select(after.sub(before).div(bend.mul(2)).clamp(-0.5, 0.5), 0);
        for (const axis of [0, 1]) {
          f.plane(points.plane).set(axis, item, at[axis].to('f32').add(step[axis].select(shift, 0)));
          f.plane(normals.plane).set(axis, item, normal[axis]);
        }
      });
    });
  },
  wgsl: edgePointsWgsl,
  dispatch: ({ magnitude: { width, height } }) => ({ calls: [{ entry: 'main', width, height }] }),
});

/** Adds the steps that find the edges of an image after a blur of `sigma`. */
export function findEdges(
  add: AddStep,
  input: Image<'U8' | 'U16' | 'S16' | 'F32'>,
  sigma: number,
  least?: Scalar<'F32'>,
): Edges {
  const border = 'replicate';
  const blurred = smooth(add, add(toFloats, { input }).output, gaussianWeights(BLUR_RADIUS, sigma), border);
  const { gradientX, gradientY, magnitude } = add(gradientOf, { input: blurred }, { border });
  const { total, greatest } = add(measureGradient, { magnitude });
  const slopes = { gradientX, gradientY, magnitude };
  const level = input.format === 'F32' ? 0 : 1;
  const ridges = add(markRidges, { ...slopes, least, total, greatest, level }, { border }).output;
  const { positions, scores } = findPeaks(add, ridges, { suppression: 'none' });
  const { points, normals } = add(locateEdges, { ...slopes, positions }, { border });
  return { points, normals, strengths: scores };
}
