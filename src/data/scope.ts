// What data objects need from their context: memory, the ordering of reads and writes, and the GPU.
import type { Scope } from '../base/reference.js';
import type { DataObject } from './data-object.js';
import type { Heap } from './heap.js';
import type { Block } from './storage.js';

/** Puts reads and writes in order with the runs that use the same objects. */
export interface AccessOrder {
  /** Does `work` once the earlier requests that write `object`, or with `writes` that use it, are over: at once, if none is. */
  inTurn<Result>(
    object: DataObject,
    writes: boolean,
    work: (asOwner: <Value>(step: () => Value) => Value) => Result | Promise<Result>,
  ): Result | Promise<Result>;
  /** Whether a write to `object` must wait for earlier requests. Throws if a run forbids the write. */
  delaysWrite(object: DataObject): boolean;
}

/** The buffers of a GPU that mirror blocks of the heap. */
export interface GpuMemory {
  /** Gives each of `blocks` a buffer, which the other methods need. There is nothing to wait for unless one is new. */
  allocate(blocks: readonly Block[]): Promise<unknown> | undefined;
  /** The buffer of `block`, for the application to keep. */
  share(block: Block): GPUBuffer;
  /** Makes the application's `buffer` the contents of `block`. */
  borrow(block: Block, buffer: GPUBuffer): void;
  /** Brings the GPU's copy of `block` up to date. */
  upload(block: Block): void;
  /** Records that only the GPU's copy of `block` is up to date. */
  written(block: Block): void;
  /** Copies between blocks of the same size on the GPU, without waiting. */
  copy(from: Block, to: Block): void;
}

export interface DataScope extends Scope {
  readonly heap: Heap;
  readonly order: AccessOrder;
  /** Goes up when something that is compiled in, such as a colour space, changes outside any graph. */
  revision: number;
  /** The GPU's memory, once something has needed it. */
  readonly gpuMemory: GpuMemory | undefined;
  openGpu(): Promise<GpuMemory>;
}
