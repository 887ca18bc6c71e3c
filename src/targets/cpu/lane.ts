// A list of jobs in shared memory. Threads take its tasks from one counter, and a job starts when the one before it
// has ended, so the workers get through the whole list without the calling thread.
import { VxError } from '../../base/error.js';
import type { Heap } from '../../data/heap.js';
import { JOB, LANE } from './worker.js';

export type Entry = (block: number, workspace: number, task: number) => void;

/** Compiled code with its block of arguments, to be called once for each task. */
export interface Job {
  readonly module: WebAssembly.Module;
  readonly entry: Entry;
  readonly block: number;
  readonly tasks: number;
  readonly isParallel: boolean;
  /** Fewer and larger tasks that do the same work, for one thread. They are numbered from `first` on. */
  readonly alone?: { readonly first: number; readonly tasks: number };
  /** `bytes` are for each thread. */
  readonly workspace: { readonly address: number; readonly bytes: number };
}

/** On a core of its own, a worker mostly ends its last task within this time and this share of the job's. */
const SPIN = { milliseconds: 0.06, share: 1 / 16 };
/** After this the calling thread looks whether a worker has died, and whether the event loop is due a turn. */
const SLEEP_MILLISECONDS = 1;

/** The main thread of a page may not. */
let maySleep = true;

/** What a lane needs of its pool. */
interface Workers {
  readonly heap: Heap;
  /** Why a worker died, if one did. */
  readonly death: { cause: unknown } | undefined;
  share(module: WebAssembly.Module): number;
  wake(): void;
}

export class Lane {
  readonly words: Int32Array;
  /** How many lists it has been offered. */
  offers = 0;
  /** How many tasks of the latest list the calling thread has done. */
  helped = 0;
  /** When it was offered, or the calling thread last ended a task. */
  activeAt = 0;
  #offeredAt = 0;
  readonly #entries: Entry[] = [];

  constructor(
    readonly workers: Workers,
    mostJobs: number,
  ) {
    this.words = new Int32Array(new SharedArrayBuffer(4 * (LANE.jobs + mostJobs * JOB.words)));
  }

  /** Whether no task is waiting or running. */
  get isIdle(): boolean {
    return Atomics.load(this.words, LANE.done) === this.words[LANE.tasks];
  }

  get hasFailed(): boolean {
    return this.workers.death !== undefined || this.words[LANE.failed] !== 0;
  }

  /** Whether every task has ended. Throws if a worker failed. */
  get isDone(): boolean {
    const { isIdle, workers } = this;
    if (workers.death || (isIdle && this.hasFailed))
      throw new VxError('VX_FAILURE', 'A worker thread failed.', workers.death);
    return isIdle;
  }

  /** The lane must be idle. */
  offer(jobs: readonly Job[]): void {
    const { words, workers } = this;
    const modules = jobs.map(({ module }) => workers.share(module));
    let total = 0;
    jobs.forEach(({ entry, block, tasks, isParallel, workspace }, index) => {
      const job = LANE.jobs + index * JOB.words;
      this.#entries[index] = entry;
      words[job + JOB.start] = total;
      total += isParallel ? tasks : 1;
      words[job + JOB.end] = total;
      words[job + JOB.calls] = isParallel ? 1 : tasks;
      words[job + JOB.module] = modules[index];
      words[job + JOB.block] = block;
      words[job + JOB.workspace] = workspace.address;
      words[job + JOB.workspaceStride] = isParallel ? workspace.bytes : 0;
    });
    words[LANE.tasks] = total;
    words[LANE.heapBytes] = workers.heap.buffer.byteLength;
    words[LANE.failed] = 0;
    words[LANE.done] = 0;
    Atomics.store(words, LANE.ticket, (++this.offers << 16) | total);
    this.helped = 0;
    this.#offeredAt = performance.now();
    this.activeAt = this.#offeredAt;
    workers.wake();
  }

  /** Does one task on the calling thread if one can start, and otherwise waits a little. Gives whether any is still to be taken. */
  help(): boolean {
    const { words } = this;
    const ticket = Atomics.load(words, LANE.ticket);
    if ((ticket & 0xffff) === 0) {
      this.#waitFor(words[LANE.tasks]);
      return false;
    }
    const task = words[LANE.tasks] - (ticket & 0xffff);
    let job: number = LANE.jobs;
    while (words[job + JOB.end] <= task) job += JOB.words;
    const [start, end] = [words[job + JOB.start], words[job + JOB.end]];
    if (!this.#waitFor(start)) return !this.workers.death;
    if (Atomics.compareExchange(words, LANE.ticket, ticket, ticket - 1) !== ticket) return true;
    const entry = this.#entries[(job - LANE.jobs) / JOB.words];
    try {
      for (let call = 0; call < words[job + JOB.calls] && !Atomics.load(words, LANE.failed); call++)
        entry(words[job + JOB.block], words[job + JOB.workspace], task - start + call);
    } catch (error) {
      Atomics.store(words, LANE.failed, 1);
      throw error;
    } finally {
      if (Atomics.add(words, LANE.done, 1) + 1 === end && end < words[LANE.tasks]) this.workers.wake();
    }
    this.helped++;
    this.activeAt = performance.now();
    return true;
  }

  /** Withdraws the tasks that nobody has taken, and waits for the rest, whose memory may be freed next. */
  cancel(): void {
    const { words } = this;
    const withdrawn = Atomics.and(words, LANE.ticket, ~0xffff) & 0xffff;
    const taken = words[LANE.tasks] - withdrawn;
    while (!this.workers.death && !this.#waitFor(taken));
    Atomics.store(words, LANE.done, words[LANE.tasks]);
  }

  /** Whether `count` tasks have ended. A worker that is late has probably lost its core, so this thread gives up its own. */
  #waitFor(count: number): boolean {
    const done = Atomics.load(this.words, LANE.done);
    if (done >= count) return true;
    const patience = SPIN.milliseconds + SPIN.share * (this.activeAt - this.#offeredAt);
    if (!maySleep || performance.now() < this.activeAt + patience) return false;
    try {
      Atomics.wait(this.words, LANE.done, done, SLEEP_MILLISECONDS);
    } catch {
      maySleep = false;
    }
    return false;
  }
}
