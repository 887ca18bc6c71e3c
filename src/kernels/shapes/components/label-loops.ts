// Labels components on the CPU. Threads join the runs of each strip, one thread joins the strips and numbers and
// measures the components, and threads paint the labels.
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { VxArray } from '../../../data/array.js';
import type { Plane } from '../../../data/plane.js';
import type { Loops } from '../../../nodes/loops.js';
import { findRuns, forEachRun, joinRows, RUN, runsOfRow } from './runs.js';

/** The bytes of an item. Until it is finished, `width` and `height` hold the ends of its box. */
const ITEM = { area: 0, x: 4, y: 8, width: 12, height: 16, centroid: 20 } as const;
const STRIP_PIXELS = 2 ** 21;

function startItem(f: Routine, item: Value, sums: Value, x: Value, y: Value): void {
  f.store('i32x4', item, 0);
  f.store('i32', item, x, ITEM.x);
  f.store('i32', item, y, ITEM.y);
  f.store('f64x2', sums, 0);
}

/** Adds a run to an item, and to the sums of its pixels' x and y. The sums are whole numbers, and exact. */
function addRun(f: Routine, item: Value, sums: Value, start: Value, end: Value, y: Value): void {
  const update = (field: number, change: (old: Value) => Value): void =>
    f.store('i32', item, change(f.load('i32', item, field)), field);
  const length = end.sub(start);
  update(ITEM.area, (area) => area.add(length));
  update(ITEM.x, (left) => left.min(start));
  update(ITEM.width, (right) => right.max(end));
  f.store('i32', item, y.add(1), ITEM.height);
  const middle = [start.add(end).sub(1).to('f64').mul(0.5), y.to('f64')];
  for (const [axis, value] of middle.entries())
    f.store('f64', sums, f.load('f64', sums, 8 * axis).add(value.mul(length.to('f64'))), 8 * axis);
}

function finishItem(f: Routine, item: Value, sums: Value): void {
  const area = f.load('u32', item, ITEM.area).to('f64');
  for (const offset of [0, 4]) {
    const [start, end] = [ITEM.x, ITEM.width].map((field) => f.load('i32', item, field + offset));
    const sum = f.load('f64', sums, 2 * offset);
    f.store('i32', item, end.sub(start), ITEM.width + offset);
    f.store('f32', item, sum.div(area).to('f32'), ITEM.centroid + offset);
  }
}

/** Replaces the parent of each run by its label, and fills `components`. */
function numberRuns(plan: Loops, rowTable: Plane, components: VxArray<'component'>): void {
  const sumTable = plan.uninitialised({ type: 'F64', width: 2, height: components.capacity });
  plan.resumable((f, progress) => {
    const [rows, items, sums, length] = [rowTable, components.plane, sumTable, components.countPlane].map(
      (plane) => f.plane(plane),
    );
    const [height, capacity] = [rowTable.height, components.capacity].map((value) => f.argument(value));
    f.reuse('number runs', () => {
      const [next, count, finished] = [0, 0, 0].map((initial) => progress.keep('i32', initial));
      f.for(next, height, (y) => {
        next.set(y);
        progress.mayPause();
        forEachRun(f, rows, y, (run) => {
          progress.spend(16);
          const [start, end] = [RUN.start, RUN.end].map((field) => f.load('u16', run, field));
          const parent = f.load('u32', run, RUN.parent);
          const isFirst = parent.eq(run);
          count.set(count.add(isFirst));
          // A parent comes before its children, so it has its label already.
          const label = isFirst.select(count, f.load('i32', parent, RUN.label));
          f.store('i32', run, label, RUN.label);
          f.if(label.le(capacity), () => {
            const [item, sum] = [items, sums].map(({ row }) => row(label.sub(1)));
            f.if(isFirst, () => startItem(f, item, sum, start, y));
            addRun(f, item, sum, start, end, y);
          });
        });
      });
      next.set(height);
      f.for(finished, count.min(capacity), (index) => {
        finished.set(index);
        progress.mayPause();
        progress.spend(16);
        finishItem(f, items.row(index), sums.row(index));
      });
      length.set(0, 0, count);
    });
  });
}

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
  numberRuns(plan, rowTable, components);
  paintLabels(plan, rowTable, labels);
}
