// Drops the operations whose results nobody can see.
import type { NodeOperation } from './expand.js';

/**
 * The live operations of each phase. `isSeen` says whether the user can read a slot. An operation with no outputs is
 * kept for its side effects.
 */
export function dropDeadCode(
  phases: readonly NodeOperation[][],
  isSeen: (slot: number) => boolean,
): NodeOperation[][] {
  const needed = new Set<number>();
  const isLive = ({ reads, writes }: NodeOperation): boolean => {
    if (writes.length > 0 && !writes.some((slot) => needed.has(slot) || isSeen(slot))) return false;
    for (const slot of reads) needed.add(slot);
    return true;
  };
  return phases
    .toReversed()
    .map((operations) => operations.toReversed().filter(isLive).reverse())
    .reverse();
}
