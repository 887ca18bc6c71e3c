// A node: its parameters, its options and its callback, and the life cycle of its kernel's state.
import * as z from 'zod';
import { announce } from '../base/announce.js';
import { check, show } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import type { Remains } from '../base/live-references.js';
import type { Owner, Reference } from '../base/reference.js';
import { EmittingReference, type LogEntry, type ReferenceEvents } from '../base/reference.js';
import { DataObject } from '../data/data-object.js';
import { Delay } from '../data/delay.js';
import type { DataScope } from '../data/scope.js';
import { type Border, borderSchema } from '../shape/border.js';
import { bindOne, mapObjects, objectsIn, objectsOf, soleOutputOf, unbind } from './bind.js';
import type { AnyDefinition, Values } from './definition.js';
import type { TargetChoice } from './options.js';
import { type NodeOptions, targetSchema } from './options.js';
import { containerOf, replicate } from './replicas.js';
import { NodeState } from './state.js';
import { NodeRecord, type Performance } from './timing.js';

/**
 * What a node's callback tells the run to do. `'abandon'` ends it. After `'skip'`, only the nodes that feed a delay or
 * a kernel's state still run.
 */
export type Action = 'continue' | 'abandon' | 'skip';
/** A function that is called when a node has run. It may read the node's outputs, and may end the run early. */
// biome-ignore lint/suspicious/noConfusingVoidType: a callback that returns nothing continues
export type NodeCallback<N = Node> = (node: N) => Action | void | Promise<Action | void>;

/** The events of a node, with the arguments of their listeners. */
export interface NodeEvents extends ReferenceEvents {
  /** A message from the node. */
  log: [entry: LogEntry];
  /** The node has run. */
  'node-complete': [node: Node];
  /** The node has failed. */
  'node-error': [node: Node, error: VxError];
}

/** The members that an output of the same name may hide, because programs may already have outputs with these names. */
const HIDABLE = ['status', 'performance', 'replicate', 'replicated'];

/** @internal What a node needs from its graph. */
export interface NodeOwner extends Reference {
  readonly scope: DataScope;
  /** Before a change after which the graph must be verified again. */
  invalidate(): void;
  /** After a change that only bears on the plan. */
  replan(): void;
  /** After objects were exchanged for like ones. */
  markRebound(): void;
  /** Holds those objects of a bound value that are virtual in it. */
  adopt(value: unknown): void;
}

const outputProperties = new Map<string, PropertyDescriptor>();

/**
 * One use of a kernel in a graph. Calling a kernel on a graph adds a node and returns it:
 * `const node = sobel3x3(graph, { input })`.
 *
 * Each output of the kernel is a property of the node, such as `node.gradientX`, to pass to other nodes or to
 * `graph.keep()`. A node with one output can itself be passed in place of that output. The graph owns its nodes, so
 * they need no release.
 */
export class Node extends EmittingReference<NodeEvents> {
  readonly kind = 'node';
  /** The graph that it belongs to. */
  readonly graph: Owner<'graph'>;
  readonly #owner: NodeOwner;
  /** The declaration of its kernel. */
  readonly definition: AnyDefinition;
  #target: TargetChoice;
  readonly #values: Values;
  #border: Border;
  #callback: NodeCallback<never> | null = null;
  #replicated: readonly string[] = [];
  /** The containers of its replicated parameters, which it holds, and the delays whose slots it follows. */
  #containers: DataObject[] = [];
  #delays: Delay[] = [];
  readonly #record = new NodeRecord();
  #pipeUpCalls = 0;
  #inputObjects: readonly [string, DataObject][] | undefined;
  #outputObjects: readonly [string, DataObject][] | undefined;
  /** What `setup` gave, while the node is set up. */
  #life: { state: unknown } | undefined;
  #stateObjects: NodeState | undefined;
  #weakSelf: WeakRef<Node> | undefined;

  /** @internal Whether an output called `name` would hide something. */
  static hasMember(name: string): boolean {
    return (
      (name in Node.prototype && !HIDABLE.includes(name)) ||
      ['kind', 'graph', 'definition', 'id', 'scope', 'hidden', 'then'].includes(name)
    );
  }

  /** Nodes that share their getters share a hidden class, which keeps them quick. */
  static #outputProperty(name: string): PropertyDescriptor {
    const property = outputProperties.get(name) ?? {
      get(this: Node): unknown {
        return this.#values[name];
      },
      enumerable: true,
    };
    outputProperties.set(name, property);
    return property;
  }

  /** @internal */
  constructor(graph: NodeOwner, definition: AnyDefinition, values: Values, options: NodeOptions) {
    super(graph.scope, 'held');
    this.graph = graph as Owner<'graph'>;
    this.#owner = graph;
    this.definition = definition;
    this.#target = options.target ?? 'auto';
    this.#values = values;
    this.#border = options.border ?? 'undefined';
    for (const name of Object.keys(definition.outputs))
      Object.defineProperty(this, name, Node.#outputProperty(name));
    this.#watchContainers();
  }

  /** Its inputs, outputs and options, by name. */
  get parameters(): Readonly<Values> {
    return { ...this.#values };
  }

  /** Where it runs. With `'auto'` it follows the context. After a change the graph is verified again. */
  get target(): TargetChoice {
    return this.#target;
  }

  set target(target: TargetChoice) {
    this.assertAlive();
    const checked = check(targetSchema, target, `The target of the ${this.label}`);
    this.#owner.invalidate();
    this.#target = checked;
  }

  /** How its last run ended. */
  get status(): LogEntry['status'] {
    return this.#record.status;
  }

  /** The number of its runs so far, and their times. A fused node has the time of its whole stage. */
  get performance(): Performance {
    return this.#record.performance;
  }

  /** The parameters that `replicate` named. */
  get replicated(): readonly string[] {
    return this.#replicated;
  }

  /** What it reads beyond the edges of its input. After a change the graph is verified again. */
  get border(): Border {
    return this.#border;
  }

  set border(border: Border) {
    this.assertAlive();
    const checked = check(borderSchema, border, `The border of the ${this.label}`);
    this.#owner.invalidate();
    this.#border = checked;
  }

  /** The function that `onComplete` set, or `null`. */
  get callback(): NodeCallback<this> | null {
    return this.#callback as NodeCallback<this> | null;
  }

  /** @internal */
  get inputObjects(): readonly [string, DataObject][] {
    this.#inputObjects ??= this.#objectsOf(this.definition.inputs);
    return this.#inputObjects;
  }

  /** @internal */
  get outputObjects(): readonly [string, DataObject][] {
    this.#outputObjects ??= this.#objectsOf(this.definition.outputs);
    return this.#outputObjects;
  }

  /** @internal The arguments of each replica, with its state's objects: just its own, unless it is replicated. */
  get replicaValues(): readonly Values[] {
    const all =
      this.#replicated.length > 0 ? replicate(this.#values, this.#replicated) : [{ ...this.#values }];
    const states = this.#stateObjects?.replicas;
    return states ? all.map((values, index) => ({ ...values, ...states[index] })) : all;
  }

  /** @internal The output that it stands for wherever an object is taken. */
  get soleOutput(): DataObject {
    this.assertAlive();
    return soleOutputOf(this.definition, this.#values, this.label);
  }

  /** @internal */
  override get remains(): Remains {
    return {
      ...super.remains,
      held: [
        ...Object.values(this.#values).flatMap(objectsIn),
        ...this.#containers,
        ...(this.#stateObjects?.objects ?? []),
      ],
    };
  }

  /** @internal */
  get state(): unknown {
    return this.#life?.state;
  }

  /** Gives a parameter another object or value. The graph is verified again before its next run. */
  setParameter(name: string, value: unknown): void {
    this.assertAlive();
    this.#owner.invalidate();
    this.#rebind(name, value);
  }

  /**
   * Repeats the node for each level of a pyramid, or each item of an object array. Each parameter in `names` must be
   * the first member of its container; the other parameters are the same for every repetition.
   */
  replicate(names: readonly string[]): this {
    this.assertAlive();
    const checked = check(
      z.array(z.string(), { error: 'a list of names' }),
      names,
      'The parameters to replicate',
    );
    replicate(this.#values, checked);
    this.#owner.invalidate();
    this.#replicated = Object.freeze([...checked]);
    this.#watchContainers();
    return this;
  }

  /** @internal Like `setParameter`, but an object that is like the last one needs no new check of the graph. */
  exchangeParameter(name: string, value: unknown): void {
    const isOrdinary = (object: unknown): object is DataObject =>
      object instanceof DataObject &&
      !object.isVirtual &&
      !object.isConstant &&
      !(name in this.definition.outputs && object.isReadOnly);
    const [before, after] = [this.#values[name], value].map((each) => (Array.isArray(each) ? each : [each]));
    const isAlike = (object: unknown, previous: unknown): boolean =>
      (object === previous && object instanceof DataObject) ||
      (isOrdinary(object) && isOrdinary(previous) && object.asGiven.isLike(previous.asGiven));
    if (before.length !== after.length || !after.every((object, index) => isAlike(object, before[index])))
      this.#owner.invalidate();
    this.#owner.markRebound();
    this.#rebind(name, value);
  }

  /** @internal */
  followSlots(successors: ReadonlyMap<DataObject, DataObject>): void {
    for (const [name, value] of Object.entries(this.#values)) {
      if (!objectsIn(value).some((object) => successors.has(object.asGiven))) continue;
      this.exchangeParameter(
        name,
        mapObjects(value, (object) => successors.get(object.asGiven) ?? object),
      );
    }
  }

  /** @internal Counts one of the kernel's `pipeUp` calls, and returns false if none is left. */
  takePipeUpCall(): boolean {
    return this.#pipeUpCalls < (this.definition.pipeUp ?? 0) && ++this.#pipeUpCalls > 0;
  }

  /** @internal */
  recordStage(start: number, end: number, isLast: boolean): void {
    this.#record.addStage(start, end, isLast);
  }

  /** @internal */
  recordFailure(status: VxError['status']): void {
    this.#record.fail(status);
  }

  /** Sets the function that is called when the node has run, and may end the run; `null` clears it. */
  onComplete(callback: NodeCallback<this> | null): this {
    this.assertAlive();
    if (callback !== null && typeof callback !== 'function') {
      throw new VxError(
        'VX_ERROR_INVALID_PARAMETERS',
        `A callback must be a function or null, not ${show(callback)}.`,
      );
    }
    if (callback && this.#callback) {
      throw new VxError(
        'VX_ERROR_NOT_SUPPORTED',
        `The ${this.label} has a callback already. Clear it with onComplete(null) first.`,
      );
    }
    this.#callback = callback;
    this.#owner.replan();
    return this;
  }

  /** Sends a message to the `log` listeners of the node, its graph and its context. */
  log(message: string, status: LogEntry['status'] = 'VX_SUCCESS'): void {
    announce([this, this.graph], 'log', { source: this, status, message });
  }

  /** @internal Gives it the objects that its kernel's `nodeState` declares, once its inputs are inferred. */
  fitState(): void {
    const { nodeState } = this.definition;
    if (!nodeState) return;
    this.#stateObjects ??= new NodeState();
    try {
      this.#stateObjects.fit(nodeState, this.replicaValues);
    } finally {
      this.noteChange();
    }
  }

  /** @internal */
  async setUp(): Promise<void> {
    this.tearDown();
    this.#pipeUpCalls = 0;
    this.#life = { state: await this.definition.setup?.(this.parameters, this) };
    // A teardown takes the node, so the collector must leave it for the end of its context.
    if (this.definition.teardown) this.scope.references.pin(this);
    if (this.isFreed) this.tearDown();
  }

  /** @internal A failure is logged, since the other nodes must still be torn down. */
  tearDown(): void {
    const life = this.#life;
    this.#life = undefined;
    this.scope.references.unpin(this);
    try {
      if (life) this.definition.teardown?.(life.state, this);
    } catch (error) {
      const { message, status } = locate(`The teardown of the ${this.label} failed`, error);
      this.log(message, status);
    }
  }

  /** @internal */
  protected destroy(): void {
    this.tearDown();
    this.#stateObjects?.free();
    this.#watchContainers();
    unbind(this.#values);
  }

  get #weakly(): WeakRef<Node> {
    this.#weakSelf ??= new WeakRef(this);
    return this.#weakSelf;
  }

  #rebind(name: string, value: unknown): void {
    const bound = bindOne(
      this.definition,
      name,
      value,
      { graph: this.#owner, ownership: 'held' },
      this.#values,
    );
    const previous = this.#values[name];
    try {
      replicate({ ...this.#values, [name]: bound }, this.#replicated);
    } catch (error) {
      unbind({ bound });
      throw error;
    }
    this.#values[name] = bound;
    this.#owner.adopt(bound);
    this.#watchContainers();
    unbind({ previous });
  }

  #objectsOf(parameters: object): [string, DataObject][] {
    if (this.#replicated.length === 0) return objectsOf(parameters, this.#values);
    return this.replicaValues.flatMap((values) => objectsOf(parameters, values));
  }

  /** Follows a change of its objects. */
  #watchContainers(): void {
    this.#inputObjects = undefined;
    this.#outputObjects = undefined;
    this.noteChange();
    const previous = this.#containers;
    for (const delay of this.#delays) delay.users.delete(this.#weakly);
    this.#delays = [];
    for (const [, { outermost }] of this.isFreed ? [] : objectsOf(this.#values, this.#values))
      if (outermost instanceof Delay) this.#delays.push(outermost);
    for (const delay of this.#delays) delay.users.add(this.#weakly);
    this.#containers = this.isFreed
      ? []
      : this.#replicated.map((name) => containerOf(this.#values, name).hold());
    for (const container of previous) container.drop();
  }
}
