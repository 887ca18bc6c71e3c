// The parts of objects that a run, a read or a write touches, and whether two of them conflict.
import type { DataObject } from '../data/data-object.js';
import { type Footprint, overlap } from '../data/footprint.js';

interface Use extends Footprint {
  readonly writes: boolean;
}

export class Access {
  /** By the object that has the memory. */
  readonly #uses = new Map<DataObject, Use[]>();

  add(object: DataObject, writes: boolean): this {
    for (const { base, box } of object.footprints) {
      const uses = this.#uses.get(base) ?? [];
      const isCovered = uses.some((use) => use.box.length === 0 && (use.writes || !writes));
      if (!isCovered) this.#uses.set(base, [...uses, { base, box, writes }]);
    }
    return this;
  }

  /** Whether they share memory that either writes. */
  conflictsWith(other: Access): boolean {
    if (other.#uses.size < this.#uses.size) return other.conflictsWith(this);
    for (const [base, uses] of this.#uses) {
      const clashes = (theirs: Use): boolean =>
        uses.some((use) => (use.writes || theirs.writes) && overlap(use, theirs));
      if (other.#uses.get(base)?.some(clashes)) return true;
    }
    return false;
  }
}
