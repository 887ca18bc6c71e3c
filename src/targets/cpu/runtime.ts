import { locate } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { yieldToEventLoop } from '../../base/platform.js';
import { Heap } from '../../data/heap.js';
import { Pool, type Workspace } from './pool.js';
import { loadThreadPlatform, type ThreadPlatform } from './threads.js';

type Entry = (block: number, workspace: number, task: number) => void;

/** Compiled code with its block of arguments, to be called once for each task. */
export interface Job {
  readonly module: WebAssembly.Module;
  readonly entry: Entry;
  readonly block: number;
  readonly tasks: number;
  readonly isParallel: boolean;
}

/** How long a run may hold the event loop. */
export const SLICE_MILLISECONDS = 8;

/** A memory reserves gigabytes of address space until it is collected, so a small one goes to the next context. */
let spareHeap: Heap | undefined;
const MOST_SPARE_BYTES = 32 * 2 ** 20;

/** The heap and the threads of a context. */
export class CpuRuntime {
  readonly heap: Heap = spareHeap ?? new Heap();
  readonly #start: ThreadPlatform['start'];
  readonly #entries = new WeakMap<WebAssembly.Module, Entry>();
  #pool: Pool | undefined;

  private constructor(
    readonly threads: number,
    start: ThreadPlatform['start'],
  ) {
    spareHeap = undefined;
    this.#start = start;
  }

  static async open(threads: number | undefined): Promise<CpuRuntime> {
    const { cores, start } = await loadThreadPlatform();
    return new CpuRuntime(start ? (threads ?? Math.min(cores, LIMITS.threads)) : 1, start);
  }

  /** Binds `module` to the heap; for a parallel job, in the workers too, which start with the first. */
  instantiate(module: WebAssembly.Module, isParallel: boolean): Entry {
    const entry =
      this.#entries.get(module) ??
      (new WebAssembly.Instance(module, { env: { memory: this.heap.memory } }).exports.run as Entry);
    this.#entries.set(module, entry);
    if (isParallel) this.#workers()?.share(module);
    return entry;
  }

  /** Does every task of `job`. One that outlasts a slice goes on in a promise, calling `checkpoint` between slices. */
  run(job: Job, workspace: Workspace, checkpoint: () => void): Promise<void> | undefined {
    const { tasks } = job;
    if (tasks === 0) return undefined;
    const work = (task: number): void => job.entry(job.block, workspace.address, task);
    const pool = job.isParallel && tasks > 1 ? this.#workers() : undefined;
    pool?.offer(job.module, job.block, tasks, workspace);
    let next = 0;
    const advance = (): boolean => {
      if (pool) return !pool.help(work) && pool.isDone;
      work(next++);
      return next === tasks;
    };
    const slice = (): boolean => {
      try {
        checkpoint();
        const end = performance.now() + SLICE_MILLISECONDS;
        while (!advance()) if (performance.now() > end) return false;
        return true;
      } catch (error) {
        pool?.cancel();
        throw error instanceof WebAssembly.RuntimeError ? locate('Generated code failed', error) : error;
      }
    };
    const finish = async (): Promise<void> => {
      do await yieldToEventLoop();
      while (!slice());
    };
    return slice() ? undefined : finish();
  }

  /** Ends the threads. The heap can serve again only if no run is left that might still write to it. */
  close(isIdle: boolean): void {
    this.#pool?.cancel();
    this.#pool?.close();
    if (isIdle && this.heap.used === 0 && this.heap.highWater <= MOST_SPARE_BYTES) spareHeap = this.heap;
  }

  #workers(): Pool | undefined {
    if (this.#pool?.isBroken) {
      this.#pool.close();
      this.#pool = undefined;
    }
    this.#pool ??= this.#start && new Pool(this.heap, this.threads - 1, this.#start);
    return this.#pool;
  }
}
