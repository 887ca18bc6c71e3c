// Adds up the runs of each label into its area, box and centroid, on either target.

import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { VxArray } from '../../../data/array.js';
import type { Plane } from '../../../data/plane.js';
import type { GpuPlan } from '../../../nodes/gpu-plan.js';
import type { Loops } from '../../../nodes/loops.js';
import type { Size } from '../../../shape/rectangle.js';
import { TILE, tilesOf } from '../union-find.js';
import { forEachRun, RUN } from './runs.js';

export const DEFAULT_CAPACITY = 2 ** 18;

/** The bytes of an item. Until it is finished, `width` and `height` hold the ends of its box. */
const ITEM = { area: 0, x: 4, y: 8, width: 12, height: 16, centroid: 20 } as const;

/** Adds a run to an item, and to the sums of its pixels' x and y. The sums are whole numbers, and exact. */
function addRun(f: Routine, item: Value, sums: Value, run: Value, y: Value): void {
  const update = (field: number, change: (old: Value) => Value): void =>
    f.store('i32', item, change(f.load('i32', item, field)), field);
  const [start, end] = [RUN.start, RUN.end].map((field) => f.load('u16', run, field));
  const [length, isFirst] = [end.sub(start), f.load('i32', item, ITEM.area).eq(0)];
  update(ITEM.area, (area) => area.add(length));
  update(ITEM.x, (left) => isFirst.select(start, left.min(start)));
  update(ITEM.y, (top) => isFirst.select(y, top));
  update(ITEM.width, (right) => right.max(end));
  f.store('i32', item, y.add(1), ITEM.height);
  const middle = [start.add(end).sub(1).to('f64').mul(0.5), y.to('f64')];
  for (const [axis, value] of middle.entries())
    f.store('f64', sums, f.load('f64', sums, 8 * axis).add(value.mul(length.to('f64'))), 8 * axis);
}

function finishItem(f: Routine, item: Value, sums: Value): void {
  const area = f.load('u32', item, ITEM.area).max(1).to('f64');
  for (const offset of [0, 4]) {
    const [start, end] = [ITEM.x, ITEM.width].map((field) => f.load('i32', item, field + offset));
    const sum = f.load('f64', sums, 2 * offset);
    f.store('i32', item, end.sub(start), ITEM.width + offset);
    f.store('f32', item, sum.div(area).to('f32'), ITEM.centroid + offset);
  }
}

/** Replaces the parent of a run by its label. A parent comes before its children, so it has its label already. */
function numberRun(f: Routine, run: Value, highest: Value): Value {
  const parent = f.load('u32', run, RUN.parent);
  const label = parent.eq(run).select(highest.add(1), f.load('i32', parent, RUN.label));
  f.store('i32', run, label, RUN.label);
  return label;
}

/** Fills `components` from the runs, which hold their labels, or their parents until this numbers them. */
export function measureRuns(
  plan: Loops,
  rowTable: Plane,
  holding: 'labels' | 'parents',
  components: VxArray<'component'>,
): void {
  const sumTable = plan.uninitialised({ type: 'F64', width: 2, height: components.capacity });
  plan.resumable((f, progress) => {
    const [rows, items, sums, length] = [rowTable, components.plane, sumTable, components.countPlane].map(
      (plane) => f.plane(plane),
    );
    const [height, capacity] = [rowTable.height, components.capacity].map((value) => f.argument(value));
    f.reuse(`measure runs with ${holding}`, () => {
      const [next, highest, finished] = [0, 0, 0].map((initial) => progress.keep('i32', initial));
      f.for(next, height, (y) => {
        next.set(y);
        progress.mayPause();
        forEachRun(f, rows, y, (run) => {
          progress.spend(16);
          const label = holding === 'labels' ? f.load('i32', run, RUN.label) : numberRun(f, run, highest);
          f.for(highest, label.min(capacity), (index) => {
            for (const offset of [ITEM.area, ITEM.y]) f.store('i32x4', items.row(index), 0, offset);
            f.store('f64x2', sums.row(index), 0);
          });
          highest.set(highest.max(label));
          f.if(label.le(capacity), () => addRun(f, items.row(label.sub(1)), sums.row(label.sub(1)), run, y));
        });
      });
      next.set(height);
      f.for(finished, highest.min(capacity), (index) => {
        finished.set(index);
        progress.mayPause();
        progress.spend(16);
        finishItem(f, items.row(index), sums.row(index));
      });
      length.set(0, 0, highest);
    });
  });
}

/** The dispatches of measure-labels.wgsl. */
export const measureOnGpu = (labels: Size, { capacity }: VxArray): GpuPlan => ({
  constants: { TILE },
  scratch: { sums: { type: 'S32', width: 4, height: capacity + 1 } },
  calls: [
    { entry: 'clear_item', width: capacity + 1 },
    { entry: 'measure_tile', isWorkgroup: true, ...tilesOf(labels) },
    { entry: 'finish_item', width: capacity },
  ],
});
