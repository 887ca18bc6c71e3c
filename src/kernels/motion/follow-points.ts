// One level of `trackPoints`: Lucas and Kanade's iteration, on the part of each window that lies inside both frames.
// Leaving out the rest keeps an edge from holding a point back, so that one which leaves the image is seen to leave.
import flowWindowWgsl from '../../../shaders/flow-window.wgsl';
import followPointsWgsl from '../../../shaders/follow-points.wgsl';
import type { Routine } from '../../compiler/loops/routine.js';
import type { Value, Variable } from '../../compiler/loops/value.js';
import { defineKernel } from '../../nodes/define.js';
import type { Objects } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import {
  FRACTION_BITS,
  isTextured,
  mismatch,
  type Overlap,
  partialSums,
  stepFor,
  takeStep,
  takeTemplate,
  WINDOW_WORKSPACE,
} from './flow-window.js';
import { FLOW, levelDispatch, windowSize } from './track-level.js';

const FOLLOW = {
  rounds: 30,
  /** The least share of a window that must lie inside both frames. */
  leastOverlap: 1 / 8,
};
const { unit } = FLOW;

/** A row for each point: its motion across and down in the level's pixels, whether it was found, and its error in grey levels. */
export const motions = param.tensor('F32');
export const MOTION_FIELDS = 4;

const inputs = {
  before: param.image('U8'),
  after: param.image('U8'),
  points: param.array('pointF32'),
  guesses: motions.optional(),
  /** What brings a point, and a guess, to this level's size. */
  pointScale: param.number(),
  guessScale: param.number(),
  windowSize,
};
type Level = Objects<typeof inputs>;

const areaOf = ([[left, right], [top, bottom]]: Overlap): Value =>
  right.sub(left).max(0).mul(bottom.sub(top).max(0));

/** Moves `position` to where the window around `origin` fits best. Gives whether it was found, and its error. */
function follow(
  f: Routine,
  { before, after, windowSize: size, pointScale }: Level,
  origin: Value[],
  position: Variable[],
): Value[] {
  const half = ((size - 1) * unit) / 2;
  const lasts = [after.width, after.height].map((side) => f.argument((side - 1) * unit));
  const findOverlap = (): Overlap =>
    lasts.map((last, axis) => {
      const first = origin[axis]
        .min(position[axis])
        .neg()
        .add(half + unit - 1);
      const end = last.sub(origin[axis].max(position[axis])).add(half + unit);
      return [first.shr(FRACTION_BITS).clamp(0, size), end.shr(FRACTION_BITS).clamp(0, size)];
    });
  const whole = takeTemplate(f, before.plane, origin, size);
  const sums = Array.from({ length: 5 }, () => f.variable('f32'));
  const take = (values: Value[]): void => {
    for (const [index, sum] of sums.entries()) sum.set(values[index]);
  };
  const [isFound, error] = [f.variable('i32'), f.variable('f32')];
  const previous = position.map(() => f.variable('i32'));
  f.for(0, FOLLOW.rounds, (round, loop) => {
    const overlap = findOverlap();
    const area = areaOf(overlap);
    f.if(
      area.eq(size ** 2),
      () => take([...whole, ...mismatch(f, after.plane, position, size)]),
      () => take(partialSums(f, after.plane, position, size, overlap)),
    );
    isFound.set(area.ge(Math.ceil(FOLLOW.leastOverlap * size ** 2)).and(isTextured(sums, size)));
    f.if(isFound.not(), loop.break);
    const [across, down] = stepFor(f, sums, size);
    const swings = takeStep(position, [across, down], previous, round);
    f.if(swings.or(across.abs().add(down.abs()).le(1)), loop.break);
  });
  f.if(isFound.and(f.argument(Number(pointScale === 1))), () => {
    const overlap = findOverlap();
    const total = partialSums(f, after.plane, position, size, overlap)[5];
    error.set(total.div(areaOf(overlap).max(1).mul(8).to('f32')));
  });
  return [isFound.to('f32'), error];
}

export const followPoints = defineKernel({
  name: 'followPoints',
  inputs,
  outputs: { output: motions },
  validate: ({ points }) => ({ output: { dims: [MOTION_FIELDS, points.capacity] } }),
  loops(level, plan) {
    const { points, windowSize } = level;
    const share = Math.max(16, Math.ceil(points.capacity / 2 ** 15));
    const options = { work: points.capacity * windowSize ** 2 * 20, workspace: WINDOW_WORKSPACE };
    plan.tasks(
      () => Math.ceil(points.open().length / share),
      options,
      (f) => {
        const [list, output] = [points, level.output].map(({ plane }) => f.plane(plane));
        const guesses = f.plane((level.guesses ?? level.output).plane);
        const hasGuesses = f.argument(Number(level.guesses !== undefined));
        const toUnits = (value: Value, scale: number): Value =>
          value
            .mul(f.floatArgument('f32', scale * unit))
            .clamp(-FLOW.farthest, FLOW.farthest)
            .round()
            .to('i32');
        const length = f.plane(points.countPlane).get().as('u32').min(f.argument(points.capacity));
        const start = f.task.mul(f.argument(share));
        f.for(start, start.add(f.argument(share)).min(length), (index) => {
          const origin = [0, 1].map((axis) => toUnits(list.get(axis, index), level.pointScale));
          const position = origin.map((each, axis) =>
            f.variable('i32', each.add(toUnits(guesses.get(axis, index), level.guessScale).mul(hasGuesses))),
          );
          const outcome = follow(f, level, origin, position);
          const motion = position.map((each, axis) =>
            each
              .sub(origin[axis])
              .to('f32')
              .mul(1 / unit),
          );
          for (const [field, value] of [...motion, ...outcome].entries()) output.set(field, index, value);
        });
      },
    );
  },
  wgsl: flowWindowWgsl + followPointsWgsl,
  dispatch(level) {
    const plan = levelDispatch(level);
    return {
      ...plan,
      constants: { ...plan.constants, ...FOLLOW },
      source: `fn guess_at(axis: i32, index: i32) -> f32 { return ${level.guesses ? 'guesses_at(axis, index)' : '0.0'}; }`,
    };
  },
});
