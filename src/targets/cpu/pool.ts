// The worker threads of a context, and how a job's tasks are shared with them.
import { VxError } from '../../base/error.js';
import type { Heap } from '../../data/heap.js';
import type { StartThread, Thread } from './threads.js';
import { CONTROL } from './worker.js';

const MOST_SHARED = 256;

export interface Workspace {
  readonly address: number;
  /** For each thread. */
  readonly bytes: number;
}

/**
 * Workers that take the tasks of one job at a time from a shared counter. The calling thread takes
 * them too, so nothing waits for a worker that is still starting or has not got the code yet.
 */
export class Pool {
  readonly #control: Int32Array;
  readonly #workers: Thread[] = [];
  readonly #shared = new Map<WebAssembly.Module, number>();
  #modules = 0;
  #jobs = 0;
  #death: { cause: unknown } | undefined;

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
    try {
      for (let thread = 1; thread <= count; thread++) {
        const worker = start((cause) => {
          if (Atomics.load(control, CONTROL.hasWorked + thread)) this.#death = { cause };
          else onFailedStart(cause);
        });
        this.#workers.push(worker);
        worker.postMessage({ memory: heap.memory, control, thread });
      }
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get isBroken(): boolean {
    return this.#death !== undefined;
  }

  /** Whether every task of the job has ended. Throws if a worker failed. */
  get isDone(): boolean {
    const control = this.#control;
    const isDone = Atomics.load(control, CONTROL.done) === control[CONTROL.tasks];
    if (this.#death || (isDone && control[CONTROL.failed]))
      throw new VxError('VX_FAILURE', 'A worker thread failed.', this.#death);
    return isDone;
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
    this.#wake();
    return id;
  }

  offer(module: WebAssembly.Module, block: number, tasks: number, workspace: Workspace): void {
    const control = this.#control;
    control[CONTROL.module] = this.share(module);
    control[CONTROL.block] = block;
    control[CONTROL.tasks] = tasks;
    control[CONTROL.workspace] = workspace.address;
    control[CONTROL.workspaceBytes] = workspace.bytes;
    control[CONTROL.heapBytes] = this.heap.buffer.byteLength;
    control[CONTROL.failed] = 0;
    control[CONTROL.done] = 0;
    Atomics.store(control, CONTROL.ticket, (++this.#jobs << 16) | tasks);
    this.#wake();
  }

  /** Does one task on the calling thread, if one is left. */
  help(work: (task: number) => void): boolean {
    const control = this.#control;
    const ticket = Atomics.load(control, CONTROL.ticket);
    if ((ticket & 0xffff) === 0) return false;
    if (Atomics.compareExchange(control, CONTROL.ticket, ticket, ticket - 1) !== ticket) return true;
    try {
      work(control[CONTROL.tasks] - (ticket & 0xffff));
    } finally {
      Atomics.add(control, CONTROL.done, 1);
    }
    return true;
  }

  /** Withdraws the tasks that nobody has taken, and waits for the rest, whose memory may be freed next. */
  cancel(): void {
    while (this.help(() => undefined));
    const control = this.#control;
    while (!this.#death && Atomics.load(control, CONTROL.done) < control[CONTROL.tasks]);
  }

  close(): void {
    for (const worker of this.#workers) worker.terminate();
  }

  #wake(): void {
    Atomics.add(this.#control, CONTROL.signal, 1);
    Atomics.notify(this.#control, CONTROL.signal);
  }
}
