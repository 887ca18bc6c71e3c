import type { Heap } from '../targets/cpu/heap.js';

/** Bytes in the heap, allocated at first use. */
export class Block {
  #address = 0;

  constructor(
    readonly heap: Heap,
    readonly bytes: number,
  ) {}

  get address(): number {
    this.#address ||= this.heap.allocate(this.bytes);
    return this.#address;
  }

  free(): void {
    if (this.#address) this.heap.free(this.#address, this.bytes);
    this.#address = 0;
  }
}

/** The memory of a data object. Dependencies between steps are found by the storages that they share. */
export class Storage {
  /** Where the bytes are. Virtual storages that are never needed together borrow the same block. */
  block: Block;
  readonly #own: Block;

  constructor(
    heap: Heap,
    readonly bytes: number,
    /** Whether nothing outside the graph sees it, so that it may be fused away. */
    public virtual: boolean,
  ) {
    this.#own = new Block(heap, bytes);
    this.block = this.#own;
  }

  /** Gives up a borrowed block, and with `discard` its own bytes too. */
  reset(discard: boolean): void {
    this.block = this.#own;
    if (discard) this.#own.free();
  }
}
