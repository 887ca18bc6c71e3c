// WebGPU as a target. A stage is a shader, and consecutive stages share one submit.

import type { VxError } from '../../base/error.js';
import { type FusedStage, fuse } from '../../compiler/fuse.js';
import { isPixelOperation, type PixelOperation } from '../../compiler/operation.js';
import { printStage } from '../../compiler/print.js';
import { type Block, toCpu } from '../../data/storage.js';
import type {
  BindingSite,
  BoundStage,
  KernelOperation,
  PlanSite,
  StageCode,
  StageOperations,
  StageText,
  Target,
  Work,
} from '../../nodes/target.js';
import { generateCustom, whyNotBindable } from './custom.js';
import { generateStage } from './generate.js';
import type { Encoder, GpuRuntime, Pipelines, Shader } from './runtime.js';
import { fitsDevice } from './tiles.js';
import { fitsLoops, windowBarrier } from './windows.js';

class ShaderCode implements StageCode {
  constructor(
    readonly shader: Shader,
    readonly pipelines: Pipelines,
    /** Absent for a kernel's own WGSL. */
    readonly stage: FusedStage | undefined,
    readonly gpu: GpuRuntime,
  ) {}

  /** The terms of a stage take several times what their WGSL does. */
  get bytes(): number {
    return 8 * this.shader.source.length;
  }

  get dispatches(): number {
    return this.shader.dispatches.filter(({ groups }) => groups[0] > 0).length;
  }

  bind(site: BindingSite): ShaderStage {
    return new ShaderStage(this, site);
  }
}

class ShaderStage implements BoundStage {
  encode: Encoder | undefined;
  #blocks: readonly Block[] = [];

  constructor(
    readonly code: ShaderCode,
    readonly site: BindingSite,
  ) {}

  get written(): Block[] {
    return this.#blocks.filter((_, index) => this.code.shader.bindings[index].isWritten);
  }

  attach(): Promise<void> | undefined {
    const blocks = this.code.shader.bindings.map(({ slot }) => this.site.storages[slot].block);
    const isSame = blocks.every((block, index) => block === this.#blocks[index] && block.mirror);
    return isSame ? undefined : this.#bindTo(blocks);
  }

  print(): StageText {
    const { stage, shader } = this.code;
    return { ir: stage && printStage(stage), wgsl: shader.source };
  }

  async #bindTo(blocks: readonly Block[]): Promise<void> {
    const { gpu, shader, pipelines } = this.code;
    this.encode = await gpu.bind(shader, pipelines, blocks);
    for (const slot of shader.tables) gpu.upload(this.site.storages[slot].block);
    this.#blocks = blocks;
  }
}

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
    const gpu = this.runtime;
    const { device } = gpu;
    const steps = batch as readonly Work<ShaderStage>[];
    const patched = steps.flatMap(({ needs }) => needs.filter(({ block }) => block.hasDeferredWrites));
    if (patched.length > 0) await toCpu(patched);
    try {
      await gpu.guard(() => {
        const encoder = device.createCommandEncoder();
        const pass = encoder.beginComputePass();
        for (const { needs, bound } of steps) {
          for (const { block } of needs) if (block.mirror) gpu.upload(block);
          bound.encode?.(pass);
          for (const block of bound.written) gpu.written(block);
        }
        pass.end();
        device.queue.submit([encoder.finish()]);
        return device.queue.onSubmittedWorkDone();
      });
    } catch (error) {
      for (const block of steps.flatMap(({ bound }) => bound.written)) gpu.written(block, error as VxError);
      throw error;
    }
    await toCpu(new Set(steps.flatMap(({ fetches }) => fetches)));
  }
}
