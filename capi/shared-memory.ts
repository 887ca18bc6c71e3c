// The memory that bridge.c shares with this process. Node cannot map a file, so it reads and writes it by position.
import { readSync, readvSync, writevSync } from 'node:fs';
import { availableParallelism } from 'node:os';

/** The first page holds the count of the program's messages. Data in transit follows it. */
const HEADER_BYTES = 4096;
/** Fewer bytes than this go quicker through the socket. */
const LEAST_BYTES = 4096;
/** The most buffers that one system call takes. */
const MOST_PARTS = 1024;
const SPIN_MILLISECONDS = availableParallelism() > 1 ? 0.05 : 0;
const MOST_SKIPS = 64;

/** Rows of this process's memory. */
export interface LocalRows {
  readonly data: Uint8Array;
  readonly stride: number;
}

/** The first `bytes` of each of `count` rows, as one array if nothing lies between them. */
export const partsOf = ({ data, stride }: LocalRows, bytes: number, count: number): Uint8Array[] =>
  count === 1 || stride === bytes
    ? [data.subarray(0, bytes * count)]
    : Array.from({ length: count }, (_, row) => data.subarray(row * stride, row * stride + bytes));

export class SharedMemory {
  #used = HEADER_BYTES;
  readonly #sent = new Float64Array(1);
  #received = 0;
  /** How many waits go without spinning, and how many will after the next spin that is in vain. */
  #skips = 0;
  #backoff = 0;

  constructor(
    readonly file: number,
    /** 0 if the library could not share any. */
    readonly bytes: number,
  ) {}

  /** The offset of `bytes` that are free until the program's next message, or 0 if they should go through the socket. */
  reserve(bytes: number): number {
    if (bytes < LEAST_BYTES || this.#used + bytes > this.bytes) return 0;
    this.#used += bytes;
    return this.#used - bytes;
  }

  read(parts: readonly Uint8Array[], offset: number): void {
    this.#transfer(readvSync, parts, offset);
  }

  write(parts: readonly Uint8Array[], offset: number): void {
    this.#transfer(writevSync, parts, offset);
  }

  /**
   * Counts the program's next message, by which it has obeyed every order. With `spins` it first watches for that briefly,
   * since sleeping on the socket and being woken costs more than most calls.
   */
  expectMessage(spins: boolean): void {
    if (spins && this.bytes > 0 && this.#skips-- <= 0) {
      this.#backoff = this.#spin() ? 0 : Math.min(2 * this.#backoff + 1, MOST_SKIPS);
      this.#skips = this.#backoff;
    }
    this.#received++;
    this.#used = HEADER_BYTES;
  }

  #spin(): boolean {
    for (const end = performance.now() + SPIN_MILLISECONDS; performance.now() < end; ) {
      readSync(this.file, this.#sent, 0, this.#sent.byteLength, 0);
      if (this.#sent[0] > this.#received) return true;
    }
    return false;
  }

  #transfer(move: typeof readvSync, parts: readonly Uint8Array[], offset: number): void {
    for (let first = 0, position = offset; first < parts.length; first += MOST_PARTS) {
      const some = parts.slice(first, first + MOST_PARTS);
      const bytes = some.length * some[0].length;
      if (move(this.file, some, position) !== bytes)
        throw new Error('A copy through shared memory fell short.');
      position += bytes;
    }
  }
}
