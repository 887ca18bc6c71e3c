// WebGPU as a target. A stage is a shader, and consecutive stages share one submit.

import { fuse } from '../../compiler/fuse.js';
import { isPixelOperation, type PixelOperation } from '../../compiler/operation.js';
import { toCpu } from '../../data/storage.js';
import type {
  Chain,
  KernelOperation,
  PlanSite,
  StageCode,
  StageOperations,
  Target,
  Work,
} from '../../nodes/target.js';
import { GpuChain } from './chain.js';
import { generateCustom, whyNotBindable } from './custom.js';
import { generateStage } from './generate.js';
import type { GpuRuntime } from './runtime.js';
import { ShaderCode, ShaderStage, submitStages } from './stage.js';
import { fitsDevice } from './tiles.js';
import { fitsLoops, windowBarrier } from './windows.js';

export class GpuTarget implements Target {
  readonly name = 'gpu';
  readonly isBatched = true;
  readonly barrier = windowBarrier;

  constructor(readonly runtime: GpuRuntime) {}

  get isSoftware(): boolean {
    return this.runtime.isSoftware;
  }

  accepts(operation: PixelOperation | KernelOperation): boolean {
    return isPixelOperation(operation) || operation.call.definition.wgsl !== undefined;
  }

  obstacle(operations: StageOperations, site: PlanSite): string | undefined {
    const { limits } = this.runtime.device;
    const [first] = operations;
    if (!isPixelOperation(first) && !this.accepts(first))
      return first.call.definition.loops
        ? 'this step of its kernel has no WGSL'
        : 'its kernel is a TypeScript function';
    const most = Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize);
    for (const slot of operations.flatMap(({ reads, writes }) => [...reads, ...writes])) {
      const { bytes } = site.slots.storages[slot];
      if (bytes > most) return `an object of ${bytes} bytes is past the device's binding limit of ${most}`;
    }
    if (!isPixelOperation(first)) return whyNotBindable(first.call.definition, first.values, limits);
    const stage = fuse(operations as readonly PixelOperation[], ({ slot }) => site.isStored(slot));
    if (!fitsLoops(stage)) return 'its windows have more cells than a shader may loop over';
    return fitsDevice(stage, limits)
      ? undefined
      : "it needs more buffers or workgroup memory than the device's limits allow";
  }

  async compile(operations: StageOperations, site: PlanSite): Promise<StageCode> {
    const [first] = operations;
    const { runtime } = this;
    const stage =
      isPixelOperation(first) &&
      fuse(operations as readonly PixelOperation[], ({ slot }) => site.isStored(slot));
    const { call, values } = first as KernelOperation;
    const generated = stage ? generateStage(stage, site) : generateCustom(call, values, site);
    const pipelines = await runtime.compile(generated);
    // The fallback has done its work, and holds the graph's objects.
    return new ShaderCode({ ...generated, fallback: undefined }, pipelines, stage || undefined, runtime);
  }

  async run(batch: readonly Work[]): Promise<void> {
    const steps = batch.filter((work): work is Work<ShaderStage> => work.bound instanceof ShaderStage);
    if (steps.length === 0) return;
    const patched = steps.flatMap(({ needs }) => needs.filter(({ block }) => block.hasDeferredWrites));
    if (patched.length > 0) await toCpu(patched);
    await submitStages(this.runtime, steps);
  }

  createChain(): Chain {
    return new GpuChain(this.runtime);
  }
}
