import { announce } from '../context/announce.js';
import { check, show } from '../context/checks.js';
import { locate, VxError } from '../context/error.js';
import { EmittingReference, type LogEntry, type ReferenceEvents } from '../context/reference.js';
import type { TargetChoice } from '../context/scope.js';
import type { DataObject } from '../data/data-object.js';
import type { Graph } from '../graph/graph.js';
import type { AnyDefinition, Values } from '../kernels/definition.js';
import { bindOne, objectsOf, unbind } from './bind.js';
import { type Border, borderSchema, type NodeOptions } from './options.js';

export type Action = 'continue' | 'abandon';
// biome-ignore lint/suspicious/noConfusingVoidType: a callback that returns nothing continues
export type NodeCallback<N = Node> = (node: N) => Action | void | Promise<Action | void>;

export interface NodeEvents extends ReferenceEvents {
  log: [entry: LogEntry];
  'node-complete': [node: Node];
}

/** One use of a kernel in a graph. Each of its outputs is a property. */
export class Node extends EmittingReference<NodeEvents> {
  readonly kind = 'node';
  readonly graph: Graph;
  readonly definition: AnyDefinition;
  readonly target: TargetChoice;
  readonly #values: Values;
  #border: Border;
  #callback: NodeCallback<never> | null = null;
  /** What `setup` gave, while the node is set up. */
  #life: { state: unknown } | undefined;

  /** @internal Whether an output called `name` would hide something. */
  static hasMember(name: string): boolean {
    return (
      name in Node.prototype ||
      ['kind', 'graph', 'definition', 'target', 'id', 'scope', 'hidden', 'then'].includes(name)
    );
  }

  /** @internal */
  constructor(graph: Graph, definition: AnyDefinition, values: Values, options: NodeOptions) {
    super(graph.scope, 'held');
    this.graph = graph;
    this.definition = definition;
    this.target = options.target ?? 'auto';
    this.#values = values;
    this.#border = options.border ?? 'undefined';
    for (const name of Object.keys(definition.outputs))
      Object.defineProperty(this, name, { get: () => values[name], enumerable: true });
  }

  /** Its objects and options, by name. */
  get parameters(): Readonly<Values> {
    return { ...this.#values };
  }

  get border(): Border {
    return this.#border;
  }

  set border(border: Border) {
    this.assertAlive();
    const checked = check(borderSchema, border, `The border of the ${this.label}`);
    this.graph.invalidate();
    this.#border = checked;
  }

  get callback(): NodeCallback<this> | null {
    return this.#callback as NodeCallback<this> | null;
  }

  /** @internal */
  get inputs(): [string, DataObject][] {
    return objectsOf(this.definition.inputs, this.#values);
  }

  /** @internal */
  get outputs(): [string, DataObject][] {
    return objectsOf(this.definition.outputs, this.#values);
  }

  /** @internal */
  get state(): unknown {
    return this.#life?.state;
  }

  /** Gives a parameter another object or value. The graph is verified again before its next run. */
  setParameter(name: string, value: unknown): void {
    this.assertAlive();
    this.graph.invalidate();
    const bound = bindOne(
      this.definition,
      name,
      value,
      { graph: this.graph, ownership: 'held' },
      this.#values,
    );
    const previous = this.#values[name];
    this.#values[name] = bound;
    this.graph.adopt(bound);
    unbind({ previous });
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
    this.graph.replan();
    return this;
  }

  /** Tells the `log` listeners of the node, its graph and its context. */
  log(message: string, status: LogEntry['status'] = 'VX_SUCCESS'): void {
    announce([this, this.graph], 'log', { source: this, status, message });
  }

  /** @internal */
  async setUp(): Promise<void> {
    this.tearDown();
    this.#life = { state: await this.definition.setup?.(this.parameters, this) };
    if (this.isFreed) this.tearDown();
  }

  /** @internal A failure is logged, since the other nodes must still be torn down. */
  tearDown(): void {
    const life = this.#life;
    this.#life = undefined;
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
    unbind(this.#values);
  }
}
