// Generated loops over the entries of matrices, and the counting sort by which they change their storage.
import { range } from '../../../base/checks.js';
import type { Progress } from '../../../compiler/loops/progress.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { Plane } from '../../../data/plane.js';
import type { Sparse } from '../../../data/sparse.js';
import type { Loops } from '../../../nodes/loops.js';
import { precisionOf } from '../types.js';

/** 0 is the axis of the row indices, and 1 that of the column indices. */
export type Axis = 0 | 1;

/** The planes of a sparse matrix, or of scratch that is laid out as one. */
export interface Stored {
  readonly sides: readonly number[];
  readonly values: Plane;
  readonly indices: readonly Plane[];
  /** The axis whose indices are offsets, if there is one. */
  readonly compressed: Axis | undefined;
}

/** Calls `visit` with the row and column of each entry, and the address of its value. It may pause between them. */
export type Entries = (
  f: Routine,
  progress: Progress,
  visit: (coordinates: Value[], address: Value) => void,
) => void;

/** What an entry counts for against a slice: it takes several accesses to memory, some of them far apart. */
const ENTRY_WORK = 48;

export const storedOf = ({ rows, columns, storage, planes: [values, ...rest] }: Sparse): Stored => ({
  sides: [rows, columns],
  values,
  indices: rest.slice(0, 2),
  compressed: ({ csr: 0, csc: 1, coo: undefined } as const)[storage],
});

/** The entries in the order in which they are stored. Coordinates alone do not say how many there are: `count` does. */
export const storedEntries =
  ({ sides, values, indices, compressed }: Stored, count?: Plane): Entries =>
  (f, progress, visit) => {
    const [line, next] = [progress.keep('i32'), progress.keep('i32')];
    const lists = indices.map((plane) => f.plane(plane));
    const upTo = (end: Value, own?: Value): void =>
      f.while(
        () => next.lt(end),
        () => {
          progress.mayPause();
          progress.spend(ENTRY_WORK);
          const coordinates = lists.map((list, axis) => (own && axis === compressed ? own : list.get(next)));
          visit(coordinates, f.plane(values).at(next));
          next.set(next.add(1));
        },
      );
    if (compressed === undefined) return upTo(f.plane(count as Plane).get());
    f.for(line, f.argument(sides[compressed]), (own) => {
      line.set(own);
      progress.mayPause();
      progress.spend(4);
      upTo(lists[compressed].get(own.add(1)), own);
    });
  };

/** The elements of a dense matrix that are not zero, column by column. */
export const denseEntries =
  (plane: Plane): Entries =>
  (f, progress, visit) => {
    const { vector, lanes } = precisionOf(plane.type as 'F32' | 'F64');
    const { channels, pixelBytes } = plane;
    const [line, next] = [progress.keep('i32'), progress.keep('i32')];
    const [rows, step] = [f.argument(plane.width), (4 * lanes) / channels];
    f.for(line, f.argument(plane.height), (column) => {
      line.set(column);
      const top = f.plane(plane).row(column);
      f.for(next, rows, step, (first) => {
        next.set(first);
        progress.mayPause();
        progress.spend(16);
        const address = top.add(first.mul(pixelBytes));
        const parts = range(4)
          .map((index) =>
            f
              .load(vector, address, 16 * index)
              .ne(0)
              .bitmask()
              .shl(index * lanes),
          )
          .reduce((a, b) => a.or(b));
        const inside = f.of('i32', 1).shl(rows.sub(first).min(step).mul(channels)).sub(1);
        // A complex number has the bit of its real part.
        const bits = f.variable(
          'i32',
          (channels === 1 ? parts : parts.or(parts.shr(1)).and(0x5555)).and(inside),
        );
        f.while(
          () => bits,
          () => {
            const index = bits.trailingZeros().shr(channels - 1);
            progress.spend(ENTRY_WORK);
            visit([first.add(index), column], address.add(index.mul(pixelBytes)));
            bits.set(bits.and(bits.sub(1)));
          },
        );
      });
      next.set(0);
    });
  };

/** Sorts `entries` into `to` by their coordinate along `axis`, stably. `onCount` may refuse them before anything is written. */
export function sortEntries(
  plan: Loops,
  entries: Entries,
  axis: Axis,
  to: Stored,
  onCount?: (count: number) => void,
): void {
  const side = to.sides[axis];
  // It holds how many entries each line has, and then where the line's next entry goes.
  const cursors = plan.uninitialised({ type: 'S32', width: side + 1 });
  plan.resumable((f, progress) => {
    const counts = f.plane(cursors);
    f.if(f.task.not(), () => f.fill(counts.address, 0, f.argument(cursors.rowBytes)));
    entries(f, progress, (coordinates) =>
      counts.set(coordinates[axis], 0, counts.get(coordinates[axis]).add(1)),
    );
  });
  plan.resumable((f, progress) => {
    const [line, total] = [progress.keep('i32'), progress.keep('i32')];
    const counts = f.plane(cursors);
    f.for(line, f.argument(side + 1), (own) => {
      line.set(own);
      progress.mayPause();
      progress.spend(4);
      const count = counts.get(own);
      counts.set(own, 0, total);
      total.set(total.add(count));
    });
  });
  if (onCount) plan.host(() => onCount(cursors.data[side]));
  plan.resumable((f, progress) => {
    const [next, values, ...lists] = [cursors, to.values, ...to.indices].map((plane) => f.plane(plane));
    if (to.compressed === axis)
      f.if(f.task.not(), () => f.copy(lists[axis].address, next.address, f.argument(cursors.rowBytes)));
    const type = to.values.pixelBytes === 4 ? 'i32' : to.values.pixelBytes === 8 ? 'i64' : 'i64x2';
    entries(f, progress, (coordinates, address) => {
      const index = next.get(coordinates[axis]);
      next.set(coordinates[axis], 0, index.add(1));
      f.store(type, values.at(index), f.load(type, address));
      for (const [each, list] of lists.entries())
        if (each !== to.compressed) list.set(index, 0, coordinates[each]);
    });
  });
}

/** `matrix`, or a copy of it, compressed along `axis`. Within a line the entries keep their order. */
export function compressedAlong(plan: Loops, matrix: Sparse, axis: Axis): Stored {
  // The loops trust the indices, and opening the matrix checks those that others can write.
  plan.host(() => void matrix.open());
  const stored = storedOf(matrix);
  if (stored.compressed === axis) return stored;
  const { sides, values } = stored;
  const { capacity } = matrix;
  const copy = {
    sides,
    values: plan.uninitialised({ type: values.type, channels: values.channels, width: capacity }),
    indices: sides.map((side, each) =>
      plan.uninitialised({ type: 'S32', width: each === axis ? side + 1 : capacity }),
    ),
    compressed: axis,
  };
  sortEntries(plan, storedEntries(stored, matrix.planes.at(-1)), axis, copy);
  return copy;
}
