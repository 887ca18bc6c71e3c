// What a kernel's `loops` body lays out: passes of generated code, and serial steps between them.
import { roundUp } from '../base/checks.js';
import type { Sliced } from '../base/slices.js';
import { type Progress, progressIn, STATE_WORDS, withoutPauses } from '../compiler/loops/progress.js';
import type { Routine } from '../compiler/loops/routine.js';
import type { Value } from '../compiler/loops/value.js';
import { bytesOf } from '../data/element.js';
import type { Plane } from '../data/plane.js';
import type { ElementArrays, ElementType } from '../shape/element.js';
import type { PlaneShape } from '../shape/plane-layout.js';

export interface PassOptions {
  /** Roughly how many simple operations on elements the whole pass does. It decides whether to wake other threads. */
  readonly work: number;
  /** The bytes that each thread needs at `routine.workspace`. */
  readonly workspace?: number;
}

const PARALLEL_WORK = 400_000;
/** No task should hold a thread for much longer than the event loop's slice. */
const TASK_WORK = 50_000_000;
/** The pool counts tasks in 16 bits. */
export const MOST_TASKS = 0xffff;

/**
 * The body is called once for each binding, on objects that have no memory yet and get other memory from run to run.
 * So it must reach their planes only through `routine.plane()`, or inside a serial step.
 */
export abstract class Loops {
  constructor(readonly threads: number) {}

  /** Memory of the routine's own, which starts as zeros and keeps what each run leaves. `pad` rounds rows up to whole vectors. */
  abstract scratch<T extends ElementType>(shape: PlaneShape<T>, pad?: boolean): Plane<T>;

  /** A pass of `tasks` tasks, which run in any order and side by side. A function gives their number anew for each run. */
  abstract tasks(
    tasks: number | (() => number),
    options: PassOptions,
    body: (routine: Routine) => void,
  ): void;

  /** A serial step in TypeScript. One that can take long is a generator, and yields every millisecond or so. */
  abstract host(step: () => unknown): void;

  /** Once the passes so far have run often, `layOut` is called, and what it adds replaces them. The results must be the same. */
  abstract specialise(layOut: () => void): void;

  /** A routine that a serial step calls itself, with the address of a workspace and the number of a task. */
  abstract callable(body: (routine: Routine) => void): (workspace: number, task: number) => void;

  isWorthThreads(work: number): boolean {
    return this.threads > 1 && work > PARALLEL_WORK;
  }

  /** Scratch that starts with arbitrary bytes, so that a table for the worst case costs only the pages that are used. */
  uninitialised<T extends ElementType>(shape: PlaneShape<T>): Plane<T> {
    const plane = this.scratch(shape);
    plane.storage.block.needsZeros = false;
    return plane;
  }

  /** One row of numbers that were worked out beforehand. */
  table<T extends ElementType>(type: T, values: ElementArrays[T]): Plane<T> {
    const plane = this.scratch({ type, width: Math.max(1, values.length) });
    bytesOf(plane.data).set(bytesOf(values));
    return plane;
  }

  /** A pass that shares out the numbers below `count`, in runs that start at multiples of `multiple`. Gives the number of its tasks. */
  split(
    count: number,
    options: PassOptions & { readonly multiple?: number },
    body: (routine: Routine, start: Value, end: Value) => void,
  ): number {
    const { work, multiple = 1 } = options;
    const wanted = Math.max(this.isWorthThreads(work) ? this.threads * 4 : 1, work / TASK_WORK);
    const share = roundUp(Math.max(1, count / Math.min(wanted, MOST_TASKS)), multiple);
    const tasks = Math.ceil(count / share);
    this.tasks(tasks, options, (routine) => {
      const size = routine.argument(share);
      const start = routine.task.mul(size);
      body(routine, start, start.add(size).min(routine.argument(count)));
    });
    return tasks;
  }

  /** A routine for one thread that may take long. It is called again after each pause, and its workspace is kept. */
  resumable(body: (routine: Routine, progress: Progress) => void, workspace = 0): void {
    const state = this.scratch({ type: 'S32', width: STATE_WORDS });
    const own = this.scratch({ type: 'U8', width: roundUp(workspace + 1, 64) });
    const call = this.callable((f) => body(f, progressIn(f, f.plane(state).address)));
    this.host(function* (): Sliced {
      for (call(own.address, 0); state.data[0]; call(own.address, 1)) yield;
    });
  }

  /** As `split`, for lines that cannot be cut. If one is too long for a task, they are all one resumable routine. */
  splitLines(
    count: number,
    options: PassOptions & { readonly multiple?: number },
    body: (routine: Routine, start: Value, end: Value, progress: Progress) => void,
  ): void {
    if (options.work / count <= 2 * TASK_WORK)
      this.split(count, options, (f, start, end) => body(f, start, end, withoutPauses(f)));
    else
      this.resumable(
        (f, progress) => body(f, f.of('i32', 0), f.argument(count), progress),
        options.workspace,
      );
  }
}
