// The memory in which all of a context's data lives on the CPU.
import { roundUp } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';

const PAGE = 65_536;
const CACHE_LINE = 64;
/** Vector loads may run a little past either end of an object, so the heap has this margin at both. */
const MARGIN = 4096;

/** Untouched buffers that show V8 the size of abandoned heaps. Each lives as long as its heap's memory. */
const ballast = new WeakMap<WebAssembly.Memory, ArrayBuffer | undefined>();
/** This much is enough to make V8 start a collection. */
const MOST_BALLAST_BYTES = 128 * 2 ** 20;
/** The least use of a heap at which V8 is prompted to look for dropped objects. */
const LEAST_PROMPT_BYTES = 256 * 2 ** 20;

/** What a block of `bytes` takes of the heap. */
export const allocatedSize = (bytes: number): number => roundUp(Math.max(bytes, 1), CACHE_LINE);

const mebibytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20)} MiB`;

/**
 * V8 does not count shared memory, and would let gigabytes pile up before it collects. It does count an ordinary
 * buffer, which takes no physical memory while nothing touches it.
 */
function createBallast(bytes: number): ArrayBuffer | undefined {
  try {
    return new ArrayBuffer(Math.min(bytes, MOST_BALLAST_BYTES));
  } catch {
    // V8 has collected what it could before it refuses a buffer.
    return undefined;
  }
}

function createMemory(addressSpace: number): { memory: WebAssembly.Memory; limit: number } {
  // Half of a limited address space is left for the rest of the program.
  const most = Math.max(16, Math.floor(Math.min(LIMITS.heapBytes, addressSpace / 2) / PAGE));
  // Phones refuse to reserve the whole address space.
  for (let maximum = most; ; maximum >>= 1) {
    try {
      return {
        memory: new WebAssembly.Memory({ initial: 16, maximum, shared: true }),
        limit: maximum * PAGE,
      };
    } catch (cause) {
      if (maximum > 1024) continue;
      const advice = Number.isFinite(addressSpace)
        ? `The limit on address space (ulimit -v) leaves ${mebibytes(addressSpace)}, and Node reserves 10 GiB for each context. ` +
          'Start Node 20.15 or later with --disable-wasm-trap-handler (NODE_OPTIONS takes it too), or raise the limit.'
        : 'Release the contexts that are no longer used.';
      throw new VxError('VX_ERROR_NO_MEMORY', `No WebAssembly memory can be reserved. ${advice}`, { cause });
    }
  }
}

/** The WebAssembly memory of a context, with a first-fit allocator. Being shared, its views survive growth. */
export class Heap {
  readonly memory: WebAssembly.Memory;
  /** The bytes that are allocated now. */
  used = 0;
  /** Frees what is only cached, when the heap is full. */
  reclaim: (() => void) | undefined;
  /** Up to here the memory has been in use; beyond, it is still zero. */
  highWater = MARGIN;
  /** Whether the user's code has been given a view of it, which it may keep indefinitely. */
  isExposed = false;
  readonly #limit: number;
  /** The free ranges, by address. The last one runs to the limit. */
  readonly #free: { start: number; end: number }[];
  #buffer: ArrayBufferLike;
  /** The least that has been in use since V8 was last prompted to collect. Twice that prompts it again. */
  #leastUsed = 0;

  /** `addressSpace` is how many bytes of it the process may still reserve. */
  constructor(addressSpace = Infinity) {
    const { memory, limit } = createMemory(addressSpace);
    this.memory = memory;
    this.#buffer = memory.buffer;
    this.#limit = limit;
    this.#free = [{ start: MARGIN, end: limit - MARGIN }];
  }

  get buffer(): ArrayBufferLike {
    return this.#buffer;
  }

  /** The address of `bytes` on a cache line of their own: zeros, unless the caller will overwrite them all. */
  allocate(bytes: number, needsZeros = true): number {
    try {
      return this.#allocate(bytes, needsZeros);
    } catch {
      this.reclaim?.();
      return this.#allocate(bytes, needsZeros);
    }
  }

  #allocate(bytes: number, needsZeros: boolean): number {
    const size = allocatedSize(bytes);
    const index = this.#free.findIndex(({ start, end }) => end - start >= size);
    if (index < 0) throw this.#full(bytes);
    const gap = this.#free[index];
    const address = gap.start;
    this.#growTo(address + size + MARGIN, bytes);
    gap.start += size;
    if (gap.start === gap.end) this.#free.splice(index, 1);
    if (needsZeros && address < this.highWater)
      this.#clear(address, Math.min(size, this.highWater - address));
    this.highWater = Math.max(this.highWater, address + size);
    this.used += size;
    if (this.used > Math.max(LEAST_PROMPT_BYTES, 2 * this.#leastUsed)) {
      this.#leastUsed = this.used;
      createBallast(this.used);
    }
    return address;
  }

  free(address: number, bytes: number): void {
    const gap = { start: address, end: address + allocatedSize(bytes) };
    this.used -= gap.end - gap.start;
    this.#leastUsed = Math.min(this.#leastUsed, this.used);
    const following = this.#free.findIndex(({ start }) => start > address);
    let index = following < 0 ? this.#free.length : following;
    if (this.#free[index]?.start === gap.end) gap.end = this.#free.splice(index, 1)[0].end;
    if (this.#free[index - 1]?.end === gap.start) gap.start = this.#free.splice(--index, 1)[0].start;
    this.#free.splice(index, 0, gap);
  }

  /** Erases what an empty heap held, for another context to use it. */
  wipe(): this {
    this.#clear(0, this.highWater + MARGIN);
    this.highWater = MARGIN;
    return this;
  }

  /** Leaves it to the garbage collector. */
  abandon(): void {
    ballast.set(this.memory, createBallast(this.highWater));
  }

  /** V8 fills shared memory one element at a time, so the elements are wide. */
  #clear(address: number, bytes: number): void {
    new Float64Array(this.#buffer, address, bytes / Float64Array.BYTES_PER_ELEMENT).fill(0);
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
    return new VxError(
      'VX_ERROR_NO_MEMORY',
      `The context's heap has no room for ${mebibytes(wanted)} more: ${mebibytes(this.used)} of ` +
        `${mebibytes(this.#limit)} are in use. Release what is no longer needed, or use another context.`,
      { cause },
    );
  }
}
