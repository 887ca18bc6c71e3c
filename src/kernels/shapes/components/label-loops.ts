// Labels components on the CPU. Threads join the runs of each strip, one thread joins the strips and numbers and
// measures the components, and threads paint the labels.
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { VxArray } from '../../../data/array.js';
import type { Plane } from '../../../data/plane.js';
import type { Loops } from '../../../nodes/loops.js';
import { measureRuns } from './measure-runs.js';
import { findRuns, forEachRun, joinRows, RUN, runsOfRow } from './runs.js';

const STRIP_PIXELS = 2 ** 21;

function paintLabels(plan: Loops, rowTable: Plane, labels: Plane): void {
  plan.split(labels.height, { work: labels.width * labels.height }, (f, top, bottom) => {
    const [rows, target, width] = [f.plane(rowTable), f.plane(labels), f.argument(labels.width)];
    f.reuse('paint labels', () =>
      f.for(top, bottom, (y) => {
        const row = target.row(y);
        f.fill(row, 0, width.shl(2));
        forEachRun(f, rows, y, (run) => {
          const [start, end] = [RUN.start, RUN.end].map((field) => f.load('u16', run, field));
          const label = f.loadSplat('i32x4', run, RUN.label);
          // Vectors may reach past the run, into zeros that they keep, but not past the row.
          const paint = (x: Value): void =>
            f.storeFirst(
              row.add(x.shl(2)),
              label.and(f.vector('i32x4', [0, 1, 2, 3]).lt(end.sub(x))),
              width.sub(x),
            );
          f.for(start, end, 4, paint);
        });
      }),
    );
  });
}

export function labelComponents(
  plan: Loops,
  mask: Plane,
  connectivity: number,
  labels: Plane,
  components: VxArray<'component'>,
): void {
  const { width, height } = mask;
  // The runs of a strip lie together from its first row on, so memory is touched in proportion to their number.
  const runTable = plan.uninitialised({ type: 'U8', width: Math.ceil(width / 2) * RUN.bytes, height });
  const rowTable = plan.scratch({ type: 'U32', width: 2, height });
  const stripRows = Math.ceil(Math.min(height / (plan.threads * 4), STRIP_PIXELS / width));
  const argumentsIn = (f: Routine): Value[] =>
    [width, height, stripRows, Number(connectivity === 8)].map((value) => f.argument(value));
  plan.tasks(Math.ceil(height / stripRows), { work: (width * height) / 2 }, (f) => {
    const [bits, runs, rows] = [mask, runTable, rowTable].map((plane) => f.plane(plane));
    const [columns, lastRow, step, reach] = argumentsIn(f);
    f.reuse('join runs', () => {
      const top = f.task.mul(step);
      const next = f.variable('u32', runs.row(top));
      f.for(top, top.add(step).min(lastRow), (y) => {
        rows.set(0, y, next);
        findRuns(f, bits.row(y), columns, next);
        rows.set(1, y, next);
        f.if(y.gt(top), () => joinRows(f, rows, y, reach));
      });
    });
  });
  plan.resumable((f, progress) => {
    const [rows, [, lastRow, step, reach]] = [f.plane(rowTable), argumentsIn(f)];
    f.reuse('join strips', () => {
      const next = progress.keep('i32', step);
      f.for(next, lastRow, step, (seam) => {
        next.set(seam);
        progress.mayPause();
        const [first, end] = runsOfRow(rows, seam);
        progress.spend(end.sub(first).shl(2));
        joinRows(f, rows, seam, reach);
      });
    });
  });
  measureRuns(plan, rowTable, 'parents', components);
  paintLabels(plan, rowTable, labels);
}
