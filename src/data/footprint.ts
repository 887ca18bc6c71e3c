// Which part of which object's memory a view covers, and whether two such parts overlap.
import type { DataObject } from './data-object.js';

/** Half-open ranges along each axis. An axis that is left out is whole. */
export type Box = readonly (readonly [number, number] | undefined)[];

/** The part of `base`, an object with memory of its own, that a view covers. */
export interface Footprint {
  readonly base: DataObject;
  readonly box: Box;
}

/** Whether two footprints share any memory. */
export function overlap(a: Footprint, b: Footprint): boolean {
  if (a.base !== b.base) return false;
  return a.box.every((own, axis) => {
    const other = b.box[axis];
    return !own || !other || (own[0] < other[1] && other[0] < own[1]);
  });
}
