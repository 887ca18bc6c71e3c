// A stage on the GPU: its compiled shader, that shader bound to buffers, and the submit of several such stages.
import type { FusedStage } from '../../compiler/fuse.js';
import { printStage } from '../../compiler/print.js';
import type { Block, Demand } from '../../data/storage.js';
import type { BindingSite, BoundStage, StageCode, StageText, Work } from '../../nodes/target.js';
import type { Outcome } from './errors.js';
import type { Encoder, GpuRuntime, Pipelines, Shader } from './runtime.js';

export class ShaderCode implements StageCode {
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

export class ShaderStage implements BoundStage {
  encode: Encoder | undefined;
  /** The outcome of binding it, which the next run waits for along with its own. */
  bindOutcome: Outcome | undefined;
  #buffers: readonly GPUBuffer[] = [];
  /** By binding. */
  readonly #demands: readonly Demand[];

  constructor(
    readonly code: ShaderCode,
    readonly site: BindingSite,
  ) {
    this.#demands = code.shader.bindings.map(() => ({ reads: 0 }));
  }

  get blocks(): Block[] {
    return this.code.shader.bindings.map(({ slot }) => this.site.storages[slot].block);
  }

  /** The blocks that it writes, each with the CPU's demand for it. */
  get written(): [Block, Demand][] {
    const { bindings } = this.code.shader;
    return this.blocks.flatMap((block, index) =>
      bindings[index].isWritten ? [[block, this.#demands[index]]] : [],
    );
  }

  attach(): Promise<unknown> | undefined {
    const { gpu, shader, pipelines } = this.code;
    const { blocks } = this;
    const allocation = gpu.memory.allocate(blocks);
    if (allocation) return allocation;
    const buffers = blocks.map((block) => gpu.memory.bufferOf(block));
    if (buffers.every((buffer, index) => buffer === this.#buffers[index]) && this.encode) return undefined;
    this.#buffers = buffers;
    this.encode = undefined;
    this.bindOutcome = gpu.errors.check(() => {
      for (const slot of shader.tables) gpu.memory.upload(this.site.storages[slot].block);
      this.encode = gpu.bind(shader, pipelines, blocks);
    });
    return undefined;
  }

  print(): StageText {
    const { stage, shader } = this.code;
    return { ir: stage && printStage(stage), wgsl: shader.source };
  }
}

/**
 * Runs attached stages in one submit, after the `copies`. The one wait also brings back the scalars, and the results
 * that the CPU asked for after earlier runs.
 */
export function submitStages(
  { memory }: GpuRuntime,
  steps: readonly Work<ShaderStage>[],
  copies: readonly (readonly [from: Block, to: Block])[] = [],
): Promise<void> {
  // Of two stages that write a block, the later one decides.
  const demands = new Map(steps.flatMap(({ bound }) => bound.written));
  const fetches = new Set(steps.flatMap(({ fetches }) => fetches.map(({ block }) => block)));
  for (const [block, demand] of demands) {
    if (demand.reads === 0) continue;
    demand.reads--;
    fetches.add(block);
  }
  const reads = new Set(copies.map(([from]) => from));
  const writes = new Set(copies.map(([, to]) => to));
  for (const { needs, bound } of steps) {
    for (const { block } of needs) if (!writes.has(block)) reads.add(block);
    for (const [block] of bound.written) writes.add(block);
  }
  const done = memory.run({
    reads: [...reads],
    writes: [...writes],
    fetches: [...fetches],
    after: steps.map(({ bound }) => bound.bindOutcome),
    encode(encoder) {
      for (const [from, to] of copies) memory.encodeCopy(encoder, from, to);
      const pass = encoder.beginComputePass();
      for (const { bound } of steps) bound.encode?.(pass);
      pass.end();
    },
  });
  for (const [block, demand] of demands) block.demand = demand;
  return done;
}
