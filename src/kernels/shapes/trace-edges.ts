// Canny's hysteresis: keeps the weak edge pixels that are connected to a strong one.

import traceEdgesWgsl from '../../../shaders/trace-edges.wgsl';
import unionFindWgsl from '../../../shaders/union-find.wgsl';
import { type Progress, withoutPauses } from '../../compiler/loops/progress.js';
import type { PlaneAccess, Routine } from '../../compiler/loops/routine.js';
import type { Operand, Value, Variable } from '../../compiler/loops/value.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { joinPixels } from './union-find.js';

/** What a pixel of a ridge is. A seed is a weak pixel that is known to join a strong one. */
export const MARKS = { weak: 1, seed: 2, strong: 3 };

/** The pixels of a strip, which one task traces. */
const STRIP_PIXELS = 2 ** 21;

/** The pixels that a walk may enter, and where it is. A negative depth says that it has ended. */
interface Walk {
  readonly width: Value;
  readonly top: Operand;
  readonly bottom: Operand;
  readonly x: Variable;
  readonly y: Variable;
  readonly depth: Variable;
  readonly progress: Progress;
}

function walkWithin(width: Value, top: Operand, bottom: Operand, progress: Progress): Walk {
  const [x, y, depth] = [0, 0, -1].map((initial) => progress.keep('i32', initial));
  return { width, top, bottom, x, y, depth, progress };
}

/**
 * Turns the weak pixels that join a pixel into seeds, depth first. Each keeps the step that led to it in its
 * spare bits, so the way back needs no stack. A step is 4 · row + column of the 3×3 window.
 */
function walk(f: Routine, marks: PlaneAccess, { width, top, bottom, x, y, depth, progress }: Walk): void {
  const lastColumn = width.sub(1);
  const move = (step: Value, way: 'add' | 'sub'): void => {
    x.set(x[way](step.and(3).sub(1)));
    y.set(y[way](step.shr(2).sub(1)));
  };
  f.while(
    () => depth.ge(0),
    () => {
      progress.mayPause();
      const left = marks.at(x, y).sub(1);
      const [hasAbove, hasBelow] = [y.gt(top), y.add(1).lt(bottom)];
      const rows = [
        hasAbove.select(left.sub(marks.stride), left),
        left,
        hasBelow.select(left.add(marks.stride), left),
      ];
      const window = rows.reduce((lanes, row, lane) => f.loadLane(lanes, lane, row), f.vector('u32x4', [0]));
      const inside = hasAbove
        .select(0x777, 0x770)
        .and(hasBelow.select(0x777, 0x077))
        .and(x.gt(0).select(0x777, 0x666))
        .and(x.lt(lastColumn).select(0x777, 0x333));
      const steps = window.as('u8x16').eq(MARKS.weak).bitmask().and(inside);
      const descend = (): void => {
        // Only new pixels count, so that a row that is walked again after a pause cannot use up the slice.
        progress.spend(32);
        const step = steps.trailingZeros();
        move(step, 'add');
        marks.set(x, y, step.shl(2).or(MARKS.seed));
        // Before the first fork there is nothing to come back for.
        depth.set(depth.add(depth.or(steps.and(steps.sub(1))).ne(0)));
      };
      f.if(steps, descend, () => {
        move(marks.get(x, y).shr(2), 'sub');
        depth.set(depth.sub(1));
      });
    },
  );
}

/** Walks in `marks` from each seed that row `y` of `seeds` has. */
function walkFromRow(f: Routine, seeds: PlaneAccess, marks: PlaneAccess, y: Value, state: Walk): void {
  const row = seeds.row(y);
  const { width } = state;
  f.for(0, width, 32, (x) => {
    const [low, high] = [0, 16].map((offset) =>
      f.load('u8x16', row.add(x), offset).and(3).eq(MARKS.seed).bitmask(),
    );
    const found = f.variable('i32', low.or(high.shl(16)));
    f.while(
      () => found,
      () => {
        const column = x.add(found.trailingZeros());
        f.if(column.lt(width), () => {
          state.x.set(column);
          state.y.set(y);
          state.depth.set(0);
          walk(f, marks, state);
        });
        found.set(found.and(found.sub(1)));
      },
    );
  });
}

/** Canny's hysteresis. A pixel of the output is an edge if it is more than weak. */
export const traceEdges = defineKernel({
  name: 'traceEdges',
  inputs: { input: param.image('U8') },
  outputs: { output: param.image('U8') },
  loops({ input: { plane: input }, output: { plane: output } }, plan) {
    const { width, height } = input;
    const stripRows = Math.ceil(Math.min(height / (plan.threads * 4), STRIP_PIXELS / width));
    const work = width * height * 2;
    const sizesIn = (f: Routine): Value[] => [width, height, stripRows].map((size) => f.argument(size));
    // Each strip is traced by itself, and then what crosses from one to the next.
    plan.tasks(Math.ceil(height / stripRows), { work }, (f) => {
      const [seeds, marks, [columns, rows, step]] = [f.plane(input), f.plane(output), sizesIn(f)];
      f.reuse('trace strips', () => {
        const top = f.task.mul(step);
        const bottom = top.add(step).min(rows);
        f.for(top, bottom, (y) => f.copy(marks.row(y), seeds.row(y), columns));
        const state = walkWithin(columns, top, bottom, withoutPauses(f));
        f.for(top, bottom, (y) => walkFromRow(f, seeds, marks, y, state));
      });
    });
    plan.resumable((f, progress) => {
      const [marks, [columns, rows, step]] = [f.plane(output), sizesIn(f)];
      f.reuse('trace seams', () => {
        const [state, next] = [walkWithin(columns, 0, rows, progress), progress.keep('i32', step)];
        walk(f, marks, state);
        f.for(next, rows, step, (seam) => {
          next.set(seam);
          progress.mayPause();
          f.for(seam.sub(1), seam.add(1), (y) => walkFromRow(f, marks, marks, y, state));
          progress.spend(columns);
        });
      });
    });
  },
  wgsl: unionFindWgsl + traceEdgesWgsl,
  dispatch: ({ input: { width, height } }) =>
    joinPixels(
      { width, height },
      {
        constants: { ...MARKS, connectivity: 8 },
        calls: [
          { entry: 'tag_tree', width, height },
          { entry: 'traced', into: 'output' },
        ],
      },
    ),
});
