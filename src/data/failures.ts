// Remembers which outputs a failed run left unfilled, so that `copyTo` can report its error.
import type { DataObject } from './data-object.js';
import { type Footprint, overlap } from './footprint.js';

/** A part of an object that a run should have filled, and did not. */
interface Failure extends Footprint {
  readonly error: unknown;
  readonly stamp: readonly unknown[];
}

const failures = new WeakMap<DataObject, Failure[]>();

/** A value that changes whenever `object` is written. */
function stampOf(object: DataObject): unknown[] {
  try {
    return object.storages.flatMap(({ block }) => [block, block.version]);
  } catch {
    // The failure may be the very reason why it has no memory.
    return [];
  }
}

/** The failures whose parts have not been written since. */
function standing(base: DataObject): Failure[] {
  const now = stampOf(base);
  const isUnchanged = ({ stamp }: Failure): boolean => now.every((part, at) => part === stamp[at]);
  return failures.get(base)?.filter(isUnchanged) ?? [];
}

export function recordFailure(object: DataObject, error: unknown): void {
  for (const { base, box } of object.footprints) {
    const others = standing(base).filter((failure) => String(failure.box) !== String(box));
    failures.set(base, [{ base, box, error, stamp: stampOf(base) }, ...others]);
  }
}

/** The error of the run that should have filled `object`, unless it has been written since. */
export const failureOf = ({ footprints }: DataObject): unknown =>
  footprints.flatMap((part) => standing(part.base).filter((failure) => overlap(failure, part)))[0]?.error;
