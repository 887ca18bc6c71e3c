// The worker threads of a context, and how a job's tasks are shared with them.
import type { Heap } from '../../data/heap.js';
import { Lane } from './lane.js';
import type { StartThread, Thread } from './threads.js';
import { CONTROL } from './worker.js';

const MOST_SHARED = 256;
export const MOST_BACKGROUND_JOBS = 64;

/**
 * Workers that take tasks from two lanes. The calling thread takes them too, so nothing waits for a worker that is
 * still starting or has not got the code yet.
 */
export class Pool {
  /** The job that a run is waiting for. */
  readonly foreground = new Lane(this, 1);
  /** What the workers do when the foreground has no task for them. */
  readonly background = new Lane(this, MOST_BACKGROUND_JOBS);
  death: { cause: unknown } | undefined;
  readonly #control: Int32Array;
  readonly #workers: Thread[] = [];
  readonly #shared = new Map<WebAssembly.Module, number>();
  #modules = 0;

  /**
   * Throws if a worker cannot be made. One that fails later, but before its first task, spoils no job:
   * that goes to `onFailedStart`.
   */
  constructor(
    readonly heap: Heap,
    count: number,
    start: StartThread,
    onFailedStart: (cause: unknown) => void,
  ) {
    const control = new Int32Array(new SharedArrayBuffer(4 * (CONTROL.hasWorked + count + 1)));
    this.#control = control;
    const lanes = { foreground: this.foreground.words, background: this.background.words };
    try {
      for (let thread = 1; thread <= count; thread++) {
        const worker = start((cause) => {
          if (Atomics.load(control, CONTROL.hasWorked + thread)) this.death = { cause };
          else onFailedStart(cause);
        });
        this.#workers.push(worker);
        worker.postMessage({ memory: heap.memory, control, thread, ...lanes });
      }
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Sends `module` to the workers unless they have it, and gives the number that they know it by. */
  share(module: WebAssembly.Module): number {
    const known = this.#shared.get(module);
    if (known) return known;
    const forget = this.#shared.size >= MOST_SHARED;
    if (forget) this.#shared.clear();
    const id = ++this.#modules;
    this.#shared.set(module, id);
    for (const worker of this.#workers) worker.postMessage({ id, module, forget });
    Atomics.add(this.#control, CONTROL.mail, 1);
    this.wake();
    return id;
  }

  close(): void {
    for (const worker of this.#workers) worker.terminate();
  }

  wake(): void {
    Atomics.add(this.#control, CONTROL.signal, 1);
    Atomics.notify(this.#control, CONTROL.signal);
  }
}
