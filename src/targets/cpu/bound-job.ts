// Generated code with a block of arguments in the heap, whose addresses follow the binding's memory.

import type { Plane } from '../../data/plane.js';
import type { Storage } from '../../data/storage.js';
import { MOST_TASKS } from '../../nodes/loops.js';
import type { BindingSite } from '../../nodes/target.js';
import type { Callable } from './compile.js';
import type { Job } from './lane.js';
import type { CpuRuntime } from './runtime.js';

export interface JobShape extends Pick<Job, 'alone'> {
  /** A function gives the number anew for each run. */
  readonly tasks: number | (() => number);
  readonly isParallel: boolean;
  /** What each thread needs at its workspace. */
  readonly workspaceBytes: number;
}

export class BoundJob<Address = unknown> implements Job {
  readonly module: WebAssembly.Module;
  readonly entry: Job['entry'];
  readonly block: number;
  readonly isParallel: boolean;
  readonly alone: Job['alone'];
  readonly #table: Plane<'S32'>;
  readonly #words: Int32Array;
  /** The words that are addresses, by their index. */
  readonly #addresses: { readonly index: number; readonly word: Address }[] = [];
  readonly #workspaceBytes: number;

  constructor(
    { module, words, entry }: Callable<Address>,
    readonly shape: JobShape,
    readonly site: BindingSite,
    runtime: CpuRuntime,
    readonly addressOf: (word: Address) => number,
  ) {
    const table: Plane<'S32'> = site.allocate({ type: 'S32', width: Math.max(1, words.length) });
    this.#table = table;
    this.module = module;
    this.isParallel = shape.isParallel;
    this.alone = shape.alone;
    this.entry = runtime.instantiate(module, shape.isParallel);
    this.block = table.address + entry;
    this.#words = table.data;
    words.forEach((word, index) => {
      if (typeof word === 'number') this.#words[index] = word;
      else this.#addresses.push({ index, word });
    });
    this.#workspaceBytes = shape.workspaceBytes * (shape.isParallel ? runtime.threads : 1);
    site.workspace(this.#workspaceBytes);
  }

  get tasks(): number {
    const { tasks } = this.shape;
    const count = typeof tasks === 'number' ? tasks : tasks();
    if (count > MOST_TASKS) throw new RangeError(`A pass may have ${MOST_TASKS} tasks, not ${count}.`);
    return count;
  }

  get workspace(): { address: number; bytes: number } {
    return { address: this.site.workspace(this.#workspaceBytes).address, bytes: this.shape.workspaceBytes };
  }

  /** Whether it may have an address in one of `storages`. */
  reaches(storages: ReadonlySet<Storage>): boolean {
    const isAmong = ({
      slot = -1,
      storage = this.site.storages[slot],
    }: {
      slot?: number;
      storage?: Storage;
    }) => !storage || storages.has(storage);
    return storages.size > 0 && this.#addresses.some(({ word }) => isAmong(word as object));
  }

  free(): void {
    this.site.release(this.#table);
  }

  attach(): void {
    for (const { index, word } of this.#addresses) this.#words[index] = this.addressOf(word);
  }
}
