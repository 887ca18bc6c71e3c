// One run of a binding: its stages in order, with the callbacks and the kernels' functions between them.

import { announce } from '../base/announce.js';
import { show } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import { unlessAborted } from '../base/platform.js';
import type { TimeSlice } from '../base/time-slice.js';
import { DataObject } from '../data/data-object.js';
import type { OuterMemory } from '../data/outer-memory.js';
import { toCpu } from '../data/storage.js';
import type { Values } from '../nodes/definition.js';
import type { Action, Node } from '../nodes/node.js';
import type { KernelCall, RunControl, Work } from '../nodes/target.js';
import type { Binding, Step } from './binding.js';
import type { Resumption } from './head-start.js';
import type { Turn } from './scheduler.js';
import { updateValidRegions } from './valid-regions.js';

/** How a run ended. */
export type RunStatus = 'completed' | 'abandoned' | 'skipped';

export interface RunSettings {
  readonly turn: Turn;
  readonly slice: TimeSlice;
  readonly signal: AbortSignal | undefined;
  readonly isFrugal: boolean;
  /** The user's memory behind the graph's objects, and whether the run writes there. */
  readonly outerMemories: ReadonlyMap<OuterMemory, boolean>;
  /** How far a head start has got. */
  readonly resumption: Resumption | undefined;
  /** The nodes that have run so far are added to it. */
  readonly done: Set<Node>;
}

const ACTIONS: readonly unknown[] = ['continue', 'abandon', 'skip'] satisfies Action[];

export class Run implements RunControl {
  readonly slice: TimeSlice;
  readonly isFrugal: boolean;
  readonly #binding: Binding;
  readonly #settings: RunSettings;
  /** The first node of the stage that is running. */
  #node!: Node;

  constructor(binding: Binding, settings: RunSettings) {
    this.#binding = binding;
    this.#settings = settings;
    this.slice = settings.slice;
    this.isFrugal = settings.isFrugal;
  }

  start(): Promise<RunStatus> {
    return this.#settings.outerMemories.size === 0 ? this.#runSteps() : this.#runWithOuterMemory();
  }

  call(call: KernelCall): Promise<void> | undefined {
    const { definition } = call;
    const node = this.#node;
    const objects = this.#binding.values(call);
    const run = kernelCaller(call, objects, node, this.#settings.signal);
    const runAsUser = async (): Promise<void> => {
      while (node.takePipeUpCall()) await this.#exposing(Object.values(objects), () => run(true));
      await this.#exposing(Object.values(objects), () => run(false));
    };
    if (!definition.isBrief) return runAsUser().catch((error) => Promise.reject(this.failed(error)));
    try {
      return void run(false);
    } catch (error) {
      throw this.failed(error);
    }
  }

  failed(cause: unknown): VxError {
    const node = this.#node;
    const error = locate(`The ${node.label} failed`, cause);
    node.recordFailure(error.status);
    announce([node, node.graph], 'node-error', node, error);
    return error;
  }

  /** Copies from and to the user's own memory around the steps. */
  async #runWithOuterMemory(): Promise<RunStatus> {
    const memories = [...this.#settings.outerMemories];
    for (const [memory] of memories) memory.pull();
    for (const [memory] of memories) memory.runs++;
    const written = memories.flatMap(([memory, isWritten]) => (isWritten ? [memory] : []));
    try {
      const status = await this.#runSteps();
      await toCpu(written.flatMap(({ planes }) => planes.map(({ storage }) => storage)));
      return status;
    } finally {
      for (const [memory] of memories) memory.runs--;
      if (!this.#binding.scope.context.isFreed) for (const memory of written) memory.push();
    }
  }

  async #runSteps(): Promise<RunStatus> {
    const { slice } = this;
    const { nodes } = this.#binding;
    let { steps } = this.#binding;
    let status: RunStatus = 'completed';
    updateValidRegions(this.#binding);
    const { resumption } = this.#settings;
    if (resumption?.done) await resumption.done;
    if (resumption) this.#record(steps.slice(0, resumption.steps), resumption.joinedAt, performance.now());
    for (let index = resumption?.steps ?? 0; index < steps.length; ) {
      if (index > 0 && slice.isOver) await slice.next();
      slice.checkpoint();
      const batch = batchAt(steps, index);
      const [{ stage, bound }] = batch;
      const rest = index === resumption?.steps && resumption.rest;
      index += batch.length;
      this.#node = nodes[stage.nodes[0]];
      const start = performance.now();
      const works = rest ? [{ ...batch[0], bound: rest }] : batch;
      const pending = bound && stage.target.run(works as readonly Work[], this);
      if (pending) await pending;
      this.#record(batch, start, performance.now());
      const { callback } = batch[batch.length - 1].stage;
      if (callback === undefined) continue;
      const action = await this.#callBack(nodes[callback]);
      if (action === 'abandon') return 'abandoned';
      slice.checkpoint();
      if (action !== 'skip') continue;
      status = 'skipped';
      steps = steps.filter((step, at) => at < index || step.stage.feedsState);
    }
    return status;
  }

  #record(batch: readonly Step[], start: number, end: number): void {
    const { nodes } = this.#binding;
    for (const step of batch) {
      const { completes } = step.stage;
      step.milliseconds = (end - start) / batch.length;
      for (const number of step.stage.nodes)
        nodes[number].recordStage(start, end, completes.includes(number));
      for (const number of completes) {
        const node = nodes[number];
        this.#settings.done.add(node);
        announce([node, node.graph], 'node-complete', node);
      }
    }
  }

  async #callBack(node: Node): Promise<Action> {
    try {
      const outputs = node.outputObjects.map(([, object]) => object);
      const action: unknown = await this.#exposing(outputs, () => {
        const answer = node.callback?.(node);
        // An abort does not wait for a callback, but does wait for a kernel, which may still write.
        return answer instanceof Promise ? unlessAborted(answer, this.#settings.signal) : answer;
      });
      if (action === undefined || ACTIONS.includes(action)) return (action ?? 'continue') as Action;
      throw new VxError(
        'VX_ERROR_INVALID_VALUE',
        `It returned ${show(action)}, but must return 'continue', 'abandon', 'skip' or nothing.`,
      );
    } catch (error) {
      throw locate(`The callback of the ${node.label} failed`, error);
    }
  }

  /** Calls the user's code, and lets it access the virtual ones among `objects` meanwhile. */
  async #exposing<Result>(objects: readonly unknown[], code: () => Result): Promise<Awaited<Result>> {
    const exposed = objects.filter((object) => object instanceof DataObject);
    for (const object of exposed) object.exposure++;
    try {
      return await this.#settings.turn.pauseFor(code);
    } finally {
      for (const object of exposed) object.exposure--;
    }
  }
}

/** A function that calls the `run` of a kernel on `objects`. */
export function kernelCaller(
  { definition, border }: KernelCall,
  objects: Values,
  node: Node,
  signal?: AbortSignal,
): (isPipingUp: boolean) => unknown {
  const views = Object.fromEntries(
    Object.entries(objects).map(([name, value]) => [
      name,
      value instanceof DataObject ? value.open() : value,
    ]),
  );
  return (isPipingUp) =>
    definition.run?.(views, { state: node.state, node, objects, border, signal, isPipingUp });
}

/** The step at `index`, and those after it that its target runs along with it. */
export function batchAt(steps: readonly Step[], index: number): readonly Step[] {
  const { target } = steps[index].stage;
  let end = index + 1;
  while (
    target.isBatched &&
    steps[end]?.stage.target === target &&
    steps[end - 1].stage.callback === undefined
  )
    end++;
  return steps.slice(index, end);
}
