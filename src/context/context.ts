// The public `Context`, which owns every object and is the way to graphs, immediate mode and kernels by name.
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

/** The options of `createContext`. */
export interface ContextOptions {
  /**
   * Where nodes run unless they choose for themselves. With `'auto'`, the default, a graph starts on the CPU, and
   * moves to the GPU if trials show that to be faster with the same results.
   */
  readonly target?: TargetChoice;
  /** How many threads share a stage, the calling one included. By default, one for each core. */
  readonly threads?: number;
  /** The application's own device, to run on instead of a new one. The context does not destroy it. */
  readonly device?: GPUDevice;
}

/** What a context holds at the moment. */
export interface ContextStats {
  /** The number of live objects, which `context.references()` lists. */
  readonly references: number;
  /** The heap bytes that its objects and verified graphs use. Scratch memory that is only cached is left out. */
  readonly cpuBytes: number;
  /** The GPU bytes that they use. */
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

/**
 * The starting point of every program: it owns the memory, the worker threads, the GPU device and every object. Make
 * one with `await createContext()`, and keep it for as long as you process images.
 *
 * Its `create…` methods, listed under {@link DataMaker}, make images and other data. `run()` applies one kernel at
 * once, `compile()` turns several into a function, and `createGraph()` gives a graph to build by hand. Releasing the
 * context frees everything that it owns.
 */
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

  /** What to favour in all its graphs. With `'low-power'`, runs do not use the worker threads. */
  get hint(): Hint {
    return this.#hint;
  }

  set hint(hint: Hint) {
    this.#hint = check(hintSchema, hint, 'The hint');
  }

  /** The number of threads that share the work, the calling one included. */
  get threads(): number {
    return this.scope.cpu.runtime.threads;
  }

  /** The GPU device, or `undefined` until one has been given or opened. */
  get device(): GPUDevice | undefined {
    return this.scope.gpu?.device;
  }

  /** Whether that device is a software adapter, which emulates a GPU on the CPU. */
  get hasSoftwareGpu(): boolean {
    return this.scope.gpu?.isSoftware ?? false;
  }

  /** The number of its objects and the memory that they use. */
  get stats(): ContextStats {
    return {
      references: this.references().length,
      cpuBytes: this.isFreed ? 0 : this.scope.heap.used - this.scope.plans.idleBytes,
      gpuBytes: (this.scope.gpu?.memory.bytes ?? 0) - this.scope.plans.idleGpuBytes,
    };
  }

  /** The kernels that can be looked up by name: the built-in ones, and those that you have registered. */
  get kernels(): AnyKernel[] {
    return this.#registry.all;
  }

  /** Lists its live objects, which helps to find a leak. */
  references(): Reference[] {
    return this.scope.references.all.filter(({ hidden }) => !hidden);
  }

  /** Creates an empty graph. Add nodes by calling kernels on it, as in `box3x3(graph, { input })`. */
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

  /** Saves graphs and objects, with their data, as bytes that `importObjects` reads. */
  exportObjects(items: readonly ExportItem[]): Promise<Uint8Array> {
    return exportObjects(this, items);
  }

  /** Recreates the graphs and objects that `exportObjects` saved. The graphs are returned verified. */
  importObjects(bytes: Uint8Array, options: ImportOptions = {}): Promise<Imported> {
    return importObjects(this, bytes, { ...options });
  }

  /** Sends a message to the `log` listeners of `source` and of the context. */
  log(message: string, status: LogEntry['status'] = 'VX_SUCCESS', source: Reference = this): void {
    announce([source], 'log', { source, status, message });
  }

  /**
   * Runs one kernel at once, with no graph to build, and returns its outputs by name. `using` on the result releases
   * the outputs that the call created.
   */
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
   * Turns a pipeline into an async function from named objects to named results, for any size and format that its
   * nodes take.
   *
   * `build` adds the nodes to a graph. It is called once for each new description of the inputs, and sees their sizes
   * and formats but not their contents. Calls of the function may overlap, and each gets its own results.
   */
  compile<Given extends object, Results extends NamedResults>(
    build: Build<Given, Results>,
    options: GraphOptions = {},
  ): CompiledFunction<Given, Results> {
    this.assertAlive();
    const checked = check(graphOptions, options, 'The options of a graph');
    return compile(build, this.scope, () => this.createGraph(checked));
  }

  /** Returns the built-in or registered kernel called `name`, and throws if there is none. */
  getKernel(name: string): AnyKernel {
    return this.#registry.find(name);
  }

  /** Registers a kernel under its name, so that graph files and `getKernel` can find it. */
  registerKernel(kernel: AnyKernel): void {
    this.assertAlive();
    this.#registry.add([kernel]);
  }

  /** Unregisters a kernel. Nodes that already use it go on working. */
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

/** Creates a context, which every other object belongs to. Release it with `release()` or `using` when you are done. */
export async function createContext(options: ContextOptions = {}): Promise<Context> {
  return new Context(await ContextScope.open(check(contextOptions, options, 'The options of a context')));
}
