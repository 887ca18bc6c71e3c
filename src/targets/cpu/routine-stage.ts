// A kernel's `loops` or `run` as a stage on the CPU. A routine is laid out once for each binding, on objects that
// stand in for the graph's own, since its serial steps keep state from one pass to the next.
import { roundUp } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { type LocatedPlane, Routine } from '../../compiler/loops/routine.js';
import type { WasmFunction } from '../../compiler/wasm.js';
import type { Plane } from '../../data/plane.js';
import type { Storage } from '../../data/storage.js';
import { Loops, type PassOptions } from '../../nodes/loops.js';
import type { BindingSite, KernelCall, KernelOperation, StageCode, StageText } from '../../nodes/target.js';
import type { ElementType } from '../../shape/element.js';
import type { PlaneShape } from '../../shape/plane-layout.js';
import { toBinary, toText } from './assemble.js';
import { BoundJob, type JobShape } from './bound-job.js';
import { cachedModule } from './compile.js';
import type { CpuRuntime } from './runtime.js';
import type { CpuStage, Part } from './stage.js';

/** What a routine must have done before it is specialised. The work takes about as long as compiling does. */
const EARNED = { work: 50_000_000, runs: 4 };

const latin1 = new TextDecoder('latin1');
/** The text of the binary of each function that is reused, which is the key of its module. */
const keys = new WeakMap<WasmFunction, string>();

function moduleOf(target: WasmFunction): WebAssembly.Module {
  const key = keys.get(target) ?? latin1.decode(toBinary([target]));
  keys.set(target, key);
  return cachedModule(key, () => ({ binary: toBinary([target]) })).module;
}

class RoutineStage extends Loops implements CpuStage {
  #parts: Part[] = [];
  readonly #jobs: BoundJob<LocatedPlane>[] = [];
  #functions: WasmFunction[] = [];
  #work = 0;
  #runs = 0;
  #layOutSpecialised: (() => void) | undefined;

  constructor(
    call: KernelCall,
    readonly used: readonly Storage[],
    readonly site: BindingSite,
    readonly runtime: CpuRuntime,
  ) {
    super(runtime.threads);
    if (call.definition.loops) call.definition.loops(site.standIns(call), this);
    else this.#parts.push(call);
  }

  scratch<T extends ElementType>(shape: PlaneShape<T>, pad = false): Plane<T> {
    return this.site.allocate(shape, pad);
  }

  tasks(
    tasks: number | (() => number),
    { work, workspace = 0 }: PassOptions,
    body: (routine: Routine) => void,
  ): void {
    this.#work += work;
    const isParallel = this.isWorthThreads(work) && tasks !== 1;
    this.#parts.push(this.#compile(body, { tasks, isParallel, workspaceBytes: roundUp(workspace, 64) }));
  }

  host(step: () => unknown): void {
    this.#parts.push(step);
  }

  specialise(layOut: () => void): void {
    this.#layOutSpecialised = layOut;
  }

  parts(): readonly Part[] {
    const done = this.#runs++;
    if (this.#layOutSpecialised && done >= EARNED.runs && done * this.#work >= EARNED.work)
      this.#replaceParts(this.#layOutSpecialised);
    return this.#parts;
  }

  attach(): undefined {
    // Memory is taken at verify(), so that a run does not fail for the lack of it.
    for (const { block } of this.used) void block.address;
    for (const job of this.#jobs) job.attach();
  }

  print(): StageText {
    return this.#parts.some((part) => 'definition' in part)
      ? {}
      : { wat: this.#functions.map((each) => toText([each])).join('') };
  }

  callable(body: (routine: Routine) => void): (workspace: number, task: number) => void {
    const { entry, block } = this.#compile(body, { tasks: 1, isParallel: false, workspaceBytes: 0 });
    return (workspace, task) => entry(block, workspace, task);
  }

  /** If there is no memory for the new tables, the general form goes on serving. */
  #replaceParts(layOut: () => void): void {
    const general = [this.#parts, this.#functions] as const;
    [this.#parts, this.#functions, this.#layOutSpecialised] = [[], [], undefined];
    try {
      layOut();
      this.attach();
    } catch (error) {
      [this.#parts, this.#functions] = general;
      if (!(error instanceof VxError && error.status === 'VX_ERROR_NO_MEMORY')) throw error;
    }
  }

  #compile(body: (routine: Routine) => void, shape: JobShape): BoundJob<LocatedPlane> {
    const routine = new Routine();
    body(routine);
    const target = routine.finish();
    const callable = { module: moduleOf(target), words: routine.arguments, entry: 0 };
    const job = new BoundJob(callable, shape, this.site, this.runtime, ({ address }) => address);
    this.#functions.push(target);
    this.#jobs.push(job);
    return job;
  }
}

export function compileKernel({ call, reads, writes }: KernelOperation, runtime: CpuRuntime): StageCode {
  const slots = [...reads, ...writes];
  return {
    bytes: 0,
    bind: (site) =>
      new RoutineStage(
        call,
        slots.map((slot) => site.storages[slot]),
        site,
        runtime,
      ),
  };
}
