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

/** The options of `context.createGraph` and `context.compile`. */
export interface GraphOptions {
  /**
   * Whether neighbouring nodes may be fused into one pass over the image: by default they may. The results are the
   * same either way.
   */
  readonly fuse?: boolean;
  /** A name for messages and graph files. */
  readonly name?: string;
}

/** The events of a graph, with the arguments of their listeners. Its context emits them too. */
export interface GraphEvents extends ReferenceEvents {
  /** A warning, a failure of `verify()`, or a message from `log()`. */
  log: [entry: LogEntry];
  /** The graph has been verified. */
  verified: [graph: Graph];
  /** A node has run. */
  'node-complete': [node: Node];
  /** A node has failed. */
  'node-error': [node: Node, error: VxError];
  /** A pipeline has finished with an object of this parameter. */
  'parameter-consumed': [graph: Graph, name: string];
  /** A run has reached its end. */
  completed: [graph: Graph, result: RunResult];
  /** A run was ended early, as by a callback that returned `'abandon'`. */
  abandoned: [graph: Graph, result: RunResult];
  /** A run has ended after a callback returned `'skip'`. */
  skipped: [graph: Graph, result: RunResult];
}

/** Whether a graph is verified or running, or else how its last run ended. */
export type GraphState = 'unverified' | 'verified' | 'running' | RunResult['status'];

declare module '../base/reference.js' {
  interface Owners {
    graph: Graph;
  }
}

/**
 * A set of nodes that is checked, optimised and compiled once, and then run any number of times. Make one with
 * `context.createGraph()`, and add a node by calling a kernel on it: `box3x3(graph, { input })`.
 *
 * An output that you do not supply is virtual: it may be fused away and never stored. Pass those that you want to read
 * to `keep()`, and then `await process()`. To run again on other data, write to the input objects, or use `stream()`.
 */
export class Graph extends VirtualMaker {
  readonly kind = 'graph';
  /** @internal */
  declare readonly scope: Engine;
  /** @internal Whether the results of a failed run are discarded, as by `context.run`. */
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

  /** Its nodes, in the order in which they were added. */
  get nodes(): readonly Node[] {
    this.assertAlive();
    return [...this.#nodes];
  }

  /** Whether it has been verified since it last changed. */
  get isVerified(): boolean {
    return this.#executor.program.isVerified;
  }

  /** Whether it is verified or running, or else how its last run ended. A run that failed counts as abandoned. */
  get state(): GraphState {
    const { isBusy, outcome } = this.#executor;
    return !this.isVerified ? 'unverified' : isBusy ? 'running' : (outcome ?? 'verified');
  }

  /** The number of its runs so far, and their times. */
  get performance(): Performance {
    return this.#executor.performance;
  }

  /** The current value of each graph parameter, by name. See `addParameter`. */
  get parameters(): Readonly<Values> {
    return Object.fromEntries(
      [...this.#parameters.declared].map(([name, { node, parameter }]) => [name, node.parameters[parameter]]),
    );
  }

  /** What to favour in its runs. With `'low-power'`, they do not use the worker threads. */
  get hint(): Hint {
    return this.#hint;
  }

  set hint(hint: Hint) {
    this.#hint = check(hintSchema, hint, 'The hint');
  }

  /**
   * Makes a virtual object (or a node's only output) an ordinary one, which can be read after a run. Call it before
   * `process()`. It returns the object, with a reference for you to release.
   */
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

  /** Removes a node, and any graph parameters that refer to it. */
  removeNode(node: Node): void {
    this.#assertOwns(node);
    this.invalidate();
    this.#nodes.splice(this.#nodes.indexOf(node), 1);
    this.#parameters.forget(node);
    node.tearDown();
    node.drop();
  }

  /**
   * Exposes a node's parameter as the graph parameter `name`. Setting it also changes other nodes' uses of the same
   * object.
   */
  addParameter(name: string, node: Node, parameter: string): void {
    this.#assertOwns(node);
    this.#parameters.add(name, { node, parameter });
  }

  /** Returns the node, and the name of its parameter, that a graph parameter refers to. */
  getParameter(name: string): Use {
    return this.#parameters.find(name);
  }

  /**
   * Gives a graph parameter another object or value. An object with the same description as the last keeps the graph
   * verified.
   */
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

  /**
   * Checks the graph, infers the sizes and formats of its virtual objects, and fuses, compiles and allocates it. It
   * does nothing if the graph has not changed, unless `again` is set. `process()` calls it when needed.
   */
  async verify(options?: { readonly again?: boolean }): Promise<void> {
    this.assertAlive();
    if (options?.again) this.invalidate();
    await this.#executor.verify();
  }

  /** Runs the graph, verifying it first if needed. Calls that overlap run one after another. */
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

  /** Waits for the run that `schedule()` started, and returns its result. */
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

  /** Creates queues for the graph parameters, through which your own objects pass without a copy. */
  createPipeline(options: PipelineOptions = {}): Pipeline {
    this.assertAlive();
    return new Pipeline(this, options);
  }

  /**
   * Describes how a verified graph runs: its stages, their targets and their times. With `code`, it adds the generated
   * code.
   */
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

  /** @internal Call before a change that needs a new verification. */
  invalidate(): void {
    this.assertAlive();
    this.#assertIdle();
    this.#parameters.unlink();
    this.program.isChecked = false;
    this.#executor.forgetAccess();
    this.#executor.discard();
  }

  /**
   * @internal Call after objects were replaced by others of the same description. A run that is under way keeps the
   * old ones.
   */
  markRebound(): void {
    this.program.isRebound = true;
    this.#executor.forgetAccess();
  }

  /** @internal Call after a change that needs a new plan but no new check. A run that is under way keeps the old plan. */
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
