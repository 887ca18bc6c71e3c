// The priority queue of the watershed: a binary heap in generated code.
import type { Progress } from '../../compiler/loops/progress.js';
import type { Routine } from '../../compiler/loops/routine.js';
import type { Value, Variable } from '../../compiler/loops/value.js';

/** The bytes of an entry: a U64 priority in the first half of the memory, and a U64 of data in the second. */
export const ENTRY_BYTES = 16;
/** The offset of the root in each half. The children of the entry at an offset start at twice that. */
const ROOT = 8;

/**
 * Markers of one height have equal priorities, so it is the shape of the heap that orders them. Any other queue would
 * break those ties differently from scikit-image's.
 */
export class FloodQueue {
  /** The offset of the last entry, or 0. */
  readonly last: Variable;

  constructor(
    readonly f: Routine,
    readonly priorities: Value,
    readonly data: Value,
    progress: Progress,
  ) {
    this.last = progress.keep('u32');
  }

  /** The low (0) or high (1) word of the first entry's data. */
  peek(word: number): Value {
    return this.f.load('u32', this.data, ROOT + 4 * word);
  }

  push(priority: Value, low: Value, high: Value): void {
    const { f, last } = this;
    last.set(last.add(ROOT));
    const entry = this.#raise(f.variable('u32', last), priority, 'lt');
    f.store('u32', entry, low);
    f.store('u32', entry, high, 4);
  }

  /** Removes the first entry. The gap sinks to a leaf with no branch, and the last entry rises from there. */
  pop(): void {
    const { f, priorities, data, last } = this;
    const [priority, moved] = [priorities, data].map((half) => f.load('u64', half.add(last)));
    // A left child may then be compared with a right one that is not there.
    f.store('u64', priorities.add(last), -1);
    last.set(last.sub(ROOT));
    const gap = f.variable('u32', ROOT);
    const children = [2, 3].map((entry) => f.variable('u64', f.load('u64', priorities, entry * ROOT)));
    const lastParent = last.shr(1);
    f.while(
      () => gap.le(lastParent),
      () => {
        // Loading all four grandchildren before the choice hides the wait for them. Those past the end are never used.
        const first = priorities.add(gap.shl(2));
        const next = [0, 1, 2, 3].map((entry) => f.load('u64', first, entry * ROOT));
        const isRight = children[1].lt(children[0]);
        const child = gap.shl(1).add(isRight.shl(3));
        this.#move(gap, child, f.load('u64', priorities.add(child)));
        for (const side of [0, 1]) children[side].set(isRight.select(next[2 + side], next[side]));
        gap.set(child);
      },
    );
    f.store('u64', this.#raise(gap, priority, 'le'), moved);
  }

  #move(to: Value, from: Value, priority: Value): void {
    const { f, data } = this;
    f.store('u64', this.priorities.add(to), priority);
    f.store('u64', data.add(to), f.load('u64', data.add(from)));
  }

  /** Moves a gap up while `priority` passes `test` against its parent's, and puts it there. Gives the address of its data. */
  #raise(gap: Variable, priority: Value, test: 'lt' | 'le'): Value {
    const { f, priorities } = this;
    f.while(
      () => gap.ne(ROOT),
      (loop) => {
        const parent = gap.shr(1).and(-ROOT);
        const above = f.load('u64', priorities.add(parent));
        f.if(priority[test](above).not(), loop.break);
        this.#move(gap, parent, above);
        gap.set(parent);
      },
    );
    f.store('u64', priorities.add(gap), priority);
    return this.data.add(gap);
  }
}
