// measureLabels: the area, box and centroid of each label in an image whose labels may touch.
import measureWgsl from '../../../../shaders/measure-labels.wgsl';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value, Variable } from '../../../compiler/loops/value.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { warnOfUnusedBorder } from '../../unused-border.js';
import { DEFAULT_CAPACITY, measureOnGpu, measureRuns } from './measure-runs.js';
import { RUN } from './runs.js';

/** Stores the runs of a row whose labels are above 0 at `next`, which it advances. */
function findLabelledRuns(f: Routine, row: Value, width: Value, next: Variable): void {
  const x = f.variable('i32');
  f.while(
    () => x.lt(width),
    () => {
      const label = f.load('i32', row.add(x.shl(2)));
      f.store('u16', next, x, RUN.start);
      f.while(
        () => x.lt(width),
        (loop) => {
          const others = f
            .load('i32x4', row.add(x.shl(2)))
            .ne(label)
            .bitmask();
          x.set(x.add(others.or(16).trailingZeros()));
          f.if(others, loop.break);
        },
      );
      f.store('u16', next, x.min(width), RUN.end);
      f.store('i32', next, label, RUN.label);
      next.set(next.add(label.gt(0).mul(RUN.bytes)));
    },
  );
}

export const measureLabels = defineKernel({
  name: 'measureLabels',
  summary: 'The area, box and centroid of each label, such as `watershed` gives.',
  notes:
    'The list runs up to the highest label, and by default holds 262,144 items. A label that no pixel has gets zeros, ' +
    'and labels below 1 are left out.',
  oracle: "scikit-image's `regionprops`",
  inputs: { labels: param.image('S32').describe('The label of each pixel.') },
  outputs: {
    components: param
      .array('component')
      .describe('The `area` in pixels, the `box` and the `centroid` of each label. Label n is item n − 1.'),
  },
  validate({ components }, node) {
    warnOfUnusedBorder(node, 'only the pixels of the image count');
    return { components: { capacity: components.description.capacity ?? DEFAULT_CAPACITY } };
  },
  loops({ labels, components }, plan) {
    const { width, height } = labels;
    const runTable = plan.uninitialised({ type: 'U32', width: (width * RUN.bytes) / 4, height });
    const rowTable = plan.scratch({ type: 'U32', width: 2, height });
    plan.split(height, { work: width * height }, (f, top, bottom) => {
      const [source, runs, rows] = [labels.plane, runTable, rowTable].map((plane) => f.plane(plane));
      const [columns, next] = [f.argument(width), f.variable('u32', runs.row(top))];
      f.for(top, bottom, (y) => {
        rows.set(0, y, next);
        findLabelledRuns(f, source.row(y), columns, next);
        rows.set(1, y, next);
      });
    });
    measureRuns(plan, rowTable, 'labels', components);
  },
  wgsl: measureWgsl,
  dispatch: ({ labels, components }) => measureOnGpu(labels, components),
});
