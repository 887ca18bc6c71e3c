// The leading passes of a run, which the workers do in the background before that run starts.
import type { TimeSlice } from '../../base/time-slice.js';
import type { Storage } from '../../data/storage.js';
import { MOST_TASKS } from '../../nodes/loops.js';
import type { BoundStage, Chain, Taken } from '../../nodes/target.js';
import { BoundJob } from './bound-job.js';
import type { Job, Lane } from './lane.js';
import { MOST_BACKGROUND_JOBS } from './pool.js';
import type { CpuRuntime } from './runtime.js';
import type { CpuStage, Part } from './stage.js';

export class CpuChain implements Chain {
  readonly #jobs: Job[] = [];
  #tasks = 0;
  /** Its lane, for as long as that has its jobs. */
  #lane: Lane | undefined;
  #isComplete = false;

  constructor(readonly runtime: CpuRuntime) {}

  get isWorthThreads(): boolean {
    return this.#jobs.some(({ isParallel }) => isParallel);
  }

  add(bound: BoundStage, pending: ReadonlySet<Storage>, barred: ReadonlySet<Storage>): Taken | undefined {
    const parts = (bound as CpuStage).parts(pending);
    let count = 0;
    while (count < parts.length && this.#take(parts[count], barred)) count++;
    if (count === 0) return undefined;
    const rest: CpuStage = {
      parts: () => parts.slice(count),
      attach: () => bound.attach(),
      print: () => bound.print(),
    };
    return { rest, isWhole: count === parts.length };
  }

  start(): boolean {
    const { runtime } = this;
    const lane = runtime.backgroundLane();
    if (!lane?.isIdle) return false;
    // Another stream's chain may have ended without being joined yet.
    if (runtime.chain) runtime.chain.#leaveLane();
    lane.offer(this.#jobs);
    this.#lane = lane;
    runtime.chain = this;
    return true;
  }

  async join(slice: TimeSlice): Promise<boolean> {
    while (this.#lane && !this.#help(this.#lane)) if (slice.isOver) await slice.next();
    this.#leaveLane();
    return this.#isComplete;
  }

  cancel(): void {
    this.#lane?.cancel();
    this.#leaveLane();
    this.#isComplete = false;
  }

  /** A pass whose number of tasks is decided during the run has to wait for that run. */
  #take(part: Part, barred: ReadonlySet<Storage>): boolean {
    if (!(part instanceof BoundJob) || typeof part.shape.tasks !== 'number') return false;
    const isFull = this.#jobs.length === MOST_BACKGROUND_JOBS || this.#tasks + part.tasks >= MOST_TASKS;
    if (isFull || part.reaches(barred)) return false;
    if (part.tasks > 0) this.#jobs.push(part);
    this.#tasks += part.tasks;
    return true;
  }

  /** Gives whether the chain is over. If code fails, the run does that pass again, and reports it. */
  #help(lane: Lane): boolean {
    try {
      return !lane.help() && lane.isDone;
    } catch {
      this.cancel();
      return true;
    }
  }

  #leaveLane(): void {
    if (!this.#lane) return;
    this.#isComplete = !this.#lane.hasFailed;
    this.#lane = undefined;
    this.runtime.chain = undefined;
  }
}
