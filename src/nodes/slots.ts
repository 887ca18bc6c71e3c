// Numbers the storages of a graph while it is planned, so that the compiler and the plan hold no memory.
import type { Plane } from '../data/plane.js';
import type { Storage } from '../data/storage.js';
import { SlotPlane } from '../shape/plane-layout.js';

export class SlotTable {
  /** By slot. */
  readonly storages: Storage[] = [];
  readonly #slots = new Map<Storage, number>();

  /** The slot of `storage`, which is a new one the first time. */
  slotOf(storage: Storage): number {
    let slot = this.#slots.get(storage);
    if (slot === undefined) {
      slot = this.storages.push(storage) - 1;
      this.#slots.set(storage, slot);
    }
    return slot;
  }

  planeOf(plane: Plane): SlotPlane {
    return new SlotPlane(this.slotOf(plane.storage), plane);
  }
}
