import * as z from 'zod';
import { type ArrayDescription, arrayKind, type VxArray } from '../data/array.js';
import {
  type Convolution,
  type ConvolutionContents,
  type ConvolutionDescription,
  convolutionKind,
} from '../data/convolution.js';
import { createData, createFilled, createInMemory } from '../data/create.js';
import type { DataObject, Home } from '../data/data-object.js';
import { type Delay, delayKind } from '../data/delay.js';
import { type Distribution, type DistributionDescription, distributionKind } from '../data/distribution.js';
import type { Elements } from '../data/element-data.js';
import type { Format } from '../data/format.js';
import { type Image, type ImageDescription, imageKind } from '../data/image.js';
import type { ItemDescription, ItemType, NewItem } from '../data/item.js';
import { type Lut, type LutDescription, type LutType, lutKind } from '../data/lut.js';
import { type Matrix, type MatrixDescription, type MatrixType, matrixKind } from '../data/matrix.js';
import {
  type MultidimensionalTable,
  type MultidimensionalTableDescription,
  multidimensionalTableKind,
} from '../data/multidimensional-table.js';
import { type ObjectArray, objectArrayKind, type SliceOptions } from '../data/object-array.js';
import type { MemoryPlane } from '../data/outer-memory.js';
import { createPattern, type PatternDescription } from '../data/pattern.js';
import { type Pyramid, type PyramidDescription, pyramidKind } from '../data/pyramid.js';
import { type Remap, type RemapDescription, remapKind } from '../data/remap.js';
import { type Scalar, scalarKind } from '../data/scalar.js';
import { createSparse, type Sparse, type SparseOptions, type SparseType } from '../data/sparse.js';
import { type Tensor, type TensorDescription, type TensorType, tensorKind } from '../data/tensor.js';
import {
  type Threshold,
  type ThresholdDescription,
  type ThresholdValues,
  thresholdKind,
} from '../data/threshold.js';
import { type UserData, type UserDataDescription, userDataKind } from '../data/user-data.js';
import { type ExportItem, exportObjects } from '../graph/export/export.js';
import { type Imported, type ImportOptions, importObjects } from '../graph/export/import.js';
import { type LoadedGraph, type LoadOptions, loadGraph } from '../graph/file/load.js';
import { Graph, type GraphEvents, type GraphOptions } from '../graph/graph.js';
import type { AnyKernel, Inputs, Outputs, Values } from '../kernels/definition.js';
import type { Checked, Kernel, KernelArguments, KernelOutputs } from '../kernels/signature.js';
import { runOnce } from '../nodes/immediate.js';
import { type Hint, hintSchema, type NodeOptions, targetSchema } from '../nodes/options.js';
import { CpuRuntime } from '../targets/cpu/runtime.js';
import { GpuRuntime } from '../targets/gpu/runtime.js';
import { announce } from './announce.js';
import { check, wholeNumber } from './checks.js';
import { LIMITS } from './limits.js';
import { EmittingReference, type LogEntry, type Reference } from './reference.js';
import { Registry } from './registry.js';
import { Scope, type TargetChoice } from './scope.js';

export interface ContextOptions {
  readonly target?: TargetChoice;
  /** How many threads share a stage, the calling one included. By default, one for each core. */
  readonly threads?: number;
  /** The application's own device, to run on instead of a new one. The context does not destroy it. */
  readonly device?: GPUDevice;
}

export interface ContextStats {
  readonly references: number;
  readonly cpuBytes: number;
  readonly gpuBytes: number;
}

type Named = { readonly name?: string };
type InMemory = Named & { readonly planes: readonly MemoryPlane[] };
type Filled = Named & { readonly data?: Elements };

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

/** Owns the memory, the threads and every object. Releasing it frees them all. */
export class Context extends EmittingReference<GraphEvents> {
  readonly kind = 'context';
  readonly #registry = new Registry();
  #hint: Hint = 'default';

  /** @internal */
  constructor(scope: Scope) {
    super(scope, 'user');
    scope.references.delete(this);
    scope.context = this;
  }

  get hint(): Hint {
    return this.#hint;
  }

  set hint(hint: Hint) {
    this.#hint = check(hintSchema, hint, 'The hint');
  }

  get threads(): number {
    return this.scope.cpu.threads;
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
      cpuBytes: this.isFreed ? 0 : this.scope.cpu.heap.used,
      gpuBytes: this.scope.gpu?.bytes ?? 0,
    };
  }

  /** The kernels that it knows by name. */
  get kernels(): AnyKernel[] {
    return this.#registry.all;
  }

  /** The live objects, to find a leak. */
  references(): Reference[] {
    return [...this.scope.references].filter(({ hidden }) => !hidden);
  }

  /** A new image: of zeros, or with `data`, whose rows are tightly packed and whose planes follow each other. */
  createImage<F extends Format>(
    options: ImageDescription<F> & Named & { readonly data?: ArrayLike<number> },
  ): Image<F> {
    return createFilled(imageKind, this.#home, options) as Image<F>;
  }

  /** An image whose pixels live in the caller's own arrays, one for each plane. Runs read and write those arrays. */
  createImageFromMemory<F extends Format>(options: ImageDescription<F> & InMemory): Image<F> {
    return createInMemory(imageKind, this.#home, options) as Image<F>;
  }

  /** The same for a tensor, which has one plane: a row for each run of its first dimension. */
  createTensorFromMemory<T extends TensorType>(options: TensorDescription<T> & InMemory): Tensor<T> {
    return createInMemory(tensorKind, this.#home, options) as Tensor<T>;
  }

  /** A read-only image with one `value` throughout: a number, or one for each channel. */
  createUniformImage<F extends Format>(
    options: ImageDescription<F> & Named & { readonly value: number | readonly number[] },
  ): Image<F> {
    const { value, ...description } = { ...options };
    const image = createData(imageKind, this.#home, description) as Image<F>;
    try {
      image.makeUniform(value);
      return image;
    } catch (error) {
      image.free();
      throw error;
    }
  }

  createScalar<T extends ItemType>(
    type: T,
    value?: NewItem<T>,
    options?: Named & Pick<ItemDescription, 'typeName'>,
  ): Scalar<T> {
    const itemSize = type === 'bytes' ? (value as Uint8Array | undefined)?.length : undefined;
    return createData(scalarKind, this.#home, { ...options, type, itemSize }, value) as Scalar<T>;
  }

  createConvolution(options: ConvolutionDescription & ConvolutionContents & Named): Convolution {
    const { coefficients, scale, ...description } = { ...options };
    return createData(convolutionKind, this.#home, description, { coefficients, scale });
  }

  /** A threshold from U8 to U8 unless it says otherwise; a range if it has `lower` or `upper`. */
  createThreshold(options: Partial<ThresholdDescription> & ThresholdValues & Named = {}): Threshold {
    const { value, lower, upper, trueValue, falseValue, ...rest } = { ...options };
    const type = (lower ?? upper) === undefined ? 'binary' : 'range';
    const description = { type, inputFormat: 'U8', outputFormat: 'U8', ...rest };
    return createData(thresholdKind, this.#home, description, { value, lower, upper, trueValue, falseValue });
  }

  createArray<T extends ItemType>(
    options: ArrayDescription<T> & Named & { readonly data?: ArrayLike<NewItem<T>> },
  ): VxArray<T> {
    return createFilled(arrayKind, this.#home, options) as VxArray<T>;
  }

  /** A new tensor, whose first dimension varies fastest: of zeros, or with `data`. */
  createTensor<T extends TensorType>(options: TensorDescription<T> & Filled): Tensor<T> {
    return createFilled(tensorKind, this.#home, options) as Tensor<T>;
  }

  /** A new matrix: of zeros, or with `data`, row by row. */
  createMatrix<T extends MatrixType>(options: MatrixDescription<T> & Filled): Matrix<T> {
    return createFilled(matrixKind, this.#home, options) as Matrix<T>;
  }

  /** A U8 mask of 255 and 0, as `nonLinearFilter` takes. Its origin is its centre unless given. */
  createMatrixFromPattern(options: PatternDescription & Named): Matrix<'U8'> {
    return createPattern(this.#home, options);
  }

  /** A new sparse matrix, which shares the parts that are tensors and copies the others. */
  createSparse<T extends SparseType = never, Values extends SparseOptions<T>['values'] = Tensor<T>>(
    options: SparseOptions<T> & { readonly values: Values },
  ): Sparse<[T] extends [never] ? (Values extends Float64Array ? 'F64' : 'F32') : T> {
    return createSparse(this.#home, options) as never;
  }

  createLut<T extends LutType>(options: LutDescription<T> & Filled): Lut<T> {
    return createFilled(lutKind, this.#home, options) as Lut<T>;
  }

  createDistribution(options: DistributionDescription & Filled): Distribution {
    return createFilled(distributionKind, this.#home, options);
  }

  createRemap(options: RemapDescription & Filled): Remap {
    return createFilled(remapKind, this.#home, options);
  }

  /** A table for `multidimensionalLookup`: of zeros, or with `data`. */
  createMultidimensionalTable(options: MultidimensionalTableDescription & Filled): MultidimensionalTable {
    return createFilled(multidimensionalTableKind, this.#home, options);
  }

  createPyramid<F extends Format>(options: PyramidDescription<F> & Named): Pyramid<F> {
    return createData(pyramidKind, this.#home, options) as Pyramid<F>;
  }

  createUserData(options: UserDataDescription & Filled): UserData {
    return createFilled(userDataKind, this.#home, options);
  }

  /** `count` new objects with the kind and description of `exemplar`, but not its contents. */
  createObjectArray<O extends DataObject>(exemplar: O, count: number): ObjectArray<O> {
    return (createData(objectArrayKind, this.#home, { count }) as ObjectArray<O>).populate(exemplar, count);
  }

  /** `count` images that are views of the slices of a tensor of three dimensions. */
  createObjectArrayFromTensor(tensor: Tensor, options: SliceOptions): ObjectArray<Image> {
    return (
      createData(objectArrayKind, this.#home, { count: options?.count }) as ObjectArray<Image>
    ).populateFrom(tensor, options);
  }

  /** A ring of `slots` new objects like `exemplar`. */
  createDelay<O extends DataObject>(exemplar: O, slots: number): Delay<O> {
    return (createData(delayKind, this.#home, { slots }) as Delay<O>).populate(exemplar, slots);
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
    return loadGraph(this, json, options);
  }

  /** Graphs and objects, with their data, as the bytes of an export. */
  exportObjects(items: readonly ExportItem[]): Promise<Uint8Array> {
    return exportObjects(this, items);
  }

  /** Makes again what `exportObjects` was given. The graphs come verified. */
  importObjects(bytes: Uint8Array, options: ImportOptions = {}): Promise<Imported> {
    return importObjects(this, bytes, options);
  }

  /** Tells the `log` listeners of `source`, if it has that event, and those of the context. */
  log(message: string, status: LogEntry['status'] = 'VX_SUCCESS', source: Reference = this): void {
    announce([source], 'log', { source, status, message });
  }

  /** Immediate mode: runs one node now, and gives its outputs by name. */
  async run<I extends Inputs, O extends Outputs, const A extends KernelArguments<I, O>>(
    kernel: Kernel<I, O>,
    parameters: A & Checked<I & O, A>,
    options?: NodeOptions,
  ): Promise<KernelOutputs<O, A>> {
    return (await runOnce(this.createGraph(), kernel, parameters as Values, options)) as KernelOutputs<O, A>;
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

  /** @internal Graphs go first, so that a kernel's teardown still finds its data. */
  protected destroy(): void {
    const references = [...this.scope.references];
    for (const reference of references) if (reference.kind === 'graph') reference.free();
    for (const reference of references) reference.free();
    this.scope.gpu?.close();
    this.scope.cpu.close(this.scope.activities.size === 0);
  }

  get #home(): Home {
    return { scope: this.scope, ownership: 'user' };
  }
}

export async function createContext(options: ContextOptions = {}): Promise<Context> {
  const { target = 'auto', threads, device } = check(contextOptions, options, 'The options of a context');
  const gpu = device ? new GpuRuntime(device, false) : target === 'gpu' ? await GpuRuntime.open() : undefined;
  const scope = new Scope(await CpuRuntime.open(threads), target);
  scope.gpu = gpu;
  return new Context(scope);
}
