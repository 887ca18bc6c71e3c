import { allocatedSize, type Heap } from './heap.js';

/** The copy of a block that lives on a GPU. */
export interface Mirror {
  /** Fetches its bytes, and hands them to `receive`, which must not keep them. */
  download(receive: (bytes: Uint8Array) => void): Promise<void>;
  free(): void;
}

let lastVersion = 0;

/** Bytes in the heap, allocated at first use, and perhaps on a GPU too. */
export class Block {
  mirror?: Mirror;
  /** Which copy is up to date. */
  newest: 'cpu' | 'gpu' | 'both' = 'cpu';
  /** Changes with every change of its contents. No two blocks ever have the same. */
  version = ++lastVersion;
  /** Whether anything has written to it. */
  isWritten = false;
  /** How many mappings give the user a view of it. */
  mappings = 0;
  #address = 0;
  #watchers: Set<() => void> | undefined;
  /** Writes to a part of the block, waiting for the rest to come from the GPU. */
  #deferred: (() => void)[] = [];

  constructor(
    readonly heap: Heap,
    readonly bytes: number,
    /** False if whoever first uses it writes all of it. */
    public needsZeros = true,
  ) {}

  get address(): number {
    this.#address ||= this.heap.allocate(this.bytes, this.needsZeros);
    return this.#address;
  }

  /** What it takes of the heap now. */
  get heapBytes(): number {
    return this.#address ? allocatedSize(this.bytes) : 0;
  }

  /** The CPU's copy. */
  get view(): Uint8Array {
    const { address } = this;
    return new Uint8Array(this.heap.buffer, address, this.bytes);
  }

  /** Whether neither copy is whole, so that the GPU too must wait for `toCpu`. */
  get hasDeferredWrites(): boolean {
    return this.#deferred.length > 0;
  }

  /** Whether neither the user nor a GPU has a hold on its bytes, so that it may be exchanged for another block. */
  get isPrivate(): boolean {
    return this.mappings === 0 && !this.mirror;
  }

  /** `watcher` is called before the contents change or the memory is used for anything else. */
  watch(watcher: () => void): void {
    this.#watchers ??= new Set();
    this.#watchers.add(watcher);
  }

  unwatch(watcher: () => void): void {
    this.#watchers?.delete(watcher);
  }

  changedOn(side: 'cpu' | 'gpu'): void {
    this.#tellWatchers();
    this.newest = side;
    this.version = ++lastVersion;
    this.isWritten = true;
    if (this.#deferred.length > 0) this.#deferred = [];
  }

  /** Changes the CPU's copy without waiting. `change` runs later if it needs what only the GPU has. */
  write(change: () => void, whole: boolean): void {
    if (this.newest === 'gpu' && !whole) {
      this.#deferred.push(change);
      return;
    }
    this.#tellWatchers();
    change();
    this.changedOn('cpu');
  }

  /** Brings the CPU's copy up to date; gives nothing to wait for if it is. */
  toCpu(): Promise<void> | undefined {
    if (this.newest !== 'gpu') return undefined;
    const { version } = this;
    return this.mirror?.download((bytes) => {
      if (this.version !== version || this.newest !== 'gpu') return;
      this.view.set(bytes.subarray(0, this.bytes));
      this.newest = 'both';
      if (!this.hasDeferredWrites) return;
      for (const change of this.#deferred) change();
      this.changedOn('cpu');
    });
  }

  free(): void {
    if (this.#address) this.heap.free(this.#address, this.bytes);
    this.#address = 0;
    this.dropMirror();
    this.isWritten = false;
  }

  dropMirror(): void {
    this.mirror?.free();
    this.mirror = undefined;
    this.changedOn('cpu');
  }

  #tellWatchers(): void {
    if (this.#watchers) for (const watcher of this.#watchers) watcher();
  }
}

/** The memory of a data object. Dependencies between steps are found by the storages that they share. */
export class Storage {
  /** Where the bytes are. Virtual storages that are never needed together borrow the same block. */
  block: Block;
  /** Whether there are views of parts of it, which different nodes may write. */
  hasParts = false;
  #own: Block;

  constructor(
    heap: Heap,
    readonly bytes: number,
    /** Whether nothing outside the graph sees it, so that it may be fused away. */
    public virtual: boolean,
    /** Whether it is read without waiting, as a scalar is, and so is fetched as soon as a GPU has written it. */
    readonly eager = false,
  ) {
    this.#own = new Block(heap, bytes);
    this.block = this.#own;
  }

  /** Gives up a borrowed block, and with `discard` its own bytes too. */
  reset(discard: boolean): void {
    this.block = this.#own;
    if (discard) this.#own.free();
  }

  free(): void {
    this.reset(true);
  }

  /** Starts again with a new block, which bindings will notice, and frees its own. */
  renew(): void {
    this.#own.free();
    this.#own = new Block(this.#own.heap, this.bytes);
    this.block = this.#own;
  }

  /** Trades contents with a storage of the same size, without a copy. */
  swap(other: Storage): void {
    [this.#own, other.#own] = [other.#own, this.#own];
    this.reset(false);
    other.reset(false);
  }
}

/** Brings `storages` up to date on the CPU; gives nothing to wait for if they are. */
export function toCpu(storages: Iterable<Storage>): Promise<unknown> | undefined {
  let downloads: (Promise<void> | undefined)[] | undefined;
  for (const { block } of storages) {
    if (block.newest !== 'gpu') continue;
    downloads ??= [];
    downloads.push(block.toCpu());
  }
  return downloads && Promise.all(downloads);
}
