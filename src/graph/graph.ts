import { announce } from '../context/announce.js';
import { check, show } from '../context/checks.js';
import { VxError } from '../context/error.js';
import { LIMITS } from '../context/limits.js';
import { EmittingReference, type LogEntry, type ReferenceEvents } from '../context/reference.js';
import type { Scope } from '../context/scope.js';
import type { ArrayDescription, VxArray } from '../data/array.js';
import type { Convolution, ConvolutionDescription } from '../data/convolution.js';
import { createData } from '../data/create.js';
import { DataObject } from '../data/data-object.js';
import type { Distribution, DistributionDescription } from '../data/distribution.js';
import type { Format } from '../data/format.js';
import type { Image, ImageDescription } from '../data/image.js';
import type { ItemDescription, ItemType } from '../data/item.js';
import { KINDS, type ObjectKind } from '../data/kinds.js';
import type { Lut, LutDescription, LutType } from '../data/lut.js';
import type { Matrix, MatrixDescription, MatrixType } from '../data/matrix.js';
import type { ObjectArray } from '../data/object-array.js';
import type { Pyramid, PyramidDescription } from '../data/pyramid.js';
import type { Remap, RemapDescription } from '../data/remap.js';
import type { Scalar } from '../data/scalar.js';
import type { Tensor, TensorDescription, TensorType } from '../data/tensor.js';
import type { Threshold, ThresholdDescription } from '../data/threshold.js';
import type { UserData, UserDataDescription } from '../data/user-data.js';
import type { AnyDefinition, Values } from '../kernels/definition.js';
import { bind } from '../nodes/bind.js';
import { Node } from '../nodes/node.js';
import { type NodeOptions, nodeOptionsSchema } from '../nodes/options.js';
import { Executor, type RunResult } from './executor.js';
import { type Explanation, explain } from './explain.js';
import { saveGraph } from './file/save.js';
import type { GraphFile } from './file/schema.js';

export interface GraphOptions {
  /** With `false`, each node is a stage of its own. The results are the same. */
  readonly fuse?: boolean;
  readonly name?: string;
}

export interface GraphEvents extends ReferenceEvents {
  log: [entry: LogEntry];
  verified: [graph: Graph];
  'node-complete': [node: Node];
  completed: [graph: Graph, result: RunResult];
  abandoned: [graph: Graph, result: RunResult];
}

type Virtual<Description> = Partial<Description> & { readonly name?: string };

/** Nodes, and the virtual objects between them. */
export class Graph extends EmittingReference<GraphEvents> {
  readonly kind = 'graph';
  /** @internal */
  readonly fuses: boolean;
  readonly #nodes: Node[] = [];
  /** The objects that were made virtual in it, including those that were kept since. */
  readonly #virtuals = new Set<DataObject>();
  readonly #kernelUses = new Map<string, number>();
  readonly #executor = new Executor(this);

  /** @internal */
  constructor(scope: Scope, fuses: boolean) {
    super(scope, 'user');
    this.fuses = fuses;
  }

  /** Its nodes, in the order made. */
  get nodes(): readonly Node[] {
    this.assertAlive();
    return [...this.#nodes];
  }

  get isVerified(): boolean {
    return !this.#executor.stale && this.#executor.program !== undefined;
  }

  createVirtualImage<F extends Format = Format>(description: Virtual<ImageDescription<F>> = {}): Image<F> {
    return this.createVirtual('image', description) as Image<F>;
  }

  createVirtualScalar<T extends ItemType = ItemType>(type?: T | Virtual<ItemDescription<T>>): Scalar<T> {
    return this.createVirtual('scalar', typeof type === 'object' ? type : { type }) as Scalar<T>;
  }

  createVirtualConvolution(description: Virtual<ConvolutionDescription> = {}): Convolution {
    return this.createVirtual('convolution', description) as Convolution;
  }

  createVirtualThreshold(description: Virtual<ThresholdDescription> = {}): Threshold {
    return this.createVirtual('threshold', description) as Threshold;
  }

  createVirtualArray<T extends ItemType = ItemType>(
    description: Virtual<ArrayDescription<T>> = {},
  ): VxArray<T> {
    return this.createVirtual('array', description) as VxArray<T>;
  }

  createVirtualTensor<T extends TensorType = TensorType>(
    description: Virtual<TensorDescription<T>> = {},
  ): Tensor<T> {
    return this.createVirtual('tensor', description) as Tensor<T>;
  }

  createVirtualMatrix<T extends MatrixType = MatrixType>(
    description: Virtual<MatrixDescription<T>> = {},
  ): Matrix<T> {
    return this.createVirtual('matrix', description) as Matrix<T>;
  }

  createVirtualLut<T extends LutType = LutType>(description: Virtual<LutDescription<T>> = {}): Lut<T> {
    return this.createVirtual('lut', description) as Lut<T>;
  }

  createVirtualPyramid<F extends Format = Format>(
    description: Virtual<PyramidDescription<F>> = {},
  ): Pyramid<F> {
    return this.createVirtual('pyramid', description) as Pyramid<F>;
  }

  createVirtualDistribution(description: Virtual<DistributionDescription> = {}): Distribution {
    return this.createVirtual('distribution', description) as Distribution;
  }

  createVirtualRemap(description: Virtual<RemapDescription> = {}): Remap {
    return this.createVirtual('remap', description) as Remap;
  }

  createVirtualUserData(description: Virtual<UserDataDescription> = {}): UserData {
    return this.createVirtual('userData', description) as UserData;
  }

  createVirtualObjectArray<O extends DataObject>(exemplar: O, count: number): ObjectArray<O> {
    return (this.createVirtual('objectArray', { count }) as ObjectArray<O>).populate(exemplar, count);
  }

  /** Makes a virtual object an ordinary, readable one, and gives the caller a reference to it. */
  keep<O extends DataObject>(object: O): O {
    this.assertAlive();
    if (!(object instanceof DataObject)) {
      throw new VxError(
        'VX_ERROR_INVALID_TYPE',
        `keep() takes a data object, such as a node's output, not ${show(object)}.`,
      );
    }
    object.assertAlive();
    if (object.isVirtual) {
      if (object.graph !== this)
        throw new VxError('VX_ERROR_INVALID_SCOPE', `The ${object.label} is virtual in another graph.`);
      this.#assertIdle();
      this.#executor.discard();
      object.materialise();
    }
    return object.retain();
  }

  /** Checks the graph, infers its virtual objects, fuses, compiles and allocates. */
  async verify(): Promise<void> {
    this.assertAlive();
    await this.#executor.verify();
  }

  /** Runs the graph, verifying it first if need be. Calls that overlap are run in turn. */
  async process(options?: { readonly signal?: AbortSignal }): Promise<RunResult> {
    this.assertAlive();
    const signal = options?.signal;
    if (signal !== undefined && typeof signal?.addEventListener !== 'function') {
      throw new VxError(
        'VX_ERROR_INVALID_TYPE',
        `The signal of a run must be an AbortSignal, not ${show(signal)}.`,
      );
    }
    const result = await this.#executor.process(signal);
    announce([this], result.status, this, result);
    return result;
  }

  /** The plan of a verified graph as plain data, with `code` the generated code too. */
  explain(options: { readonly code?: boolean } = {}): Explanation {
    this.assertAlive();
    const { program, stale } = this.#executor;
    if (program && !stale) return explain(program, options.code ?? false);
    throw new VxError('VX_ERROR_INVALID_GRAPH', `The ${this.label} has no plan yet. Await verify() first.`);
  }

  /** The graph as the contents of a graph file. */
  toJSON(): GraphFile {
    return saveGraph(this);
  }

  /** @internal */
  createVirtual(kind: ObjectKind, description: object): DataObject {
    this.assertAlive();
    const object = createData(
      KINDS[kind],
      { scope: this.scope, graph: this, ownership: 'held' },
      description,
    );
    this.adopt(object);
    return object;
  }

  /** @internal */
  addNode(definition: AnyDefinition, parameters: Values, options: NodeOptions = {}): Node {
    this.invalidate();
    if (this.#nodes.length >= LIMITS.nodes)
      throw new VxError('VX_ERROR_NO_RESOURCES', `A graph may have ${LIMITS.nodes} nodes.`);
    const checked = check(nodeOptionsSchema, options, `The options of ${definition.name}`);
    const values = bind(definition, parameters, { graph: this, ownership: 'held' });
    for (const value of Object.values(values)) this.adopt(value);
    const node = new Node(this, definition, values, checked).hold();
    const uses = (this.#kernelUses.get(definition.name) ?? 0) + 1;
    this.#kernelUses.set(definition.name, uses);
    node.name = checked.name ?? (uses === 1 ? definition.name : `${definition.name}#${uses}`);
    this.#nodes.push(node);
    return node;
  }

  /** @internal Holds `value` if it is one of its virtual objects. */
  adopt(value: unknown): void {
    if (
      value instanceof DataObject &&
      value.graph === this &&
      !value.view &&
      !value.container &&
      !this.#virtuals.has(value)
    )
      this.#virtuals.add(value.hold());
  }

  /** @internal Before a change after which it must be verified again. */
  invalidate(): void {
    this.assertAlive();
    this.#assertIdle();
    this.#executor.dependencies = undefined;
    this.#executor.discard();
  }

  /** @internal After a change that only bears on the plan. A run that is under way keeps its own. */
  replan(): void {
    this.#executor.stale = true;
  }

  /** @internal A kept object keeps its size and format, since other graphs may rely on them. */
  forgetInferences(): void {
    for (const object of this.#virtuals) if (object.isVirtual) object.unresolve();
  }

  /** @internal */
  protected destroy(): void {
    this.#executor.discard();
    for (const object of [...this.#nodes, ...this.#virtuals]) object.drop();
  }

  #assertIdle(): void {
    if (!this.#executor.isBusy) return;
    throw new VxError(
      'VX_ERROR_GRAPH_SCHEDULED',
      `The ${this.label} cannot be changed while it runs. Await process() first.`,
    );
  }
}
