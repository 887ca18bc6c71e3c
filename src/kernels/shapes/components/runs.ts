// The runs of set pixels in the rows of a mask, and the union-find forest that joins those which touch.
// A run is known by its address, which grows in row order, and the root of a tree is its first run.
import type { PlaneAccess, Routine } from '../../../compiler/loops/routine.js';
import type { Value, Variable } from '../../../compiler/loops/value.js';

/** The bytes of a run: its first column and the one past its last, as U16, and then its parent, or later its label. */
export const RUN = { start: 0, end: 2, parent: 4, label: 4, bytes: 8 } as const;

/** Where the runs of a row begin and end. `rows` has those two addresses for each row. */
export const runsOfRow = (rows: PlaneAccess, y: Value): Value[] => [rows.get(0, y), rows.get(1, y)];

export function forEachRun(f: Routine, rows: PlaneAccess, y: Value, body: (run: Value) => void): void {
  const [first, end] = runsOfRow(rows, y);
  const run = f.variable('u32', first);
  f.while(
    () => run.ne(end),
    () => {
      body(run);
      run.set(run.add(RUN.bytes));
    },
  );
}

/** Stores the runs of a row of bits at `next`, which it advances. Each is its own parent. */
export function findRuns(f: Routine, row: Value, width: Value, next: Variable): void {
  const previous = f.variable('u64');
  const isOpen = f.variable('i32');
  // One step is taken past a width that is a multiple of 64, to end the last run.
  f.for(0, width.add(1), 64, (x) => {
    const left = width.sub(x);
    const inRow = left.lt(64).select(f.of('u64', 1).shl(left.to('u64')).sub(1), -1);
    const bits = f.load('u64', row.add(x.shr(3))).and(inRow);
    const changes = f.variable('u64', bits.xor(bits.shl(1).or(previous)));
    previous.set(bits.shr(63));
    f.while(
      () => changes.ne(0),
      () => {
        f.store('u16', next.add(isOpen.shl(1)), x.add(changes.trailingZeros().to('i32')));
        f.store('u32', next, next, RUN.parent);
        next.set(next.add(isOpen.mul(RUN.bytes)));
        isOpen.set(isOpen.xor(1));
        changes.set(changes.and(changes.sub(1)));
      },
    );
  });
}

/** The root of a run's tree. The path there is halved. */
function rootOf(f: Routine, run: Value): Value {
  const node = f.variable('u32', f.load('u32', run, RUN.parent));
  f.while(
    () => f.load('u32', node, RUN.parent).ne(node),
    () => {
      const grandparent = f.load('u32', f.load('u32', node, RUN.parent), RUN.parent);
      f.store('u32', node, grandparent, RUN.parent);
      node.set(grandparent);
    },
  );
  return node;
}

/** Joins the runs of row `y` to those above that they touch. `reach` is 1 if touching at a corner counts, or else 0. */
export function joinRows(f: Routine, rows: PlaneAccess, y: Value, reach: Value): void {
  const [[firstAbove, endAbove], [firstBelow, endBelow]] = [runsOfRow(rows, y.sub(1)), runsOfRow(rows, y)];
  const [above, below] = [f.variable('u32', firstAbove), f.variable('u32', firstBelow)];
  f.while(
    () => above.ne(endAbove).and(below.ne(endBelow)),
    () => {
      const [starts, ends] = [RUN.start, RUN.end].map((field) =>
        [above, below].map((run) => f.load('u16', run, field)),
      );
      f.if(starts[0].max(starts[1]).lt(ends[0].min(ends[1]).add(reach)), () => {
        const [a, b] = [rootOf(f, above), rootOf(f, below)];
        f.store('u32', a.max(b), a.min(b), RUN.parent);
      });
      const step = ends[0].lt(ends[1]).mul(RUN.bytes);
      above.set(above.add(step));
      below.set(below.add(step.xor(RUN.bytes)));
    },
  );
}
