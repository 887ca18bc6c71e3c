import * as z from 'zod';
import { announce } from '../base/announce.js';
import { check, wholeNumber } from '../base/checks.js';
import { LIMITS } from '../base/limits.js';
import type { LogEntry, Reference } from '../base/reference.js';
import { type Build, type CompiledFunction, compile, type NamedResults } from '../graph/compiled.js';
import { Graph, type GraphOptions } from '../graph/graph.js';
import { runOnce } from '../graph/immediate.js';
import type { AnyKernel, Inputs, Outputs, Values } from '../nodes/definition.js';
import {
  type Hint,
  hintSchema,
  type NodeOptions,
  type TargetChoice,
  targetSchema,
} from '../nodes/options.js';
import type { Checked, Kernel, KernelArguments, KernelOutputs } from '../nodes/signature.js';
import { DataMaker } from './data-maker.js';
import { type ExportItem, exportObjects } from './export/export.js';
import { type Imported, type ImportOptions, importObjects } from './export/import.js';
import { type LoadedGraph, type LoadOptions, loadGraph } from './file/load.js';
import { Registry } from './registry.js';
import { ContextScope } from './scope.js';

export interface ContextOptions {
  readonly target?: TargetChoice;
  /** How many threads share a stage, the calling one included. By default, one for each core. */
  readonly threads?: number;
  /** The application's own device, to run on instead of a new one. The context does not destroy it. */
  readonly device?: GPUDevice;
}

export interface ContextStats {
  readonly references: number;
  /** What its objects and verified graphs take of the heap. Scratch that is only cached is left out. */
  readonly cpuBytes: number;
  /** The same on the GPU. */
  readonly gpuBytes: number;
}

const contextOptions = z.strictObject({
  target: targetSchema.optional(),
  threads: wholeNumber(1, LIMITS.threads).optional(),
  device: z
    .custom<GPUDevice>((value) => typeof (value as GPUDevice)?.createBuffer === 'function', {
      error: 'a GPUDevice',
    })
    .optional(),
});
const graphOptions = z.strictObject({
  fuse: z.boolean({ error: 'true or false' }).optional(),
  name: z.string({ error: 'a string' }).optional(),
});

declare module '../base/reference.js' {
  interface Owners {
    context: Context;
  }
}

/** Owns the memory, the threads and every object. Releasing it frees them all. */
export class Context extends DataMaker {
  readonly kind = 'context';
  /** @internal */
  declare readonly scope: ContextScope;
  readonly #registry = new Registry();
  #hint: Hint = 'default';

  /** @internal */
  constructor(scope: ContextScope) {
    super(scope, 'user');
    scope.references.delete(this);
    scope.context = this;
    scope.cpu.runtime.owner = this;
  }

  get hint(): Hint {
    return this.#hint;
  }

  set hint(hint: Hint) {
    this.#hint = check(hintSchema, hint, 'The hint');
  }

  get threads(): number {
    return this.scope.cpu.runtime.threads;
  }

  /** The GPU device, if it has one so far. */
  get device(): GPUDevice | undefined {
    return this.scope.gpu?.device;
  }

  /** Whether that device only imitates a GPU, on the CPU. */
  get hasSoftwareGpu(): boolean {
    return this.scope.gpu?.isSoftware ?? false;
  }

  get stats(): ContextStats {
    return {
      references: this.references().length,
      cpuBytes: this.isFreed ? 0 : this.scope.heap.used - this.scope.plans.idleBytes,
      gpuBytes: (this.scope.gpu?.memory.bytes ?? 0) - this.scope.plans.idleGpuBytes,
    };
  }

  /** The kernels that it knows by name. */
  get kernels(): AnyKernel[] {
    return this.#registry.all;
  }

  /** The live objects, to find a leak. */
  references(): Reference[] {
    return this.scope.references.all.filter(({ hidden }) => !hidden);
  }

  createGraph(options: GraphOptions = {}): Graph {
    this.assertAlive();
    const { fuse = true, name = '' } = check(graphOptions, options, 'The options of a graph');
    const graph = new Graph(this.scope, fuse);
    graph.name = name;
    return graph;
  }

  /** Builds a graph from a graph file: its text, or what `toJSON()` gave. */
  loadGraph(json: unknown, options: LoadOptions = {}): LoadedGraph {
    return loadGraph(this, json, { ...options });
  }

  /** Graphs and objects, with their data, as the bytes of an export. */
  exportObjects(items: readonly ExportItem[]): Promise<Uint8Array> {
    return exportObjects(this, items);
  }

  /** Makes again what `exportObjects` was given. The graphs come verified. */
  importObjects(bytes: Uint8Array, options: ImportOptions = {}): Promise<Imported> {
    return importObjects(this, bytes, { ...options });
  }

  /** Tells the `log` listeners of `source`, if it has that event, and those of the context. */
  log(message: string, status: LogEntry['status'] = 'VX_SUCCESS', source: Reference = this): void {
    announce([source], 'log', { source, status, message });
  }

  /** Immediate mode: runs one node now, and gives its outputs by name. Disposing of the result releases those that it made. */
  async run<I extends Inputs, O extends Outputs, const A extends KernelArguments<I, O>>(
    kernel: Kernel<I, O>,
    parameters: A & Checked<I & O, A>,
    options?: NodeOptions,
  ): Promise<KernelOutputs<O, A> & Disposable> {
    this.assertAlive();
    return (await runOnce(
      new Graph(this.scope, true),
      kernel,
      parameters as Values,
      options,
    )) as KernelOutputs<O, A> & Disposable;
  }

  /**
   * A pipeline as a function from named objects to named results, for any size and format that its nodes take.
   * `build` sees descriptions, not contents, and is called once for each. Calls may overlap, and each gets its own results.
   */
  compile<Given extends object, Results extends NamedResults>(
    build: Build<Given, Results>,
    options: GraphOptions = {},
  ): CompiledFunction<Given, Results> {
    this.assertAlive();
    const checked = check(graphOptions, options, 'The options of a graph');
    return compile(build, this.scope, () => this.createGraph(checked));
  }

  /** The kernel that it knows by `name`. */
  getKernel(name: string): AnyKernel {
    return this.#registry.find(name);
  }

  /** Makes a kernel known by name, to graph files too. */
  registerKernel(kernel: AnyKernel): void {
    this.assertAlive();
    this.#registry.add([kernel]);
  }

  /** Takes a registered kernel's name away again. Its nodes go on working. */
  removeKernel(kernel: AnyKernel): void {
    this.#registry.remove(kernel);
  }

  /** Registers every kernel that a module exports. */
  loadKernels(module: object): void {
    this.assertAlive();
    this.#registry.load(module);
  }

  /** @internal */
  protected destroy(): void {
    this.scope.close();
  }
}

export async function createContext(options: ContextOptions = {}): Promise<Context> {
  return new Context(await ContextScope.open(check(contextOptions, options, 'The options of a context')));
}
