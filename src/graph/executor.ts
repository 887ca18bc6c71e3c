// Takes the requests of one graph to the scheduler, and keeps the record of its runs.
import { VxError } from '../base/error.js';
import { TimeSlice } from '../base/time-slice.js';
import type { DataObject } from '../data/data-object.js';
import { Delay } from '../data/delay.js';
import { recordFailure } from '../data/failures.js';
import type { Node } from '../nodes/node.js';
import { NEVER_RUN, withRun } from '../nodes/timing.js';
import { Access } from './access.js';
import type { Binding } from './binding.js';
import type { Graph } from './graph.js';
import type { Overlap } from './overlap.js';
import { Program } from './program.js';
import { Run, type RunStatus } from './run.js';
import type { Turn } from './scheduler.js';
import type { Signature } from './signature.js';

/** How a run of a graph ended. */
export interface RunResult {
  /** `'completed'`, unless a callback ended the run early with `'abandon'` or `'skip'`. */
  readonly status: RunStatus;
  /** How long the run took. */
  readonly milliseconds: number;
}

/** A request for a run, with the steps that a stream or a compiled function needs directly before and after it. */
export interface RunOrder {
  readonly signal?: AbortSignal;
  /** What it reads beside the graph's own objects. */
  readonly reads?: readonly DataObject[];
  /** Lets the run adopt its head start, and starts that of the next frame. */
  readonly overlap?: Overlap;
  before?(turn: Turn): void | Promise<void>;
  /** It is called if `before` was, and gets no result if the run failed. */
  after?(result: RunResult | undefined, turn: Turn): void | Promise<void>;
}

export class Executor {
  readonly program: Program;
  /** How the last run since it was verified ended. */
  outcome: RunStatus | undefined;
  performance = NEVER_RUN;
  #requests = 0;
  #access: Access | undefined;

  constructor(readonly graph: Graph) {
    this.program = new Program(graph);
  }

  get isBusy(): boolean {
    return this.#requests > 0;
  }

  /** After a change to the graph's nodes or their objects. */
  forgetAccess(): void {
    this.#access = undefined;
  }

  discard(): void {
    this.program.discard();
    this.outcome = undefined;
  }

  async verify(): Promise<void> {
    // With nothing to do it does not queue, so that a callback may call it too.
    if (this.program.isVerified) return;
    const slice = (): TimeSlice => new TimeSlice(() => this.graph.scope.context.assertAlive());
    await this.#request({}, (turn) => this.#prepare(turn, slice()));
  }

  async process(order: RunOrder): Promise<RunResult> {
    const { graph } = this;
    const { signal } = order;
    const checkpoint = (): void => {
      graph.scope.context.assertAlive();
      if (signal?.aborted)
        throw new VxError('VX_ERROR_GRAPH_ABANDONED', `The run of the ${graph.label} was aborted.`, {
          cause: signal.reason,
        });
    };
    const result = await this.#request(order, (turn) => this.#run(order, turn, new TimeSlice(checkpoint)));
    // Only an abort takes a request out of the queue.
    if (!result) checkpoint();
    return result as RunResult;
  }

  /** Does `work` in its turn, with the graph kept alive. */
  #request<Result>(
    { signal, reads }: RunOrder,
    work: (turn: Turn) => Promise<Result>,
  ): Promise<Result | undefined> {
    const { graph } = this;
    let extra: Access | undefined;
    const access = (): Access[] => {
      this.#access ??= this.#findAccess();
      extra ??= (reads ?? []).reduce((all, object) => all.add(object, false), new Access());
      return [this.#access, extra];
    };
    this.#requests++;
    graph.hold();
    const end = (): void => {
      this.#requests--;
      graph.drop();
    };
    return graph.scope.order.run({ owner: graph, access, signal, end }, work);
  }

  #findAccess(): Access {
    const { graph } = this;
    const access = new Access();
    const nodes = graph.isFreed ? [] : graph.nodes;
    // The user's code may write to the graph's inputs too, and that is a part of the run.
    const callsUser = nodes.some(
      ({ callback, definition }) => callback || (!graph.scope.isBuiltIn(definition) && !definition.pixel),
    );
    const add = (object: DataObject, writes: boolean): void => {
      const { outermost } = object;
      // Ageing gives a node another of a delay's slots.
      access.add(outermost instanceof Delay ? outermost : object, writes);
    };
    for (const { inputObjects, outputObjects } of nodes) {
      for (const [, object] of inputObjects) add(object, callsUser && !object.isReadOnly);
      for (const [, object] of outputObjects) add(object, true);
    }
    for (const delay of graph.ageing) add(delay, true);
    for (const object of this.program.captured) add(object, true);
    return access;
  }

  async #prepare(turn: Turn, slice: TimeSlice): Promise<void> {
    this.graph.assertAlive();
    if (this.program.isReady) return;
    if (this.program.isVerified) return this.program.prepare(turn, slice);
    this.outcome = undefined;
    await this.program.prepare(turn, slice);
    // Inference may have given a pyramid its levels.
    this.forgetAccess();
  }

  async #run(order: RunOrder, turn: Turn, slice: TimeSlice): Promise<RunResult> {
    const { graph, program } = this;
    const done = new Set<Node>();
    let result: RunResult | undefined;
    let hasBegun = false;
    try {
      graph.assertAlive();
      slice.checkpoint();
      hasBegun = true;
      if (order.before) await order.before(turn);
      if (!program.isReady) await this.#prepare(turn, slice);
      graph.assertAlive();
      const isFrugal = (graph.hint === 'default' ? graph.scope.context.hint : graph.hint) === 'low-power';
      if (program.auto.isDue) {
        await program.auto.measure(turn, slice, isFrugal);
        await this.#prepare(turn, slice);
      }
      const pending = (program.binding as Binding).refresh(graph.isTransient);
      if (pending) await pending;
      graph.assertAlive();
      this.outcome = 'abandoned';
      const start = performance.now();
      const resumption = order.overlap && (await order.overlap.join(slice, isFrugal));
      const status = await new Run(program.binding as Binding, {
        turn,
        slice,
        done,
        isFrugal,
        resumption,
        signal: order.signal,
        outerMemories: (program.signature as Signature).outerMemories,
      }).start();
      const end = performance.now();
      this.outcome = status;
      this.performance = withRun(this.performance, start, end);
      program.auto.count(end - start);
      if (status !== 'completed')
        for (const object of graph.virtuals)
          for (const each of [object, ...object.members]) each.expectsRun = false;
      if (status !== 'abandoned') for (const delay of graph.ageing) delay.rotate();
      result = { status, milliseconds: end - start };
      return result;
    } catch (error) {
      this.#markUnfilled(done, error);
      program.auto.noteFailure(error);
      throw error;
    } finally {
      order.overlap?.leave(result !== undefined);
      if (hasBegun && order.after) await order.after(result, turn);
    }
  }

  /** Marks the outputs that a failed run did not get to. */
  #markUnfilled(done: ReadonlySet<Node>, error: unknown): void {
    const nodes = this.graph.isFreed ? [] : this.graph.nodes.filter((node) => !done.has(node));
    for (const [, object] of nodes.flatMap(({ outputObjects }) => outputObjects))
      if (!object.isVirtual) recordFailure(object, error);
  }
}
