// Counting levels in a task's workspace, for `histogram` and `clahe`. Neighbouring pixels are often equal, and an
// increment must wait for the previous one of the same count. So the pixels are dealt out to several tallies.
import { range } from '../../base/checks.js';
import type { Routine } from '../../compiler/loops/routine.js';
import type { Value } from '../../compiler/loops/value.js';

export interface Tallies {
  /** Where each starts in the workspace. */
  readonly offsets: readonly number[];
  readonly bytes: number;
}

/** `count` tallies of 32-bit counts. Each is padded, so that the counts of one level do not compete for a cache set. */
export function layOutTallies(levels: number, count: number): Tallies {
  const stride = 4 * levels + 16;
  return { offsets: range(count).map((index) => index * stride), bytes: count * stride };
}

/** Where the tally starts that counts the value at `index` of a group. */
export const tallyFor = ({ offsets }: Tallies, index: number): number => offsets[index % offsets.length];

/** Counts `level` in the tally that starts at `offset`. */
export function increment(f: Routine, level: Value, offset = 0): void {
  const address = f.workspace.add(level.shl(2));
  f.store('i32', address, f.load('i32', address, offset).add(1), offset);
}

/** The sum over all the tallies of the counts at `address`, which is in the first. */
export const addTallies = (f: Routine, { offsets }: Tallies, type: 'i32' | 'i32x4', address: Value): Value =>
  offsets.map((offset) => f.load(type, address, offset)).reduce((a, b) => a.add(b));
