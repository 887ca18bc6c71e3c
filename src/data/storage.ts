// Blocks of memory, which may have a copy on a GPU, and the storages through which objects hold them.
import { allocatedSize, type Heap } from './heap.js';

/** WebGPU's `GPUBufferUsage`, which is no global in Node. */
export const BUFFER_USAGE = {
  mapRead: 1,
  copySource: 4,
  copyDestination: 8,
  uniform: 64,
  storage: 128,
} as const;

/** Takes bytes that came from a GPU, and must not keep them. */
export type Receiver = (bytes: Uint8Array) => void;

/** The copy of a block that lives on a GPU. */
export interface Mirror {
  readonly buffer: { readonly size: number };
  /** Whether the application has its buffer. */
  readonly isShared: boolean;
  download(receive: Receiver): Promise<void>;
  free(): void;
}

/** Counts the results of a stage on a GPU that the CPU has asked for. As many later ones are fetched with their runs. */
export interface Demand {
  reads: number;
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
  /** What to tell when the CPU first asks for its present contents. */
  demand: Demand | undefined;
  #address = 0;
  #watchers: Set<() => void> | undefined;
  /** Writes to parts of the block, which wait until the rest has been downloaded from the GPU. */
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

  /** Whether the user has no access to its bytes or its buffer, so that it may be exchanged for another block. */
  get isPrivate(): boolean {
    return this.mappings === 0 && !this.mirror?.isShared;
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
    this.demand = undefined;
    if (this.#deferred.length > 0) this.#deferred = [];
  }

  /** Changes the CPU's copy without waiting. `change` runs later if it needs what only the GPU has. */
  write(change: () => void, whole: boolean): void {
    this.#tellWatchers();
    if (this.newest === 'gpu' && !whole) {
      this.#deferred.push(change);
      return;
    }
    change();
    this.changedOn('cpu');
  }

  /** Brings the CPU's copy up to date. It returns no promise if it already is. */
  toCpu(): Promise<void> | undefined {
    if (this.demand) {
      this.demand.reads++;
      this.demand = undefined;
    }
    return this.newest === 'gpu' ? this.mirror?.download(this.receiver()) : undefined;
  }

  /** Takes a download of its present contents, unless they have changed by then. */
  receiver(): Receiver {
    const { version } = this;
    return (bytes) => {
      if (this.version !== version || this.newest !== 'gpu') return;
      this.view.set(bytes.subarray(0, this.bytes));
      this.newest = 'both';
      if (!this.hasDeferredWrites) return;
      for (const change of this.#deferred) change();
      this.changedOn('cpu');
    };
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

/** Brings `storages` up to date on the CPU. It returns no promise if they already are. */
export function toCpu(storages: Iterable<Storage>): Promise<unknown> | undefined {
  let downloads: Promise<void>[] | undefined;
  for (const { block } of storages) {
    const download = block.toCpu();
    if (!download) continue;
    downloads ??= [];
    downloads.push(download);
  }
  return downloads && Promise.all(downloads);
}
