// The search of houghLinesP. Each point depends on those before it, so it is one resumable routine, with vectors
// across the angles.
import { range } from '../../base/checks.js';
import type { Progress } from '../../compiler/loops/progress.js';
import type { PlaneAccess, Routine } from '../../compiler/loops/routine.js';
import type { Value, Variable } from '../../compiler/loops/value.js';
import type { VxArray } from '../../data/array.js';
import type { Image } from '../../data/image.js';
import type { Plane } from '../../data/plane.js';
import type { Scalar } from '../../data/scalar.js';
import type { Loops } from '../../nodes/loops.js';
import { type HoughSpace, STEP_BITS } from './hough-space.js';

/** The state of an edge pixel that has voted. One that has not is 1, and any other pixel 0. */
const VOTED = 2;
/** The order of the points is random, but the same on every run. */
const SEED = 0x2545f491;

export interface Search {
  /** 1 at each edge pixel, and 0 elsewhere. */
  readonly input: Image;
  readonly threshold: number;
  readonly lineLength: number;
  readonly lineGap: number;
  readonly lines: VxArray;
  readonly lineCount: Scalar;
}

type Point = readonly [x: Value, y: Value];

/** Lists the edge pixels in row order, as x + 65536 y, and gives their number. */
function collect(
  f: Routine,
  input: Plane,
  states: PlaneAccess,
  points: PlaneAccess,
  progress: Progress,
): Variable {
  const [count, next] = [progress.keep('i32'), progress.keep('i32')];
  const width = f.argument(input.width);
  f.for(next, f.argument(input.height), (y) => {
    progress.mayPause();
    progress.spend(width);
    next.set(y.add(1));
    f.copy(states.row(y), f.plane(input).row(y), width);
    f.for(0, width, 16, (x) => {
      const set = f.variable('i32', f.load('u8x16', states.at(x, y)).ne(0).bitmask());
      f.while(
        () => set.ne(0),
        () => {
          points.set(count, 0, x.add(set.trailingZeros()).or(y.shl(16)));
          count.set(count.add(1));
          set.set(set.and(set.sub(1)));
        },
      );
    });
  });
  return count;
}

class Accumulator {
  readonly #table: PlaneAccess;
  readonly #votes: PlaneAccess;
  readonly #angles: Value;

  constructor(
    readonly f: Routine,
    readonly space: HoughSpace,
    table: Plane,
    votes: Plane,
  ) {
    this.#table = f.plane(table);
    this.#votes = f.plane(votes);
    this.#angles = f.argument(space.angles);
  }

  /** Changes the votes of a point at every angle, and shows `visit` each new count. */
  vote([x, y]: Point, change: number, visit?: (count: Value, angle: Value) => void): void {
    const { f, space } = this;
    const [across, down, bias] = [x, y, f.argument(space.bias)].map((value) => f.of('i32x4', value));
    const { address, stride } = this.#votes;
    const rows = f.variable('i32x4', f.vector('i32x4', range(4)).mul(stride).add(address));
    f.for(0, this.#angles, 4, (angle) => {
      const [cosines, sines] = [0, 1].map((row) => f.load('i32x4', this.#entry(row, angle)));
      const cells = cosines.mul(across).add(sines.mul(down)).add(bias).shr(f.argument(space.shift));
      f.store('i32x4', f.workspace.add(angle.shl(2)), cells.shl(2).add(rows));
      rows.set(rows.add(stride.shl(2)));
    });
    f.for(0, this.#angles, (angle) => {
      const cell = f.load('i32', f.workspace.add(angle.shl(2)));
      const count = f.load('i32', cell).add(change);
      f.store('i32', cell, count);
      visit?.(count, angle);
    });
  }

  /** Gives the pixel that lies some steps from `start` on its line at `angle`. */
  walk(start: Point, angle: Value): (steps: Value) => Point {
    const step = [2, 3].map((row) => this.f.load('i32', this.#entry(row, angle)));
    const along = (axis: number, steps: Value): Value =>
      start[axis].add(
        step[axis]
          .mul(steps)
          .add(2 ** (STEP_BITS - 1))
          .shr(STEP_BITS),
      );
    return (steps) => [along(0, steps), along(1, steps)];
  }

  #entry(row: number, angle: Value): Value {
    return this.#table.at(this.#angles.mul(row).add(angle));
  }
}

/** How far the edge goes on in one direction, over gaps that are short enough. */
function lastStep(
  f: Routine,
  search: Search,
  states: PlaneAccess,
  along: (steps: Value) => Point,
  way: number,
): Value {
  const [last, steps] = [f.variable('i32'), f.variable('i32', way)];
  f.while(
    () =>
      steps
        .sub(last)
        .mul(way)
        .le(f.argument(search.lineGap + 1)),
    (loop) => {
      const [x, y] = along(steps);
      const isPast = (position: Value, size: number): Value => position.as('u32').ge(f.argument(size));
      f.if(isPast(x, search.input.width).or(isPast(y, search.input.height)), loop.break);
      f.if(states.get(x, y), () => last.set(steps));
      steps.set(steps.add(way));
    },
  );
  return last;
}

export function searchLines(plan: Loops, search: Search, space: HoughSpace): void {
  const { input, lines, lineCount } = search;
  const { width, height } = input;
  const planes = {
    states: plan.scratch({ type: 'U8', width, height }, true),
    points: plan.scratch({ type: 'U32', width: width * height }),
    votes: plan.scratch({ type: 'S32', width: space.distances, height: space.angles }),
    table: plan.table('S32', space.table),
  };
  plan.split(space.angles, { work: (space.angles * space.distances) / 8 }, (f, start, end) => {
    const votes = f.plane(planes.votes);
    f.fill(votes.row(start), 0, end.sub(start).mul(votes.stride));
  });
  plan.resumable(
    (f, progress) => {
      const [states, points] = [f.plane(planes.states), f.plane(planes.points)];
      const accumulator = new Accumulator(f, space, planes.table, planes.votes);
      const [found, random] = [progress.keep('i32'), progress.keep('u32', SEED)];
      const voteWork = f.argument(4 * space.angles);
      const takeSegment = (start: Point, angle: Value): void => {
        const along = accumulator.walk(start, angle);
        const [first, last] = [-1, 1].map((way) => lastStep(f, search, states, along, way));
        progress.spend(
          last
            .sub(first)
            .add(f.argument(2 * search.lineGap))
            .shl(3),
        );
        const isLine = last.sub(first).ge(f.argument(search.lineLength));
        f.for(first, last.add(1), (steps) => {
          const point = along(steps);
          f.if(states.get(...point).eq(VOTED), () => {
            accumulator.vote(point, -1);
            progress.spend(voteWork);
          });
          states.set(...point, 0);
        });
        f.if(isLine.and(found.lt(f.argument(lines.capacity))), () => {
          for (const [field, value] of [...along(first), ...along(last)].entries())
            f.plane(lines.plane).set(field, found, value.to('f32'));
        });
        found.set(found.add(isLine));
      };
      const left = collect(f, input.plane, states, points, progress);
      f.for(left, 0, -1, (remaining, loop) => {
        progress.mayPause();
        progress.spend(voteWork);
        left.set(remaining.sub(1));
        random.set(random.xor(random.shl(13)));
        random.set(random.xor(random.shr(17)));
        random.set(random.xor(random.shl(5)));
        const index = random.rem(remaining);
        const packed = points.get(index);
        points.set(index, 0, points.get(remaining.sub(1)));
        const point: Point = [packed.and(0xffff).as('i32'), packed.shr(16).as('i32')];
        f.if(states.get(...point).not(), loop.continue);
        states.set(...point, VOTED);
        const [most, best] = [f.variable('i32', f.argument(search.threshold - 1)), f.variable('i32', -1)];
        accumulator.vote(point, 1, (count, angle) =>
          f.if(count.gt(most), () => {
            most.set(count);
            best.set(angle);
          }),
        );
        f.if(best.ge(0), () => takeSegment(point, best));
      });
      f.plane(lines.countPlane).set(0, 0, found);
      f.plane(lineCount.plane).set(0, 0, found.to(lineCount.type === 'U64' ? 'u64' : 'u32'));
    },
    4 * space.angles + 16,
  );
}
