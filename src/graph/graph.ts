// The public `Graph`: it holds nodes, and hands verifying and running them to the rest of this folder.
import { announce } from '../base/announce.js';
import { check, show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import type { Remains } from '../base/live-references.js';
import type { LogEntry, ReferenceEvents } from '../base/reference.js';
import { createData } from '../data/create.js';
import { DataObject } from '../data/data-object.js';
import { Delay } from '../data/delay.js';
import { KINDS, type ObjectKind } from '../data/kinds.js';
import { asObject, bind, objectsIn } from '../nodes/bind.js';
import type { AnyDefinition, Values } from '../nodes/definition.js';
import { Node } from '../nodes/node.js';
import { type Hint, hintSchema, type NodeOptions, nodeOptionsSchema } from '../nodes/options.js';
import type { StandsFor } from '../nodes/signature.js';
import type { Performance } from '../nodes/timing.js';
import type { Engine } from './engine.js';
import { Executor, type RunOrder, type RunResult } from './executor.js';
import { type Explanation, explain } from './explain.js';
import { saveGraph } from './file/save.js';
import type { GraphFile } from './file/schema.js';
import { GraphParameters, type Use } from './parameters.js';
import { Pipeline, type PipelineOptions } from './pipeline.js';
import type { Program } from './program.js';
import { type Frame, type StreamOptions, type StreamResult, stream } from './stream.js';
import { VirtualMaker } from './virtual-maker.js';

export interface GraphOptions {
  /** With `false`, each node is a stage of its own. The results are the same. */
  readonly fuse?: boolean;
  readonly name?: string;
}

export interface GraphEvents extends ReferenceEvents {
  log: [entry: LogEntry];
  verified: [graph: Graph];
  'node-complete': [node: Node];
  'node-error': [node: Node, error: VxError];
  /** A pipeline has finished with an object of this parameter. */
  'parameter-consumed': [graph: Graph, name: string];
  completed: [graph: Graph, result: RunResult];
  abandoned: [graph: Graph, result: RunResult];
  skipped: [graph: Graph, result: RunResult];
}

export type GraphState = 'unverified' | 'verified' | 'running' | RunResult['status'];

declare module '../base/reference.js' {
  interface Owners {
    graph: Graph;
  }
}

/** Nodes, and the virtual objects between them. */
export class Graph extends VirtualMaker {
  readonly kind = 'graph';
  /** @internal */
  declare readonly scope: Engine;
  /** @internal Whether the results of a run that fails are thrown away, as by `context.run`. */
  isTransient = false;
  /** @internal */
  readonly fuses: boolean;
  /** @internal The delays that it ages after each run. */
  readonly ageing = new Set<Delay>();
  readonly #nodes: Node[] = [];
  readonly #parameters = new GraphParameters();
  #scheduled: Promise<RunResult> | undefined;
  #hint: Hint = 'default';
  readonly #virtuals = new Set<DataObject>();
  readonly #kernelUses = new Map<string, number>();
  readonly #executor = new Executor(this);

  /** @internal */
  constructor(scope: Engine, fuses: boolean) {
    super(scope, 'user');
    this.fuses = fuses;
  }

  /** Its nodes, in the order made. */
  get nodes(): readonly Node[] {
    this.assertAlive();
    return [...this.#nodes];
  }

  get isVerified(): boolean {
    return this.#executor.program.isVerified;
  }

  /** A run that failed counts as abandoned. */
  get state(): GraphState {
    const { isBusy, outcome } = this.#executor;
    return !this.isVerified ? 'unverified' : isBusy ? 'running' : (outcome ?? 'verified');
  }

  get performance(): Performance {
    return this.#executor.performance;
  }

  /** What each of its own parameters is now, by name. */
  get parameters(): Readonly<Values> {
    return Object.fromEntries(
      [...this.#parameters.declared].map(([name, { node, parameter }]) => [name, node.parameters[parameter]]),
    );
  }

  get hint(): Hint {
    return this.#hint;
  }

  set hint(hint: Hint) {
    this.#hint = check(hintSchema, hint, 'The hint');
  }

  /** Makes a virtual object, or the one output of a node, an ordinary and readable one, and gives the caller a reference to it. */
  keep<O extends DataObject>(given: O | StandsFor<O>): O {
    this.assertAlive();
    const object = asObject(given) as O;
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

  /** Takes a node out, with the graph's parameters that stood for its own. */
  removeNode(node: Node): void {
    this.#assertOwns(node);
    this.invalidate();
    this.#nodes.splice(this.#nodes.indexOf(node), 1);
    this.#parameters.forget(node);
    node.tearDown();
    node.drop();
  }

  /** Offers a parameter of one of its nodes as the graph's own. Other nodes that use the same object go along with it. */
  addParameter(name: string, node: Node, parameter: string): void {
    this.#assertOwns(node);
    this.#parameters.add(name, { node, parameter });
  }

  /** The node and the parameter that one of its own parameters stands for. */
  getParameter(name: string): Use {
    return this.#parameters.find(name);
  }

  /** Gives one of its parameters another object or value. One with the description of the last keeps the graph verified. */
  setParameter(name: string, value: unknown): void {
    this.#parameters.find(name);
    this.#assertIdle();
    this.#parameters.set(name, asObject(value), this.nodes);
  }

  /** Ages `delay` after each run that completes or is skipped. */
  autoAge(delay: Delay): void {
    this.assertAlive();
    if (!(delay instanceof Delay) || delay.scope !== this.scope)
      throw new VxError(
        'VX_ERROR_INVALID_TYPE',
        `autoAge() takes a delay of the graph's context, not ${show(delay)}.`,
      );
    delay.assertAlive();
    if (delay.isReadOnly)
      throw new VxError(
        'VX_ERROR_NOT_SUPPORTED',
        `The ${delay.label} is an input of a compiled function, which cannot age it. Call age() after each call.`,
      );
    if (!this.ageing.has(delay)) this.ageing.add(delay.hold());
    this.#executor.forgetAccess();
    this.noteChange();
  }

  /** Checks the graph, infers its virtual objects, fuses, compiles and allocates. If nothing has changed, only with `again`. */
  async verify(options?: { readonly again?: boolean }): Promise<void> {
    this.assertAlive();
    if (options?.again) this.invalidate();
    await this.#executor.verify();
  }

  /** Runs the graph, verifying it first if need be. Calls that overlap are run in turn. */
  process(options?: { readonly signal?: AbortSignal }): Promise<RunResult> {
    return this.execute({ signal: options?.signal });
  }

  /** @internal */
  async execute(order: RunOrder): Promise<RunResult> {
    this.assertAlive();
    const { signal } = order;
    if (signal !== undefined && typeof signal?.addEventListener !== 'function') {
      throw new VxError(
        'VX_ERROR_INVALID_TYPE',
        `The signal of a run must be an AbortSignal, not ${show(signal)}.`,
      );
    }
    const result = await this.#executor.process(order);
    announce([this], result.status, this, result);
    return result;
  }

  /** Starts a run, whose result `wait()` gives. */
  schedule(options?: { readonly signal?: AbortSignal }): void {
    this.assertAlive();
    if (this.#scheduled)
      throw new VxError(
        'VX_ERROR_GRAPH_SCHEDULED',
        `The ${this.label} is scheduled already. Await wait() first.`,
      );
    this.#scheduled = this.process(options);
    this.#scheduled.catch(() => undefined);
  }

  async wait(): Promise<RunResult> {
    if (!this.#scheduled)
      throw new VxError('VX_FAILURE', `The ${this.label} has no run to wait for. Call schedule() first.`);
    try {
      return await this.#scheduled;
    } finally {
      this.#scheduled = undefined;
    }
  }

  /**
   * Runs it for each of `frames`, and gives the results in order. The next frame is fetched while one runs.
   * Without frames it is run until a run is abandoned, for a graph that has a source node.
   */
  stream(
    frames?: Iterable<Frame> | AsyncIterable<Frame>,
    options: StreamOptions = {},
  ): AsyncGenerator<StreamResult, void> {
    return stream(this, frames, options);
  }

  /** Gives its parameters queues, through which the caller's own objects pass without a copy. */
  createPipeline(options: PipelineOptions = {}): Pipeline {
    this.assertAlive();
    return new Pipeline(this, options);
  }

  /** The plan of a verified graph as plain data, with `code` the generated code too. */
  explain(options: { readonly code?: boolean } = {}): Explanation {
    this.assertAlive();
    const { binding, isStale, auto } = this.program;
    if (binding && !isStale) return explain(binding, options.code ?? false, auto.choice);
    throw new VxError('VX_ERROR_INVALID_GRAPH', `The ${this.label} has no plan yet. Await verify() first.`);
  }

  /** The graph as the contents of a graph file. */
  toJSON(): GraphFile {
    return saveGraph(this);
  }

  /** @internal */
  get program(): Program {
    return this.#executor.program;
  }

  /** @internal The objects that were made virtual in it, including those that were kept since. */
  get virtuals(): ReadonlySet<DataObject> {
    return this.#virtuals;
  }

  /** @internal */
  override get remains(): Remains {
    const { binding, spares } = this.program;
    return {
      ...super.remains,
      memory: [...spares, ...(binding ? [binding.memory] : [])],
      held: [...this.#virtuals, ...this.ageing],
    };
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
  addNode(definition: AnyDefinition, parameters: Values, options?: NodeOptions): Node {
    this.invalidate();
    if (this.#nodes.length >= LIMITS.nodes)
      throw new VxError('VX_ERROR_NO_RESOURCES', `A graph may have ${LIMITS.nodes} nodes.`);
    const checked =
      options === undefined ? {} : check(nodeOptionsSchema, options, `The options of ${definition.name}`);
    const values = bind(definition, parameters, { graph: this, ownership: 'held' });
    for (const value of Object.values(values)) this.adopt(value);
    const node = new Node(this, definition, values, checked).hold();
    const uses = (this.#kernelUses.get(definition.name) ?? 0) + 1;
    this.#kernelUses.set(definition.name, uses);
    node.name = checked.name ?? (uses === 1 ? definition.name : `${definition.name}#${uses}`);
    this.#nodes.push(node);
    return node;
  }

  /** @internal Holds those objects of a bound value that are virtual in it. */
  adopt(value: unknown): void {
    for (const object of objectsIn(value)) {
      if (object.graph !== this || object.view || object.container || this.#virtuals.has(object)) continue;
      this.#virtuals.add(object.hold());
      this.noteChange();
    }
  }

  /** @internal Before a change after which it must be verified again. */
  invalidate(): void {
    this.assertAlive();
    this.#assertIdle();
    this.#parameters.unlink();
    this.program.isChecked = false;
    this.#executor.forgetAccess();
    this.#executor.discard();
  }

  /** @internal After objects were exchanged for like ones. A run that is under way keeps its own. */
  markRebound(): void {
    this.program.isRebound = true;
    this.#executor.forgetAccess();
  }

  /** @internal After a change that only bears on the plan. A run that is under way keeps its own. */
  replan(): void {
    this.program.isStale = true;
    this.#executor.forgetAccess();
  }

  /** @internal A kept object keeps its size and format, since other graphs may rely on them. */
  forgetInferences(): void {
    for (const object of this.#virtuals) if (object.isVirtual) object.unresolve();
  }

  /** @internal */
  protected destroy(): void {
    this.#executor.discard();
    for (const object of [...this.#nodes, ...this.#virtuals, ...this.ageing]) object.drop();
  }

  #assertOwns(node: Node): void {
    if (!this.nodes.includes(node))
      throw new VxError('VX_ERROR_INVALID_NODE', `The ${this.label} has no ${show(node)}.`);
  }

  #assertIdle(): void {
    if (!this.#executor.isBusy) return;
    throw new VxError(
      'VX_ERROR_GRAPH_SCHEDULED',
      `The ${this.label} cannot be changed while it runs. Await process() first.`,
    );
  }
}
