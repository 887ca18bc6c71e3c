// A context's device at run time: it compiles shaders and binds them to buffers.
import { RecentlyUsed } from '../../base/cache.js';
import { roundUp } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import type { Block } from '../../data/storage.js';
import { isSoftware, requestDevice } from './device.js';
import { DeviceErrors } from './errors.js';
import { DeviceMemory } from './memory.js';
import { OPTION_PREFIX } from './options.js';

/** `GPUShaderStage.COMPUTE`, which is no global in Node. */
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

/** What the driver made of a source. */
type Compiled = Pipelines | { readonly failure: VxError; readonly mistake?: GPUCompilationMessage };

/** Contexts that share a device share its pipelines. So do stages that are compiled at the same time, hence the promises. */
const pipelineCaches = new WeakMap<GPUDevice, RecentlyUsed<string, Promise<Compiled>>>();

export class GpuRuntime {
  readonly isSoftware: boolean;
  readonly errors: DeviceErrors;
  readonly memory: DeviceMemory;
  readonly #cache: RecentlyUsed<string, Promise<Compiled>>;

  constructor(
    readonly device: GPUDevice,
    /** Whether it made the device, and so must destroy it. */
    readonly ownsDevice: boolean,
  ) {
    this.isSoftware = isSoftware(device);
    this.#cache = pipelineCaches.get(device) ?? new RecentlyUsed(64 * 2 ** 20);
    pipelineCaches.set(device, this.#cache);
    this.errors = new DeviceErrors(device);
    this.memory = new DeviceMemory(device, this.errors);
  }

  static async open(): Promise<GpuRuntime> {
    return new GpuRuntime(await requestDevice(), true);
  }

  /** `blocks` are those of the shader's bindings, and have buffers. The result adds the shader to a pass. */
  bind(shader: Shader, { layout, pipelines }: Pipelines, blocks: readonly Block[]): Encoder {
    const entries = blocks.map((block, binding) => ({
      binding,
      resource: {
        buffer: this.memory.bufferOf(block),
        size: shader.bindings[binding].uniformBytes ?? roundUp(block.bytes, 4),
      },
    }));
    const group = this.device.createBindGroup({ layout, entries });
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
    this.memory.close();
    if (this.ownsDevice) this.device.destroy();
  }

  async compile(shader: Shader): Promise<Pipelines> {
    const { source, dispatches } = shader;
    const entryPoints = [...new Set(dispatches.map(({ entryPoint }) => entryPoint))].sort();
    const key = `${entryPoints} ${source}`;
    const bytes = PIPELINE_BYTES * entryPoints.length + key.length;
    const compiled = await (this.#cache.get(key) ??
      this.#cache.set(key, this.#build(shader, entryPoints), bytes));
    if (!('failure' in compiled)) return compiled;
    this.#cache.delete(key);
    const { failure, mistake } = compiled;
    if (!mistake) throw failure;
    shader.source = (await shader.fallback?.((code) => this.#compiles(code))) ?? source;
    if (shader.source !== source) return this.compile({ ...shader, fallback: undefined });
    const line = source.split('\n')[mistake.lineNum - 1]?.trim();
    const message = `The WGSL has a mistake at line ${mistake.lineNum}: ${mistake.message}\n  ${line}`;
    throw new VxError('VX_ERROR_INVALID_MODULE', message.replaceAll(OPTION_PREFIX, ''), { cause: failure });
  }

  async #compiles(code: string): Promise<boolean> {
    return !(await this.errors.check(() => this.device.createShaderModule({ code })));
  }

  /** The driver compiles in the background, and blocks neither this thread nor the device's queue. */
  async #build({ source, bindings }: Shader, entryPoints: readonly string[]): Promise<Compiled> {
    const { device, errors } = this;
    const entries = bindings.map(
      ({ isWritten, uniformBytes }, binding): GPUBindGroupLayoutEntry => ({
        binding,
        visibility: COMPUTE_STAGE,
        buffer: uniformBytes
          ? { type: 'uniform', hasDynamicOffset: true }
          : { type: isWritten ? 'storage' : 'read-only-storage' },
      }),
    );
    let module: GPUShaderModule | undefined;
    try {
      return await errors.guard(async () => {
        const code = device.createShaderModule({ code: source });
        module = code;
        const layout = device.createBindGroupLayout({ entries });
        const pipelineLayout = device.createPipelineLayout({ bindGroupLayouts: [layout] });
        const pipelines = await Promise.all(
          entryPoints.map((entryPoint) =>
            device.createComputePipelineAsync({
              layout: pipelineLayout,
              compute: { module: code, entryPoint },
            }),
          ),
        );
        return { layout, pipelines: new Map(entryPoints.map((name, index) => [name, pipelines[index]])) };
      });
    } catch (error) {
      const messages = errors.loss ? undefined : (await module?.getCompilationInfo())?.messages;
      return { failure: error as VxError, mistake: messages?.find(({ type }) => type === 'error') };
    }
  }
}
