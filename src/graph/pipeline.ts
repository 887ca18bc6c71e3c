// Runs a graph on queues of the user's own objects.

import * as z from 'zod';
import { announce } from '../base/announce.js';
import { Channel } from '../base/channel.js';
import { check, oneOf, show, suggest, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { yieldToEventLoop } from '../base/platform.js';
import { DataObject } from '../data/data-object.js';
import { asObject } from '../nodes/bind.js';
import type { StandsFor } from '../nodes/signature.js';
import type { Graph } from './graph.js';
import { type NextFrame, Overlap } from './overlap.js';

/** The options of `graph.createPipeline`. */
export interface PipelineOptions {
  /** The parameters of the graph that get queues. By default, all. */
  readonly parameters?: readonly string[];
  /** With `'auto'`, the default, a run starts as soon as every queue has an object; with `'manual'`, only after `schedule()`. */
  readonly mode?: 'auto' | 'manual';
  /** The most objects that one parameter may have waiting, running and finished together. By default 64. */
  readonly depth?: number;
}

const optionsSchema = z.strictObject({
  parameters: z.array(z.string(), { error: 'a list of names' }).optional(),
  mode: oneOf(['auto', 'manual']).optional(),
  depth: wholeNumber(1, LIMITS.members).optional(),
});

interface Queue {
  readonly ready: DataObject[];
  readonly done: Channel<DataObject>;
}

/** Queues of the user's own objects for a graph's parameters. Nothing is copied, and each run takes one from every queue. */
export class Pipeline implements Disposable {
  readonly #graph: Graph;
  readonly #queues: Map<string, Queue>;
  readonly #isManual: boolean;
  readonly #depth: number;
  /** How many more runs may start. */
  #allowed: number;
  readonly #overlap: Overlap;
  /** The number of objects at the front of each queue that a run is using: 0 or 1. */
  #inUse = 0;
  #running: Promise<void> | undefined;
  #failure: VxError | undefined;
  readonly #close = (): void => this[Symbol.dispose]();

  /** @internal */
  constructor(graph: Graph, options: PipelineOptions) {
    const all = Object.keys(graph.parameters);
    const { parameters = all, mode, depth = 64 } = check(optionsSchema, options, 'The options of a pipeline');
    if (parameters.length === 0)
      throw new VxError(
        'VX_ERROR_NOT_SUFFICIENT',
        'A pipeline needs a parameter to queue. Call graph.addParameter() first.',
      );
    for (const name of parameters) graph.getParameter(name);
    this.#graph = graph;
    this.#queues = new Map(parameters.map((name) => [name, { ready: [], done: new Channel() }]));
    this.#isManual = mode === 'manual';
    this.#allowed = this.#isManual ? 0 : Infinity;
    this.#depth = depth;
    this.#overlap = new Overlap(graph, () => this.#nextFrame());
    graph.cleanUps.add(this.#close);
  }

  /** Whether a run is under way, or about to start. */
  get isBusy(): boolean {
    return this.#running !== undefined;
  }

  /** Queues a filled input, or an output to be filled. Do not use the object until it is dequeued. */
  enqueue(name: string, given: DataObject | StandsFor<DataObject>): void {
    const object = asObject(given);
    const { ready, done } = this.#queue(name);
    if (this.#failure) throw this.#failure;
    if (!(object instanceof DataObject))
      throw new VxError('VX_ERROR_INVALID_TYPE', `enqueue() takes a data object, not ${show(object)}.`);
    object.assertVisible();
    if (ready.length + done.items.length >= this.#depth)
      throw new VxError(
        'VX_ERROR_NO_RESOURCES',
        `The queue of ${show(name)} has ${this.#depth} objects already. Dequeue some first.`,
      );
    ready.push(object.hold());
    this.#start();
  }

  /** The oldest object that a run has finished with, as soon as there is one. It rejects if a run failed first. */
  async dequeue<O extends DataObject = DataObject>(name: string): Promise<O> {
    const object = (await this.#queue(name).done.take()) as O;
    object.drop();
    return object;
  }

  /** The number of finished objects, which `dequeue` returns without waiting. */
  countDone(name: string): number {
    return this.#queue(name).done.items.length;
  }

  /** Starts a run for every full set of objects that is queued now. */
  schedule(): void {
    if (this.#isManual) this.#allowed = this.#fullSets;
    this.#start();
  }

  /** Resolves when no run is left that can start. */
  async wait(): Promise<void> {
    await this.#running;
    if (this.#failure) throw this.#failure;
  }

  /** Starts no more runs, and drops its references to the queued objects. */
  [Symbol.dispose](): void {
    this.#graph.cleanUps.delete(this.#close);
    this.#stop(new VxError('VX_ERROR_GRAPH_ABANDONED', 'The pipeline is closed.'));
    for (const { ready, done } of this.#queues.values())
      for (const object of [...ready.splice(0), ...done.items.splice(0)]) object.drop();
  }

  get #fullSets(): number {
    return Math.min(...[...this.#queues.values()].map(({ ready }) => ready.length));
  }

  get #canRun(): boolean {
    return !this.#failure && this.#allowed > 0 && this.#fullSets > 0;
  }

  #queue(name: string): Queue {
    const queue = this.#queues.get(name);
    if (queue) return queue;
    throw new VxError(
      'VX_ERROR_INVALID_PARAMETERS',
      `${show(name)} has no queue.${suggest(name, [...this.#queues.keys()])}`,
    );
  }

  #stop(failure: VxError): void {
    this.#failure ??= failure;
    this.#overlap.close();
    for (const { done } of this.#queues.values()) done.close(this.#failure);
  }

  #start(): void {
    if (this.#canRun) this.#running ??= this.#runAll();
    // While a run waits for its turn, the next head start would be its own.
    if (this.#inUse === 0 || this.#overlap.isRunning) this.#overlap.offer();
  }

  #nextFrame(): NextFrame | undefined {
    if (this.#allowed === 0 || this.#fullSets <= this.#inUse) return undefined;
    const { parameters } = this.#graph;
    const frame = [...this.#queues].map(
      ([name, { ready }]) => [parameters[name], ready[this.#inUse]] as const,
    );
    const isAlike = frame.every(([object, next]) => object instanceof DataObject && object.isLike(next));
    return isAlike ? (frame as NextFrame) : undefined;
  }

  async #runAll(): Promise<void> {
    const graph = this.#graph;
    try {
      // Between runs the caller has its turn, to fill and to empty.
      for (await yieldToEventLoop(); this.#canRun; await yieldToEventLoop()) {
        this.#allowed--;
        for (const [name, { ready }] of this.#queues) graph.setParameter(name, ready[0]);
        this.#inUse = 1;
        await graph.execute({ overlap: this.#overlap });
        this.#inUse = 0;
        for (const { ready, done } of this.#queues.values())
          for (const object of ready.splice(0, 1)) done.put(object);
        for (const name of this.#queues.keys()) announce([graph], 'parameter-consumed', graph, name);
      }
    } catch (error) {
      this.#stop(error as VxError);
    }
    this.#running = undefined;
  }
}
