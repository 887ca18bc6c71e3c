import type { Heap } from '../data/heap.js';
import { Block } from '../data/storage.js';
import type { Program } from './program.js';

const MOST_VARIANTS = 64;
/** What the programs after the first may take in memory of their own, such as a kernel's tables. */
const MOST_EXTRA_BYTES = 2 ** 28;

/**
 * The programs of one verified graph: one for each set of objects that its delays and parameters have given its
 * nodes. They run one at a time, so they share the memory of their intermediates.
 */
export class Variants {
  readonly #programs = new Map<string, Program>();
  readonly #blocks = new Map<number, Block[]>();
  #extraBytes = 0;

  constructor(readonly heap: Heap) {}

  /** The program for `key`, which is built if there is none, and made ready to run. */
  async select(key: string, build: (borrow: (bytes: number) => Block) => Promise<Program>): Promise<Program> {
    const known = this.#programs.get(key);
    if (known) return known.activate();
    if (this.#programs.size >= MOST_VARIANTS || this.#extraBytes > MOST_EXTRA_BYTES) this.free();
    const { used } = this.heap;
    const borrowed = new Map<number, number>();
    const program = await build((bytes) => {
      const blocks = this.#blocks.get(bytes) ?? [];
      const index = borrowed.get(bytes) ?? 0;
      blocks[index] ??= new Block(this.heap, bytes);
      this.#blocks.set(bytes, blocks);
      borrowed.set(bytes, index + 1);
      return blocks[index];
    });
    // A program may hold objects that their owner has let go of.
    if (this.#programs.size > 0) this.#extraBytes += this.heap.used - used + program.heldBytes;
    this.#programs.set(key, program);
    return program;
  }

  free(): void {
    for (const program of this.#programs.values()) program.free();
    for (const block of [...this.#blocks.values()].flat()) block.free();
    this.#programs.clear();
    this.#blocks.clear();
    this.#extraBytes = 0;
  }
}
