// A kernel's `loops` or `run` as a stage on the CPU. A routine is laid out once for each binding, on objects that
// stand in for the graph's own, since its serial steps keep state from one pass to the next.
import { roundUp } from '../../base/checks.js';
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

const latin1 = new TextDecoder('latin1');

class RoutineStage extends Loops implements CpuStage {
  readonly #parts: Part[] = [];
  readonly #jobs: BoundJob<LocatedPlane>[] = [];
  readonly #functions: WasmFunction[] = [];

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
    const isParallel = this.isWorthThreads(work) && tasks !== 1;
    this.#parts.push(this.#compile(body, { tasks, isParallel, workspaceBytes: roundUp(workspace, 64) }));
  }

  host(step: () => unknown): void {
    this.#parts.push(step);
  }

  parts(): readonly Part[] {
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

  protected callable(body: (routine: Routine) => void): (workspace: number, task: number) => void {
    const { entry, block } = this.#compile(body, { tasks: 1, isParallel: false, workspaceBytes: 0 });
    return (workspace, task) => entry(block, workspace, task);
  }

  #compile(body: (routine: Routine) => void, shape: JobShape): BoundJob<LocatedPlane> {
    const routine = new Routine();
    body(routine);
    const { target, prologue } = routine;
    target.body.unshift(...prologue);
    const binary = toBinary([target]);
    const { module } = cachedModule(latin1.decode(binary), () => ({ binary }));
    const callable = { module, words: routine.arguments, entry: 0 };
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
