// The priority queue of the watershed: a binary heap in generated code.
import type { Progress } from '../../compiler/loops/progress.js';
import type { LoopExits, Routine } from '../../compiler/loops/routine.js';
import type { Value, Variable } from '../../compiler/loops/value.js';

/** The offset of the root in the heap. The children of the entry at an offset start at twice that. */
const ROOT = 8;
/** The levels of the heap that one turn of a loop takes. */
const UNROLLED = 4;

/** The memory of a queue, with a row for each pixel and two more. A pixel's data are its position and its label. */
export interface QueueTables {
  /** Priorities, as U64: a pixel's rank, and below that its age. */
  readonly heap: Value;
  /** The data of each pixel that is no marker, by its age, which counts from 1. */
  readonly flooded: Value;
  /** Markers all have the age 0, so their data move with them in this second heap. */
  readonly markers: Value;
}

const isMarker = (priority: Value): Value => priority.to('u32').eq(0);

/** Markers of one height are ordered by the shape of the heap. Any other queue would break those ties differently from scikit-image's. */
export class FloodQueue {
  /** The offset of the last entry, or 0. */
  readonly last: Variable;
  /** The age of the youngest entry. */
  readonly age: Variable;

  constructor(
    readonly f: Routine,
    readonly tables: QueueTables,
    progress: Progress,
  ) {
    this.last = progress.keep('u32');
    this.age = progress.keep('u32');
  }

  /** The position and the label of the first entry. */
  peek(): Value[] {
    const { f, tables } = this;
    const age = f.load('u32', tables.heap, ROOT);
    const data = age.ne(0).select(tables.flooded.add(age.shl(3)), tables.markers.add(ROOT));
    return [0, 4].map((offset) => f.load('u32', data, offset));
  }

  /** All markers are pushed before any other pixel. */
  push(kind: 'marker' | 'flooded', rank: Value, position: Value, label: Value): void {
    const { f, tables, last, age } = this;
    if (kind === 'flooded') age.set(age.add(1));
    last.set(last.add(ROOT));
    const gap = f.variable('u32', last);
    this.#raise(gap, rank.to('u64').shl(32).or(age.to('u64')), 'lt');
    const data = kind === 'marker' ? tables.markers.add(gap) : tables.flooded.add(age.shl(3));
    f.store('u32', data, position);
    f.store('u32', data, label, 4);
  }

  /** Removes the first entry. The gap sinks to a leaf, and the last entry rises from there. */
  pop(): void {
    const { f, last } = this;
    const { heap, markers } = this.tables;
    const [priority, data] = [f.load('u64', heap.add(last)), f.variable('u64')];
    f.if(isMarker(priority), () => data.set(f.load('u64', markers.add(last))));
    // A left child may then be compared with a right one that is not there.
    f.store('u64', heap.add(last), -1);
    last.set(last.sub(ROOT));
    const gap = f.variable('u32', ROOT);
    this.#repeat(
      () => gap.shl(1).le(last),
      () => {
        const first = gap.shl(1);
        const [left, right] = [0, ROOT].map((offset) => f.load('u64', heap.add(first), offset));
        // Successive paths are much alike, so a branch is quicker than a select.
        f.if(
          right.lt(left),
          () => this.#moveGap(gap, first.add(ROOT), right),
          () => this.#moveGap(gap, first, left),
        );
      },
    );
    this.#raise(gap, priority, 'le');
    f.if(isMarker(priority), () => f.store('u64', markers.add(gap), data));
  }

  /** A `while` loop, unrolled. */
  #repeat(condition: () => Value, body: (loop: LoopExits) => void): void {
    this.f.while(condition, (loop) => {
      for (let copy = 0; copy < UNROLLED; copy++) {
        if (copy > 0) this.f.if(condition().not(), loop.break);
        body(loop);
      }
    });
  }

  /** Fills the gap with the entry at `offset`, which has this priority, and leaves the gap there. */
  #moveGap(gap: Variable, offset: Value, priority: Value): void {
    const { f } = this;
    const { heap, markers } = this.tables;
    f.store('u64', heap.add(gap), priority);
    f.if(isMarker(priority), () => f.store('u64', markers.add(gap), f.load('u64', markers.add(offset))));
    gap.set(offset);
  }

  /** Moves a gap up while `priority` passes `test` against its parent's, and puts it there. */
  #raise(gap: Variable, priority: Value, test: 'lt' | 'le'): void {
    const { f } = this;
    const { heap } = this.tables;
    this.#repeat(
      () => gap.ne(ROOT),
      (loop) => {
        const parent = gap.shr(1).and(-ROOT);
        const above = f.load('u64', heap.add(parent));
        f.if(priority[test](above).not(), loop.break);
        this.#moveGap(gap, parent, above);
      },
    );
    f.store('u64', heap.add(gap), priority);
  }
}
