import { announce } from '../base/announce.js';
import { locate, VxError } from '../base/error.js';
import type { Activity, Scope } from '../context/scope.js';
import type { DataObject } from '../data/data-object.js';
import { recordFailure } from '../data/failures.js';
import { overlap } from '../data/footprint.js';
import { infer } from '../nodes/infer.js';
import type { Node } from '../nodes/node.js';
import type { Graph } from './graph.js';
import { findDependencies, findPhases, sort } from './order.js';
import { Program } from './program.js';
import { type RunStatus, runProgram } from './run.js';
import { NEVER_RUN, withRun } from './timing.js';
import { Variants } from './variants.js';

export interface RunResult {
  readonly status: RunStatus;
  readonly milliseconds: number;
}

/** Verifies and runs one graph, one request at a time. */
export class Executor implements Activity {
  paused = false;
  idle: Promise<unknown> = Promise.resolve();
  program: Program | undefined;
  /** Whether the graph has been checked and its nodes set up. */
  isChecked = false;
  /** Whether the plan is out of date, although the graph is still valid. */
  stale = true;
  /** Whether objects have been exchanged for like ones since `program` was chosen. */
  rebound = false;
  /** How the last run since it was verified ended. */
  outcome: RunStatus | undefined;
  performance = NEVER_RUN;
  #requests = 0;
  #revision = 0;
  readonly #variants: Variants;
  readonly #graph: Graph;
  readonly #scope: Scope;

  constructor(graph: Graph) {
    this.#graph = graph;
    this.#scope = graph.scope;
    this.#variants = new Variants(graph.scope.cpu.heap);
  }

  get label(): string {
    return this.#graph.label;
  }

  get isBusy(): boolean {
    return this.#requests > 0;
  }

  get isVerified(): boolean {
    return !this.stale && this.program !== undefined && this.#revision === this.#scope.revision;
  }

  touches(object: DataObject): boolean {
    const { footprints } = object;
    const shares = ([, used]: [string, DataObject]): boolean =>
      used.footprints.some((a) => footprints.some((b) => overlap(a, b)));
    return (
      !this.#graph.isFreed &&
      this.#graph.nodes.some((node) => node.inputObjects.some(shares) || node.outputObjects.some(shares))
    );
  }

  verify(): Promise<void> {
    // With nothing to do it does not queue, so that a callback may ask too.
    return this.isVerified ? Promise.resolve() : this.#enqueue(() => this.#prepare());
  }

  process(signal: AbortSignal | undefined): Promise<RunResult> {
    const graph = this.#graph;
    const { context } = graph;
    const checkpoint = (): void => {
      context.assertAlive();
      if (signal?.aborted)
        throw new VxError('VX_ERROR_GRAPH_ABANDONED', `The run of the ${graph.label} was aborted.`, {
          cause: signal.reason,
        });
    };
    const done: Node[] = [];
    const completed = (node: Node): void => {
      done.push(node);
      announce([node, graph], 'node-complete', node);
    };
    const failed = (node: Node, cause: unknown): VxError => {
      const error = locate(`The ${node.label} failed`, cause);
      node.recordFailure(error.status);
      announce([node, graph], 'node-error', node, error);
      return error;
    };
    const run = async (): Promise<RunResult> => {
      checkpoint();
      if (!this.isVerified || this.rebound) await this.#prepare();
      this.outcome = 'abandoned';
      const start = performance.now();
      const pauseFor = <Result>(code: () => Result): Promise<Awaited<Result>> => this.#pauseFor(code);
      const status = await runProgram(this.program as Program, {
        scope: this.#scope,
        signal,
        checkpoint,
        completed,
        failed,
        isFrugal: (graph.hint === 'default' ? context.hint : graph.hint) === 'low-power',
        pauseFor,
      });
      const end = performance.now();
      this.outcome = status;
      this.performance = withRun(this.performance, start, end);
      if (status === 'completed') for (const delay of graph.ageing) delay.rotate();
      return { status, milliseconds: end - start };
    };
    return this.#enqueue(() => run().catch((error) => this.#leaveUnfilled(new Set(done), error)));
  }

  /** Marks the outputs that a failed run did not get to, and throws its error. */
  #leaveUnfilled(done: ReadonlySet<Node>, error: unknown): never {
    const nodes = this.#graph.isFreed ? [] : this.#graph.nodes.filter((node) => !done.has(node));
    for (const [, object] of nodes.flatMap(({ outputObjects }) => outputObjects))
      if (!object.isVirtual) recordFailure(object, error);
    throw error;
  }

  discard(): void {
    this.#variants.free();
    this.outcome = undefined;
    this.program = undefined;
    this.stale = true;
  }

  /** Does `work` after the graph's earlier requests, with the context's turn, and with the graph kept alive. */
  #enqueue<Result>(work: () => Promise<Result>): Promise<Result> {
    const { turns, activities } = this.#scope;
    const earlier = this.isBusy ? this.idle : undefined;
    this.#requests++;
    activities.add(this);
    this.#graph.hold();
    const request = async (): Promise<Result> => {
      if (earlier) await earlier;
      await turns.lock();
      try {
        this.#graph.assertAlive();
        return await work();
      } finally {
        if (--this.#requests === 0) activities.delete(this);
        turns.unlock();
        this.#graph.drop();
      }
    };
    const result = request();
    this.idle = result.catch(() => undefined);
    return result;
  }

  async #pauseFor<Result>(code: () => Result): Promise<Awaited<Result>> {
    const { turns } = this.#scope;
    let passed = false;
    this.paused = true;
    try {
      const result = code();
      // Code that waits may be waiting for another graph, which needs the turn.
      passed = typeof (result as PromiseLike<unknown> | undefined)?.then === 'function';
      if (passed) turns.unlock();
      return await result;
    } finally {
      this.paused = false;
      if (passed) await turns.lock();
    }
  }

  async #prepare(): Promise<void> {
    const graph = this.#graph;
    const wasVerified = this.isVerified;
    try {
      if (!wasVerified) this.discard();
      if (!this.isChecked) await this.#check();
      graph.assertAlive();
      // Cleared first, so that a callback that is set while the GPU compiles is not lost.
      this.stale = false;
      this.rebound = false;
      this.#revision = this.#scope.revision;
      const { nodes } = graph;
      this.program = await this.#variants.select(nodes.map((node) => node.bindingKey).join(), (borrow) =>
        Program.build(this.#scope, findPhases(nodes, findDependencies(nodes)), graph.fuses, borrow),
      );
    } catch (error) {
      this.isChecked = false;
      this.discard();
      const failure = error instanceof VxError ? error : locate(`Verifying the ${graph.label}`, error);
      announce([graph], 'log', { source: graph, status: failure.status, message: failure.message });
      throw failure;
    }
    if (!wasVerified) announce([graph], 'verified', graph);
  }

  async #check(): Promise<void> {
    const { nodes } = this.#graph;
    const order = sort(nodes, findDependencies(nodes));
    this.#graph.forgetInferences();
    let current = order[0];
    try {
      for (current of order) {
        const { definition, replicaValues } = current;
        for (const values of replicaValues) await this.#pauseFor(() => infer(definition, values, current));
      }
      for (current of order) {
        const { setup, teardown } = current.definition;
        if (setup || teardown) await this.#pauseFor(() => current.setUp());
      }
    } catch (error) {
      throw locate(`The ${current.label}`, error);
    }
    this.isChecked = true;
  }
}
