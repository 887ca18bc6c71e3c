// Decides which intermediates must exist in memory, lets those that are never needed together share it, and finds
// what each stage needs from before it.
import { isPixelOperation } from '../../compiler/operation.js';
import type { Storage } from '../../data/storage.js';
import type { Node } from '../../nodes/node.js';
import type { Slot } from '../plan.js';
import type { Expansion } from './expansion.js';
import type { Group } from './stages.js';

/** The slots that the callback of `node` may read, even if they are virtual. */
export const seenBy = (node: Node | undefined, { slots }: Expansion): number[] =>
  node?.outputObjects.flatMap(([, { storages }]) => storages.map((storage) => slots.slotOf(storage))) ?? [];

export class MemoryLayout {
  /** The sizes of the blocks that intermediates share. */
  readonly buffers: number[] = [];
  readonly #storages: readonly Storage[];
  /** The virtual slots that must exist in memory, with the last stage that uses each. */
  readonly #lastUse = new Map<number, number>();
  readonly #bufferOf = new Map<number, number>();
  readonly #overwritten = new Set<number>();

  constructor(
    groups: readonly Group[],
    readonly expansion: Expansion,
  ) {
    this.#storages = expansion.slots.storages;
    this.#findLastUses(groups);
    this.#shareBuffers(groups);
    if (groups.every(({ callback }) => !callback)) this.#findOverwritten(groups);
  }

  get slots(): Slot[] {
    const { expansion } = this;
    return this.#storages.map(({ bytes }, slot) => ({
      bytes,
      isAttached: expansion.isAttached(slot),
      isScratch: this.#lastUse.has(slot) || expansion.isDeclared(slot),
      isOverwritten: this.#overwritten.has(slot),
      buffer: this.#bufferOf.get(slot),
      contents: expansion.contentsOf(slot),
    }));
  }

  readonly isStored = (slot: number): boolean => !this.#storages[slot].virtual || this.#lastUse.has(slot);

  /** The slots that a stage needs from before it, those that it stores, and those of them that are read without waiting. */
  usesOf({ operations, callback }: Group): { needs: number[]; writes: number[]; fetches: number[] } {
    const storages = this.#storages;
    const [made, needs] = [new Set<number>(), new Set<number>()];
    for (const operation of operations) {
      const isWhole = isPixelOperation(operation) && operation.store.plane.isWhole;
      // A part may be left as it was. A virtual object has no earlier contents to lose, unless another node wrote a region of it.
      const kept = operation.writes.filter(
        (slot) => !isWhole && (!storages[slot].virtual || storages[slot].hasParts),
      );
      for (const slot of [...operation.reads, ...kept]) if (!made.has(slot)) needs.add(slot);
      for (const slot of operation.writes) made.add(slot);
    }
    const writes = [...made].filter(this.isStored);
    const isEager = (slot: number): boolean => storages[slot].eager;
    const fetches = [
      ...writes.filter((slot) => !storages[slot].virtual),
      ...seenBy(callback, this.expansion),
    ].filter(isEager);
    return { needs: [...needs], writes, fetches };
  }

  #findLastUses(groups: readonly Group[]): void {
    const firstWriter = new Map<number, number>();
    const use = (slot: number, index: number): void => {
      if (this.#storages[slot].virtual) this.#lastUse.set(slot, index);
    };
    groups.forEach(({ operations, callback }, index) => {
      for (const operation of operations) {
        for (const slot of operation.writes) {
          if (!firstWriter.has(slot)) firstWriter.set(slot, index);
          if (!isPixelOperation(operation) || this.#lastUse.has(slot)) use(slot, index);
        }
        for (const slot of operation.reads) if (firstWriter.get(slot) !== index) use(slot, index);
      }
      for (const slot of seenBy(callback, this.expansion)) use(slot, index);
    });
  }

  /** Assigns intermediates to shared blocks. A long chain of stages needs only two. */
  #shareBuffers(groups: readonly Group[]): void {
    const spare = new Map<number, number[]>();
    const returns: number[][] = groups.map(() => []);
    groups.forEach(({ operations }, index) => {
      for (const operation of operations) {
        // Only a slot that is written in full may reuse a block that holds another's bytes.
        if (!isPixelOperation(operation) || !operation.store.plane.isWhole) continue;
        const { slot } = operation.store.plane;
        const { bytes } = this.#storages[slot];
        const last = this.#lastUse.get(slot);
        if (last === undefined || this.#bufferOf.has(slot)) continue;
        const buffer = spare.get(bytes)?.pop() ?? this.buffers.push(bytes) - 1;
        this.#bufferOf.set(slot, buffer);
        returns[last].push(buffer);
      }
      for (const buffer of returns[index]) {
        const bytes = this.buffers[buffer];
        if (!spare.get(bytes)?.push(buffer)) spare.set(bytes, [buffer]);
      }
    });
  }

  #findOverwritten(groups: readonly Group[]): void {
    const used = new Set<number>();
    for (const operation of groups.flatMap(({ operations }) => operations)) {
      for (const slot of operation.reads) used.add(slot);
      const plane = isPixelOperation(operation) ? operation.store.plane : undefined;
      if (plane?.isWhole && !used.has(plane.slot)) this.#overwritten.add(plane.slot);
      for (const slot of operation.writes) used.add(slot);
    }
  }
}
