import { roundUp } from '../base/checks.js';
import type { Sliced } from '../base/slices.js';
import { type Progress, progressIn, STATE_WORDS, withoutPauses } from '../compiler/loops/progress.js';
import { Routine } from '../compiler/loops/routine.js';
import type { Value } from '../compiler/loops/value.js';
import type { WasmFunction } from '../compiler/wasm.js';
import { bytesOf } from '../data/element.js';
import { Plane, type PlaneShape } from '../data/plane.js';
import type { Storage } from '../data/storage.js';
import type { ElementArrays, ElementType } from '../shape/element.js';
import { toBinary, toText } from '../targets/cpu/assemble.js';
import { type CompiledStage, cachedModule } from '../targets/cpu/compile.js';
import type { CpuRuntime, Job } from '../targets/cpu/runtime.js';

export interface PassOptions {
  /** Roughly how many simple operations on elements the whole pass does. It decides whether to wake other threads. */
  readonly work: number;
  /** The bytes that each thread needs at `routine.workspace`. */
  readonly workspace?: number;
}

const PARALLEL_WORK = 400_000;
/** No task should hold a thread for much longer than the event loop's slice. */
const TASK_WORK = 50_000_000;
const MOST_TASKS = 0xffff;

/** What a kernel's `loops` body lays out at `verify()`: passes of generated code, and short serial steps between them. */
export class Loops implements CompiledStage {
  /** @internal */
  readonly parts: (Job | (() => unknown))[] = [];
  /** @internal */
  workspaceBytes = 0;
  /** @internal */
  isParallel = false;
  readonly #functions: WasmFunction[] = [];

  constructor(
    private readonly runtime: CpuRuntime,
    /** Gives a storage to the program, which frees it. */
    private readonly own: (storage: Storage) => void,
  ) {}

  get threads(): number {
    return this.runtime.threads;
  }

  /** Memory of this node's own, which starts as zeros and keeps what each run leaves. `pad` rounds rows up to whole vectors. */
  scratch<T extends ElementType>(shape: PlaneShape<T>, pad = false): Plane<T> {
    const plane = Plane.create(this.runtime.heap, shape, { pad });
    this.own(plane.storage);
    return plane;
  }

  /** One row of numbers that were worked out beforehand. */
  table<T extends ElementType>(type: T, values: ElementArrays[T]): Plane<T> {
    const plane = this.scratch({ type, width: Math.max(1, values.length) });
    bytesOf(plane.data).set(bytesOf(values));
    return plane;
  }

  /** A pass of `tasks` tasks, which run in any order and side by side. A function gives their number anew for each run. */
  tasks(
    tasks: number | (() => number),
    { work, workspace = 0 }: PassOptions,
    body: (routine: Routine) => void,
  ): void {
    const isParallel = this.threads > 1 && work > PARALLEL_WORK && tasks !== 1;
    this.isParallel ||= isParallel;
    this.workspaceBytes = Math.max(this.workspaceBytes, roundUp(workspace, 64));
    this.parts.push({
      ...this.#compile(body, isParallel),
      isParallel,
      get tasks(): number {
        const count = typeof tasks === 'number' ? tasks : tasks();
        if (count > MOST_TASKS) throw new RangeError(`A pass may have ${MOST_TASKS} tasks, not ${count}.`);
        return count;
      },
    });
  }

  /** A pass that shares out the numbers below `count`, in runs that start at multiples of `multiple`. Gives the number of its tasks. */
  split(
    count: number,
    options: PassOptions & { readonly multiple?: number },
    body: (routine: Routine, start: Value, end: Value) => void,
  ): number {
    const { work, multiple = 1 } = options;
    const wanted = Math.max(
      this.threads > 1 && work > PARALLEL_WORK ? this.threads * 4 : 1,
      work / TASK_WORK,
    );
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
    const { entry, block } = this.#compile((f) => body(f, progressIn(f, f.plane(state).address)), false);
    this.host(function* (): Sliced {
      for (entry(block, own.address, 0); state.data[0]; entry(block, own.address, 1)) yield;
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

  /** A serial step in TypeScript. One that can take long is a generator, and yields every millisecond or so. */
  host(step: () => unknown): void {
    this.parts.push(step);
  }

  /** @internal */
  wat(): string {
    return this.#functions.map((each) => toText([each])).join('');
  }

  #compile(body: (routine: Routine) => void, isParallel: boolean): Pick<Job, 'module' | 'entry' | 'block'> {
    const routine = new Routine();
    body(routine);
    const { target, prologue } = routine;
    target.body.unshift(...prologue);
    const binary = toBinary([target]);
    const module = cachedModule(new TextDecoder('latin1').decode(binary), () => ({ binary })).module;
    this.#functions.push(target);
    return {
      module,
      entry: this.runtime.instantiate(module, isParallel),
      block: this.table('S32', Int32Array.from(routine.arguments)).address,
    };
  }
}
