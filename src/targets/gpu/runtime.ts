// The GPU at run time: buffers, transfers, compiled pipelines and the submission of work.
import { RecentlyUsed } from '../../base/cache.js';
import { roundUp } from '../../base/checks.js';
import { locate, VxError } from '../../base/error.js';
import type { Block, Mirror } from '../../data/storage.js';
import { isSoftware, requestDevice } from './device.js';
import { OPTION_PREFIX } from './options.js';

// Node has no globals for these flags.
const USAGE = { mapRead: 1, copySource: 4, copyDestination: 8, uniform: 64, storage: 128 } as const;
const MAP_READ = 1;
const COMPUTE_STAGE = 4;
/** A guess at what a driver keeps for a pipeline. */
const PIPELINE_BYTES = 65_536;

/** A compute shader, and how it runs. */
export interface Shader {
  source: string;
  /** Another source, if there is one, to take the place of one that has a mistake. */
  fallback?(compiles: (source: string) => Promise<boolean>): Promise<string | undefined>;
  /** The slots that it binds, in the order of their numbers. */
  readonly bindings: readonly {
    readonly slot: number;
    readonly isWritten: boolean;
    /** For the uniform buffer: the size of the part that one dispatch sees. */
    readonly uniformBytes?: number;
  }[];
  /** Those among them whose contents are there from the start. */
  readonly tables: readonly number[];
  /** The entry points, which run in this order, each with its workgroups across and down. One with none is only compiled. */
  readonly dispatches: readonly {
    readonly entryPoint: string;
    readonly groups: readonly [number, number];
    /** Where its part of the uniform buffer starts. */
    readonly uniformOffset?: number;
  }[];
}

export type Encoder = (pass: GPUComputePassEncoder) => void;

export interface Pipelines {
  readonly layout: GPUBindGroupLayout;
  /** By entry point. */
  readonly pipelines: ReadonlyMap<string, GPUComputePipeline>;
}

class BufferMirror implements Mirror {
  readonly buffer: GPUBuffer;
  /** Why its contents cannot be trusted. */
  failure: VxError | undefined;
  /** Whether the device has confirmed that it could allocate it. */
  isConfirmed = false;

  constructor(
    readonly gpu: GpuRuntime,
    bytes: number,
  ) {
    this.buffer = gpu.device.createBuffer({
      size: roundUp(bytes, 4),
      usage: USAGE.storage | USAGE.uniform | USAGE.copySource | USAGE.copyDestination,
    });
    gpu.bytes += this.buffer.size;
  }

  async download(receive: (bytes: Uint8Array) => void): Promise<void> {
    if (this.failure) throw locate('The run that should have written this data failed', this.failure);
    const { gpu, buffer } = this;
    const { device } = gpu;
    let staging: GPUBuffer | undefined;
    try {
      const mapped = await gpu.guard(async () => {
        const target = device.createBuffer({
          size: buffer.size,
          usage: USAGE.mapRead | USAGE.copyDestination,
        });
        staging = target;
        const encoder = device.createCommandEncoder();
        encoder.copyBufferToBuffer(buffer, 0, target, 0, buffer.size);
        device.queue.submit([encoder.finish()]);
        await target.mapAsync(MAP_READ);
        return target;
      });
      receive(new Uint8Array(mapped.getMappedRange()));
    } finally {
      staging?.destroy();
    }
  }

  free(): void {
    this.gpu.bytes -= this.buffer.size;
    this.buffer.destroy();
  }
}

/** Contexts that share a device share its compiled pipelines. */
const pipelineCaches = new WeakMap<GPUDevice, RecentlyUsed<string, Pipelines>>();

/** A context's device, with its buffers and its compiled pipelines. */
export class GpuRuntime {
  bytes = 0;
  readonly isSoftware: boolean;
  readonly #cache: RecentlyUsed<string, Pipelines>;
  #loss: GPUDeviceLostInfo | undefined;

  constructor(
    readonly device: GPUDevice,
    /** Whether it made the device, and so must destroy it. */
    readonly ownsDevice: boolean,
  ) {
    this.isSoftware = isSoftware(device);
    this.#cache = pipelineCaches.get(device) ?? new RecentlyUsed(64 * 2 ** 20);
    pipelineCaches.set(device, this.#cache);
    device.lost.then((info) => {
      this.#loss = info;
    });
  }

  static async open(): Promise<GpuRuntime> {
    return new GpuRuntime(await requestDevice(), true);
  }

  /** Calls `work`, and rejects if the device complains of what it did before its first `await`. Otherwise WebGPU says nothing. */
  async guard<Result>(work: () => Result): Promise<Awaited<Result>> {
    const { device } = this;
    const filters = ['validation', 'internal', 'out-of-memory'] as const;
    for (const filter of filters) device.pushErrorScope(filter);
    const outcome = Promise.allSettled([(async () => work())()]);
    const [memory, ...others] = await Promise.all(
      filters.map(() => device.popErrorScope().catch(() => null)),
    );
    const [result] = await outcome;
    if (this.#loss)
      throw new VxError(
        'VX_ERROR_NO_RESOURCES',
        `The GPU device was lost (${this.#loss.reason}): ${this.#loss.message}`,
        { cause: this.#loss },
      );
    const error = memory ?? others.find(Boolean);
    if (error)
      throw new VxError(memory ? 'VX_ERROR_NO_MEMORY' : 'VX_FAILURE', `The GPU failed: ${error.message}`, {
        cause: error,
      });
    if (result.status === 'fulfilled') return result.value;
    throw result.reason instanceof VxError ? result.reason : locate('The GPU failed', result.reason);
  }

  /** Gives each of `blocks` a buffer. If the device cannot, none of the new ones is kept. */
  async allocate(blocks: readonly Block[]): Promise<void> {
    const mirrors = (): BufferMirror[] =>
      blocks.flatMap(({ mirror }) => (mirror ? [mirror as BufferMirror] : []));
    try {
      await this.guard(() => {
        for (const block of blocks) block.mirror ??= new BufferMirror(this, block.bytes);
      });
      for (const mirror of mirrors()) mirror.isConfirmed = true;
    } catch (error) {
      for (const block of blocks)
        if (!(block.mirror as BufferMirror | undefined)?.isConfirmed) block.dropMirror();
      throw error;
    }
  }

  /** The buffer of a block that was given one. */
  bufferOf(block: Block): GPUBuffer {
    return (block.mirror as BufferMirror).buffer;
  }

  /** Brings the GPU's copy of `block` up to date. */
  upload(block: Block): void {
    if (block.newest !== 'cpu') return;
    const buffer = this.bufferOf(block);
    const { address } = block;
    // A copy, because handing shared memory to writeBuffer crashes Node.
    this.device.queue.writeBuffer(buffer, 0, new Uint8Array(block.heap.buffer, address, buffer.size).slice());
    block.newest = 'both';
  }

  /** Records that the GPU wrote `block`, or with a `failure` that it should have. */
  written(block: Block, failure?: VxError): void {
    if (!block.mirror) return;
    block.changedOn('gpu');
    (block.mirror as BufferMirror).failure = failure;
  }

  /** Gives `blocks`, which are those of the shader's bindings, their buffers. The result adds the shader to a pass. */
  async bind(shader: Shader, { layout, pipelines }: Pipelines, blocks: readonly Block[]): Promise<Encoder> {
    await this.allocate(blocks);
    const entries = blocks.map((block, binding) => ({
      binding,
      resource: { buffer: this.bufferOf(block), size: shader.bindings[binding].uniformBytes },
    }));
    const group = await this.guard(() => this.device.createBindGroup({ layout, entries }));
    return (pass) => {
      for (const { entryPoint, groups, uniformOffset = 0 } of shader.dispatches) {
        if (groups[0] === 0) continue;
        pass.setBindGroup(0, group, [uniformOffset]);
        pass.setPipeline(pipelines.get(entryPoint) as GPUComputePipeline);
        pass.dispatchWorkgroups(...groups);
      }
    };
  }

  close(): void {
    if (this.ownsDevice) this.device.destroy();
  }

  #compiles(code: string): Promise<boolean> {
    return this.guard(() => this.device.createShaderModule({ code })).then(Boolean, () => false);
  }

  async compile(shader: Shader): Promise<Pipelines> {
    const { source, bindings, dispatches } = shader;
    const { device } = this;
    const entryPoints = new Set(dispatches.map(({ entryPoint }) => entryPoint));
    const key = `${[...entryPoints].sort()} ${source}`;
    let compiled = this.#cache.get(key);
    if (!compiled) {
      let module: GPUShaderModule | undefined;
      try {
        compiled = await this.guard(() => {
          const code = device.createShaderModule({ code: source });
          module = code;
          const entries = bindings.map(
            ({ isWritten, uniformBytes }, binding): GPUBindGroupLayoutEntry => ({
              binding,
              visibility: COMPUTE_STAGE,
              buffer: uniformBytes
                ? { type: 'uniform', hasDynamicOffset: true }
                : { type: isWritten ? 'storage' : 'read-only-storage' },
            }),
          );
          const layout = device.createBindGroupLayout({ entries });
          const pipelineLayout = device.createPipelineLayout({ bindGroupLayouts: [layout] });
          const pipelines = new Map(
            [...entryPoints].map((entryPoint) => [
              entryPoint,
              device.createComputePipeline({ layout: pipelineLayout, compute: { module: code, entryPoint } }),
            ]),
          );
          return { layout, pipelines };
        });
      } catch (cause) {
        const mistake = (await module?.getCompilationInfo())?.messages.find(({ type }) => type === 'error');
        if (!mistake || this.#loss) throw cause;
        shader.source = (await shader.fallback?.((code) => this.#compiles(code))) ?? source;
        if (shader.source !== source) return this.compile({ ...shader, fallback: undefined });
        const line = source.split('\n')[mistake.lineNum - 1]?.trim();
        throw new VxError(
          'VX_ERROR_INVALID_MODULE',
          `The WGSL has a mistake at line ${mistake.lineNum}: ${mistake.message}\n  ${line}`.replaceAll(
            OPTION_PREFIX,
            '',
          ),
          { cause },
        );
      }
    }
    return this.#cache.set(key, compiled, PIPELINE_BYTES * entryPoints.size + key.length);
  }
}
