// One level of `opticalFlowPyrLK`.
import flowWindowWgsl from '../../../shaders/flow-window.wgsl';
import trackLevelWgsl from '../../../shaders/track-level.wgsl';
import { LIMITS } from '../../base/limits.js';
import type { Routine } from '../../compiler/loops/routine.js';
import type { Value, Variable } from '../../compiler/loops/value.js';
import type { VxArray } from '../../data/array.js';
import { defineKernel } from '../../nodes/define.js';
import type { Objects } from '../../nodes/definition.js';
import type { GpuPlan } from '../../nodes/gpu-plan.js';
import { param } from '../../nodes/parameter.js';
import {
  FRACTION_BITS,
  isTextured,
  LEAST_EIGENVALUE,
  mismatch,
  stepFor,
  takeStep,
  takeTemplate,
  WINDOW_WORKSPACE,
} from './flow-window.js';

export const MOST_ITERATIONS = 1000;

/** The numbers that both targets go by. */
export const FLOW = {
  fractionBits: FRACTION_BITS,
  unit: 2 ** FRACTION_BITS,
  /** The words of a keypoint, and the one that is its trackingStatus. */
  fields: 7,
  status: 5,
  mostIterations: MOST_ITERATIONS,
  /** Further than any image reaches, and still exact as a float. */
  farthest: 2 ** 24,
  leastEigenvalue: LEAST_EIGENVALUE,
};

export const keypoints = param.array('keypoint');
export const windowSize = param.integer(3, LIMITS.flowWindowSide);
/** A row for each point: its motion across and down, in 128ths of a pixel, and whether it was found. */
export const motions = param.tensor('S32');

type Scales = Readonly<Record<'pointScale' | 'guessScale' | 'windowSize', number>>;

/** How a shader that follows flow-window.wgsl runs. */
export const levelDispatch = ({
  points,
  pointScale,
  guessScale,
  windowSize,
}: Scales & { readonly points: VxArray }): GpuPlan => ({
  calls: [{ entry: 'follow', isWorkgroup: true, width: points.capacity }],
  threads: 32,
  collectives: { sums: { type: 'Sums', combine: 'Sums(a.products + b.products, a.mismatch + b.mismatch)' } },
  constants: { ...FLOW, MOST_SIDE: LIMITS.flowWindowSide },
  arguments: { windowSize },
  floatArguments: { pointScale, guessScale },
});

const inputs = {
  before: param.image('U8'),
  after: param.image('U8'),
  points: keypoints,
  guesses: motions,
  /** What brings a point, and a guess, to this level's size. */
  pointScale: param.number(),
  guessScale: param.number(),
  epsilon: param.scalar('F32'),
  iterations: param.scalar('U32'),
  windowSize,
};

const all = (conditions: Value[]): Value => conditions.reduce((a, b) => a.and(b));

/** Moves `position` to where the window around `origin` fits best, and sets `isFound`. */
function follow(
  f: Routine,
  level: Objects<typeof inputs>,
  origin: Value[],
  position: Variable[],
  isFound: Variable,
): void {
  const { before, after, windowSize: size } = level;
  const { unit } = FLOW;
  const ends = [after.width, after.height].map((side) => f.argument(side * unit - unit / 2));
  const isInImage = (at: Value[]): Value =>
    all(at.map((each, axis) => each.ge(-unit / 2).and(each.lt(ends[axis]))));
  const products = takeTemplate(f, before.plane, origin, size);
  f.if(isTextured(products, size), () => {
    const enough = f.plane(level.epsilon.plane).get().mul(unit);
    const rounds = f.plane(level.iterations.plane).get().as('u32').min(MOST_ITERATIONS);
    const previous = position.map(() => f.variable('i32'));
    for (const [axis, each] of position.entries()) each.set(each.clamp(0, ends[axis].sub(1)));
    f.for(0, rounds, (round, loop) => {
      const step = stepFor(f, [...products, ...mismatch(f, after.plane, position, size)], size);
      const swings = takeStep(position, step, previous, round);
      const length = step[0].mul(step[0]).add(step[1].mul(step[1]));
      const isSettled = length.eq(0).or(length.to('f32').lt(enough.mul(enough)));
      f.if(isSettled.or(swings).or(isInImage(position).not()), loop.break);
    });
    isFound.set(isInImage(origin).and(isInImage(position)));
  });
}

/** Lucas and Kanade's iteration on one level of two pyramids. All of its sums are exact integers. */
export const trackLevel = defineKernel({
  name: 'trackLevel',
  inputs,
  outputs: { output: motions },
  validate: ({ guesses }) => ({ output: { dims: guesses.dims } }),
  loops(level, plan) {
    const { points, windowSize } = level;
    const share = Math.max(16, Math.ceil(points.capacity / 2 ** 15));
    const options = { work: points.capacity * windowSize ** 2 * 100, workspace: WINDOW_WORKSPACE };
    plan.tasks(
      () => Math.ceil(points.open().length / share),
      options,
      (f) => {
        const [list, guesses, output] = [points, level.guesses, level.output].map(({ plane }) =>
          f.plane(plane),
        );
        const scales = f.plane(
          plan.table('F32', Float32Array.of(level.pointScale * FLOW.unit, level.guessScale)),
        );
        const scaled = (value: Value, which: number): Value =>
          value.to('f32').mul(scales.get(which)).clamp(-FLOW.farthest, FLOW.farthest).round().to('i32');
        const length = f.plane(points.countPlane).get().as('u32').min(f.argument(points.capacity));
        const start = f.task.mul(f.argument(share));
        f.for(start, start.add(f.argument(share)).min(length), (index) => {
          const origin = [0, 1].map((axis) => scaled(f.load('i32', list.at(axis, index)), 0));
          const position = origin.map((each, axis) =>
            f.variable('i32', each.add(scaled(guesses.get(axis, index), 1))),
          );
          const isFound = f.variable('i32');
          f.if(list.get(FLOW.status, index), () => follow(f, level, origin, position, isFound));
          for (const axis of [0, 1]) output.set(axis, index, position[axis].sub(origin[axis]));
          output.set(2, index, isFound);
        });
      },
    );
  },
  wgsl: flowWindowWgsl + trackLevelWgsl,
  dispatch: levelDispatch,
});
