// The state that the objects of one context share. This is the one place that makes the targets.

import { callListener, warn } from '../base/announce.js';
import { AsyncScope } from '../base/async-scope.js';
import { LiveReferences } from '../base/live-references.js';
import type { Reference } from '../base/reference.js';
import type { Heap } from '../data/heap.js';
import type { GpuMemory } from '../data/scope.js';
import type { Engine } from '../graph/engine.js';
import { PlanCache } from '../graph/plan-cache.js';
import { type Call, Scheduler } from '../graph/scheduler.js';
import type { AnyDefinition } from '../nodes/definition.js';
import type { TargetChoice } from '../nodes/options.js';
import type { Target } from '../nodes/target.js';
import { CpuRuntime } from '../targets/cpu/runtime.js';
import { CpuTarget } from '../targets/cpu/target.js';
import { mayHaveHardware } from '../targets/gpu/device.js';
import { GpuRuntime } from '../targets/gpu/runtime.js';
import { GpuTarget } from '../targets/gpu/target.js';
import { BUILT_IN } from './built-in.js';
import type { Context, ContextOptions } from './context.js';

let asyncScope: Promise<AsyncScope<readonly Call[]> | undefined> | undefined;
const builtIn = new Set<AnyDefinition>();

/** The threads hold the heap, so the heap must not hold the context, or a dropped one would never be collected. */
const reclaimer = (plans: WeakRef<PlanCache>) => (): void => plans.deref()?.freeIdle();

export class ContextScope implements Engine {
  context!: Context;
  readonly references = new LiveReferences<Reference>(({ unreleased, listeners }) => {
    for (const listener of listeners) callListener(this.context, 'freed', listener);
    if (unreleased) this.#warnOfDropped(unreleased);
  });
  readonly plans = new PlanCache();
  readonly heap: Heap;
  revision = 0;
  #gpu: GpuTarget | undefined;
  #opening: Promise<GpuRuntime> | undefined;
  #hasWarned = false;

  private constructor(
    readonly cpu: CpuTarget,
    readonly order: Scheduler,
    readonly target: TargetChoice,
    gpu: GpuRuntime | undefined,
  ) {
    this.heap = cpu.runtime.heap;
    this.heap.reclaim = reclaimer(new WeakRef(this.plans));
    this.#gpu = gpu && new GpuTarget(gpu);
  }

  static async open({ target = 'auto', threads, device }: ContextOptions): Promise<ContextScope> {
    asyncScope ??= AsyncScope.create();
    const order = new Scheduler(await asyncScope);
    const gpu = device
      ? new GpuRuntime(device, false)
      : target === 'gpu'
        ? await GpuRuntime.open()
        : undefined;
    return new ContextScope(new CpuTarget(await CpuRuntime.open(threads)), order, target, gpu);
  }

  /** The device, once something has needed it. */
  get gpu(): GpuRuntime | undefined {
    return this.#gpu?.runtime;
  }

  get gpuMemory(): GpuMemory | undefined {
    return this.gpu?.memory;
  }

  async openGpu(): Promise<GpuMemory> {
    if (this.#gpu) return this.#gpu.runtime.memory;
    this.#opening ??= GpuRuntime.open();
    const runtime = await this.#opening;
    this.#gpu ??= new GpuTarget(runtime);
    if (this.context.isFreed) runtime.close();
    return runtime.memory;
  }

  async findGpu(isRequired: boolean): Promise<Target | undefined> {
    if (isRequired) await this.openGpu();
    else if (!this.#gpu && (await mayHaveHardware())) await this.openGpu().catch(() => undefined);
    return this.#gpu;
  }

  isBuiltIn(definition: AnyDefinition): boolean {
    // In a bundle the list grows as modules load.
    if (builtIn.size !== BUILT_IN.length) for (const kernel of BUILT_IN) builtIn.add(kernel.definition);
    return builtIn.has(definition);
  }

  /** Frees every object. Graphs go first, so that a kernel's teardown still finds its data. */
  close(): void {
    const references = this.references.all;
    for (const reference of references) if (reference.kind === 'graph') reference.free();
    this.plans.clear();
    for (const reference of references) reference.free();
    this.heap.reclaim = undefined;
    this.gpu?.close();
    this.cpu.runtime.close(this.order.isIdle);
    this.order.close();
  }

  #warnOfDropped(label: string): void {
    if (this.#hasWarned || this.context.isFreed) return;
    this.#hasWarned = true;
    const advice =
      'Release what you no longer need, or declare it with `using`: the collector may come too late.';
    warn(
      [this.context],
      `A ${label} was dropped without release(), and has been freed. ${advice}`.replace(
        /^A ([aeio])/,
        'An $1',
      ),
    );
  }
}
