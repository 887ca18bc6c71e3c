import { roundUp } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';

const PAGE = 65_536;
const CACHE_LINE = 64;
/** Vector loads may run a little past either end of an object, so the heap has this margin at both. */
const MARGIN = 4096;

function createMemory(): { memory: WebAssembly.Memory; limit: number } {
  // Phones refuse to reserve the whole address space.
  for (let maximum = LIMITS.heapBytes / PAGE; ; maximum >>= 1) {
    try {
      return {
        memory: new WebAssembly.Memory({ initial: 16, maximum, shared: true }),
        limit: maximum * PAGE,
      };
    } catch (cause) {
      if (maximum > 1024) continue;
      const message = 'No WebAssembly memory can be reserved. Release the contexts that are no longer used.';
      throw new VxError('VX_ERROR_NO_MEMORY', message, { cause });
    }
  }
}

/** The WebAssembly memory of a context, with a first-fit allocator. Being shared, its views survive growth. */
export class Heap {
  readonly memory: WebAssembly.Memory;
  /** The bytes that are allocated now. */
  used = 0;
  /** Up to here the memory has been in use; beyond, it is still zero. */
  highWater = MARGIN;
  readonly #limit: number;
  /** The free ranges, by address. The last one runs to the limit. */
  readonly #free: { start: number; end: number }[];
  #buffer: ArrayBufferLike;

  constructor() {
    const { memory, limit } = createMemory();
    this.memory = memory;
    this.#buffer = memory.buffer;
    this.#limit = limit;
    this.#free = [{ start: MARGIN, end: limit - MARGIN }];
  }

  get buffer(): ArrayBufferLike {
    return this.#buffer;
  }

  /** The address of `bytes` zeros, on a cache line of their own. */
  allocate(bytes: number): number {
    const size = roundUp(Math.max(bytes, 1), CACHE_LINE);
    const index = this.#free.findIndex(({ start, end }) => end - start >= size);
    if (index < 0) throw this.#full(bytes);
    const gap = this.#free[index];
    const address = gap.start;
    this.#growTo(address + size + MARGIN, bytes);
    gap.start += size;
    if (gap.start === gap.end) this.#free.splice(index, 1);
    if (address < this.highWater) {
      new Uint8Array(this.#buffer, address, Math.min(size, this.highWater - address)).fill(0);
    }
    this.highWater = Math.max(this.highWater, address + size);
    this.used += size;
    return address;
  }

  free(address: number, bytes: number): void {
    const gap = { start: address, end: address + roundUp(Math.max(bytes, 1), CACHE_LINE) };
    this.used -= gap.end - gap.start;
    const following = this.#free.findIndex(({ start }) => start > address);
    let index = following < 0 ? this.#free.length : following;
    if (this.#free[index]?.start === gap.end) gap.end = this.#free.splice(index, 1)[0].end;
    if (this.#free[index - 1]?.end === gap.start) gap.start = this.#free.splice(--index, 1)[0].start;
    this.#free.splice(index, 0, gap);
  }

  #growTo(end: number, wanted: number): void {
    const size = this.#buffer.byteLength;
    if (end <= size) return;
    // Untouched pages cost nothing, and each growth interrupts the workers, so grow by half at least.
    const target = Math.min(this.#limit, roundUp(Math.max(end, size * 1.5), PAGE));
    try {
      this.memory.grow((target - size) / PAGE);
    } catch (cause) {
      throw this.#full(wanted, cause);
    }
    this.#buffer = this.memory.buffer;
  }

  #full(wanted: number, cause?: unknown): VxError {
    const mebibytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20)} MiB`;
    return new VxError(
      'VX_ERROR_NO_MEMORY',
      `The context's heap has no room for ${mebibytes(wanted)} more: ${mebibytes(this.used)} of ` +
        `${mebibytes(this.#limit)} are in use. Release what is no longer needed, or use another context.`,
      { cause },
    );
  }
}
