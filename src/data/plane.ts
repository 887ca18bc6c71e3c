// `Plane`: rows of pixels in a storage, with crops and copies.
import { roundUp } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { ELEMENTS, type ElementArrays, type ElementType, type TypedArray } from '../shape/element.js';
import { PlaneLayout, type PlaneShape, type SlotPlane, VECTOR_PIXELS } from '../shape/plane-layout.js';
import { copyRows } from './copy-rows.js';
import type { Heap } from './heap.js';
import { Storage } from './storage.js';

export interface PlaneOptions {
  readonly virtual?: boolean;
  readonly eager?: boolean;
  /** Rounds rows up to whole vectors. */
  readonly pad?: boolean;
}

let watcher: ((storage: Storage) => void) | undefined;

/** Does `work`, and tells `onRead` of each storage whose contents it looks at meanwhile. */
export function watchingReads<Result>(onRead: (storage: Storage) => void, work: () => Result): Result {
  const outer = watcher;
  watcher = onRead;
  try {
    return work();
  } finally {
    watcher = outer;
  }
}

/** Rows of pixels in a storage. Every kind of data object consists of one or more planes. */
export class Plane<T extends ElementType = ElementType> extends PlaneLayout<T> {
  constructor(
    readonly storage: Storage,
    shape: PlaneShape<T>,
    offset: number,
    stride: number,
    isWhole = true,
  ) {
    super(shape, offset, stride, isWhole);
  }

  /** A plane with a storage of its own. */
  static create<T extends ElementType>(
    heap: Heap,
    shape: PlaneShape<T>,
    options: PlaneOptions = {},
  ): Plane<T> {
    const { type, width, height = 1, channels = 1 } = shape;
    const row = Math.ceil(
      ((options.pad ? roundUp(width, VECTOR_PIXELS) : width) * channels * ELEMENTS[type].bits) / 8,
    );
    const stride = options.pad ? roundUp(row, row > 256 ? 64 : 16) : row;
    if (stride * height > LIMITS.objectBytes) {
      throw new VxError(
        'VX_ERROR_NO_MEMORY',
        `${width}×${height} elements need ${stride * height} bytes, but one object may have ${LIMITS.objectBytes}.`,
      );
    }
    const storage = new Storage(heap, stride * height, options.virtual ?? false, options.eager);
    return Object.assign(new Plane(storage, shape, 0, stride), { hasPadding: options.pad ?? false });
  }

  /** A plane of a plan, in the memory that a binding has for each slot. */
  static inSlot(storages: readonly Storage[], plane: SlotPlane): Plane {
    const { slot, offset, stride, isWhole, hasPadding } = plane;
    return Object.assign(new Plane(storages[slot], plane, offset, stride, isWhole), { hasPadding });
  }

  get address(): number {
    return this.storage.block.address + this.offset;
  }

  /** A rectangle of it. */
  crop(x: number, y: number, width: number, height: number): Plane<T> {
    const shape = { type: this.type, channels: this.channels, width, height };
    return this.part(shape, y * this.stride + x * this.pixelBytes, this.stride);
  }

  /** Any rows inside it, from `offset` bytes past its first pixel. */
  part<U extends ElementType>(shape: PlaneShape<U>, offset: number, stride: number): Plane<U> {
    const { type, width, height = 1, channels = 1 } = shape;
    const bytes = (width * height * channels * ELEMENTS[type].bits) / 8;
    const isWhole = this.isWhole && bytes === this.width * this.height * this.pixelBytes;
    this.storage.hasParts ||= !isWhole;
    const part = new Plane(this.storage, shape, this.offset + offset, stride, isWhole);
    return Object.assign(part, { hasPadding: this.hasPadding && isWhole && part.isPadded });
  }

  /** The same rows, seen as pixels of another type or number of channels. */
  reinterpret<U extends ElementType>(type: U, channels = 1): Plane<U> {
    const width = (this.width * this.pixelBytes * 8) / (ELEMENTS[type].bits * channels);
    return this.part({ type, channels, width, height: this.height }, 0, this.stride);
  }

  /** The CPU's copy, from the first pixel to the last, with whatever lies between the rows. */
  get data(): ElementArrays[T] {
    watcher?.(this.storage);
    const { address } = this;
    const { array } = ELEMENTS[this.type];
    const bytes = (this.height - 1) * this.stride + this.rowBytes;
    return new array(this.storage.block.heap.buffer, address, bytes / array.BYTES_PER_ELEMENT);
  }

  /** Copies the rows out, `step` bytes apart. */
  copyTo(target: Uint8Array, step = this.rowBytes): void {
    const { rowBytes, stride, height } = this;
    const source = this.#bytes();
    copyRows({ bytes: source, step: stride }, { bytes: target, step }, rowBytes, height);
    const spare = this.#spareBits();
    if (spare) for (let y = 0; y < height; y++) target[y * step + rowBytes - 1] &= ~spare;
  }

  /** Copies rows in that lie `step` bytes apart. */
  copyFrom(packed: Uint8Array, step = this.rowBytes): void {
    const { block } = this.storage;
    // The caller may reuse its array before a deferred write happens.
    const source = block.newest === 'gpu' && !this.isWhole ? new Uint8Array(packed) : packed;
    block.write(() => this.#copyRows(source, step), this.isWhole);
  }

  #copyRows(source: Uint8Array, step: number): void {
    const { rowBytes, stride, height } = this;
    const target = this.#bytes();
    const spare = this.#spareBits();
    if (!spare) {
      copyRows({ bytes: source, step }, { bytes: target, step: stride }, rowBytes, height);
      return;
    }
    for (let y = 0; y < height; y++) {
      const last = y * stride + rowBytes - 1;
      const neighbours = target[last] & spare;
      target.set(source.subarray(y * step, y * step + rowBytes), y * stride);
      target[last] = (target[last] & ~spare) | neighbours;
    }
  }

  #bytes(): Uint8Array {
    const { buffer, byteOffset, byteLength } = this.data as TypedArray;
    return new Uint8Array(buffer, byteOffset, byteLength);
  }

  /** The bits of a U1 row's last byte that are not its own. */
  #spareBits(): number {
    return this.type === 'U1' && this.width % 8 ? (0xff << (this.width % 8)) & 0xff : 0;
  }
}
