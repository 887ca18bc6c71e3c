// Lets the frames of a stream or a pipeline overlap: it decides when the next frame gets a head start, and whether
// that frame's run may adopt it. A run that does not adopt it does everything itself, so results never depend on it.

import { VxError } from '../base/error.js';
import { atOnce } from '../base/slices.js';
import type { TimeSlice } from '../base/time-slice.js';
import type { DataObject } from '../data/data-object.js';
import { Delay } from '../data/delay.js';
import type { Block, Storage } from '../data/storage.js';
import type { Chain } from '../nodes/target.js';
import type { Binding } from './binding.js';
import type { Graph } from './graph.js';
import { HeadStart, type Resumption, Spare } from './head-start.js';
import type { Plan } from './plan.js';
import { Signature } from './signature.js';
import { updateValidRegions } from './valid-regions.js';
import { bindPlan } from './verify.js';

/** Objects of the graph, each with the one whose memory it will have in the next frame. */
export type NextFrame = readonly (readonly [present: DataObject, next: DataObject])[];

/** After several wasted head starts in a row, up to this many frames get none. */
const MOST_PAUSE = 32;

/** Running out of memory only turns overlap off. Any other error is rethrown. */
function rethrowUnlessOutOfMemory(error: unknown): undefined {
  if (!(error instanceof VxError && error.status === 'VX_ERROR_NO_MEMORY')) throw error;
}

/** A chain for the leading stages. The workers get one only if nothing runs on the GPU. */
function createChain({ isOnCpu, plan: { stages } }: Binding): Chain | undefined {
  const target = stages[0]?.target;
  return isOnCpu || target.name === 'gpu' ? target?.createChain?.() : undefined;
}

export class Overlap {
  /** The plan that it last looked at. It has a spare only if that plan can use one. */
  #plan: Plan | undefined;
  #spare: Spare | undefined;
  /** The graph's binding at the latest run. */
  #binding: Binding | undefined;
  /** Whether the leading passes read what a run writes, and what it ages. They must then wait for the run before. */
  #readsState = false;
  #readsDelay = false;
  /** Whether all of the present run is in the GPU's queue, so that whatever is submitted now sees its results. */
  #isSubmitted = false;
  #phase: 'idle' | 'joining' | 'running' | 'ended' | 'closed' = 'idle';
  #misses = 0;
  #pause = 0;

  constructor(
    readonly graph: Graph,
    /** The frame after the one that is running or ran last, if it is there yet. */
    readonly next: () => NextFrame | undefined,
  ) {}

  /** Whether the graph's runs can have head starts. */
  get isPossible(): boolean {
    return this.#spare !== undefined;
  }

  get isRunning(): boolean {
    return this.#phase === 'running';
  }

  /** At the start of a run, when the graph is ready. It may give the graph another binding. */
  async join(slice: TimeSlice, isFrugal: boolean): Promise<Resumption | undefined> {
    if (this.#phase === 'closed') return undefined;
    this.#phase = 'joining';
    const { program } = this.graph;
    const isAllowed = !isFrugal && program.signature?.outerMemories.size === 0;
    const plan = isAllowed ? program.plan : undefined;
    if (plan !== this.#plan) await this.#prepare(plan, slice);
    const spare = this.#spare;
    const resumption = spare?.headStart && (await this.#adopt(spare, spare.headStart, slice));
    if (this.#phase !== 'joining') return resumption;
    if (this.#pause > 0) this.#pause--;
    this.#binding = program.binding;
    this.#isSubmitted = resumption?.done !== undefined && resumption.steps === plan?.stages.length;
    this.#phase = 'running';
    this.offer();
    return resumption;
  }

  /** In the turn of a run that has ended, and aged its delays. */
  leave(hasSucceeded: boolean): void {
    if (this.#phase === 'closed') return;
    this.#phase = 'ended';
    if (hasSucceeded) this.offer();
    this.#phase = 'idle';
  }

  /** Gives the next frame a head start, if it is there and may have one now. */
  offer(): void {
    const { program, scope } = this.graph;
    const [spare, phase] = [this.#spare, this.#phase];
    if (!spare || spare.headStart || this.#pause > 0 || phase === 'joining') return;
    if (phase === 'running' && (this.#readsDelay || (this.#readsState && !this.#isSubmitted))) return;
    // Any other run that has begun may be in the middle of writing what the frame reads.
    if (scope.order.runsUnderWay !== (phase === 'idle' ? 0 : 1)) return;
    if (scope.context.isFreed || !program.isVerified || program.binding !== this.#binding) return;
    if (program.plan !== this.#plan) return;
    try {
      spare.headStart = this.#start(spare, program.binding as Binding);
    } catch (error) {
      this.#freeSpare();
      rethrowUnlessOutOfMemory(error);
    }
  }

  close(): void {
    this.#phase = 'closed';
    this.#freeSpare();
  }

  async #prepare(plan: Plan | undefined, slice: TimeSlice): Promise<void> {
    const { program, scope } = this.graph;
    const binding = program.binding as Binding;
    this.#freeSpare();
    this.#plan = plan;
    const chain = plan && createChain(binding);
    if (!plan || !chain) return;
    const { reads } = new HeadStart(binding, chain);
    if (!chain.isWorthThreads) return;
    const { objects, slots } = program.signature as Signature;
    const delayed = objects.filter(({ outermost }) => outermost instanceof Delay);
    const aged = new Set(delayed.flatMap(({ storages }) => storages));
    const written = new Set(plan.stages.flatMap(({ writes }) => writes));
    this.#readsState = [...reads].some((slot) => written.has(slot));
    this.#readsDelay = [...reads].some((slot) => aged.has(slots.storages[slot]));
    const second = await bindPlan(plan, binding.nodes, scope, slice).catch(rethrowUnlessOutOfMemory);
    this.#spare = second && new Spare(second);
    if (this.#spare) program.spares.add(this.#spare);
    if (this.#phase === 'closed') this.#freeSpare();
    this.graph.noteChange();
  }

  #start(spare: Spare, present: Binding): HeadStart | undefined {
    const frame = this.next();
    const storages = frame && this.#expectedStorages(frame, present);
    const chain = storages && createChain(present);
    if (!storages || !chain) return undefined;
    spare.binding.borrow(storages);
    const headStart = new HeadStart(spare.binding, chain);
    const reads = [...headStart.reads].map((slot) => storages[slot].block);
    const needsDownload = (block: Block): boolean =>
      present.isOnCpu ? block.newest === 'gpu' : block.hasDeferredWrites;
    if (reads.some((block) => !block.isPrivate || needsDownload(block))) return undefined;
    // A pipeline may be given one frame's output as the next one's input.
    const isBeingWritten =
      this.#phase === 'running' &&
      !this.#isSubmitted &&
      present.steps.some(({ writes }) => writes.some(({ block }) => reads.includes(block)));
    return !isBeingWritten && headStart.start(spare, present) ? headStart : undefined;
  }

  /** By slot, the storages whose blocks the next run will have, unless it will need another plan. */
  #expectedStorages(frame: NextFrame, present: Binding): Storage[] | undefined {
    const { program } = this.graph;
    const storages = [...present.attachedStorages];
    if (program.isRebound) {
      const { key, slots } = atOnce(Signature.of(this.graph, program.auto.prefersGpu));
      if (key !== program.signature?.key) return undefined;
      Object.assign(storages, slots.storages);
    }
    const successors = new Map<Storage, Storage>();
    for (const [object, next] of frame) {
      if (!object.liesLike(next) || next.outerMemories.length > 0) return undefined;
      const { planes } = next;
      for (const [index, { storage }] of object.planes.entries())
        successors.set(storage, planes[index].storage);
    }
    return storages.map((storage) => successors.get(storage) ?? storage);
  }

  async #adopt(spare: Spare, headStart: HeadStart, slice: TimeSlice): Promise<Resumption | undefined> {
    const { program } = this.graph;
    const binding = program.binding as Binding;
    const storages = binding.attachedStorages;
    const joinedAt = performance.now();
    try {
      // Code may read the bounds of a valid region. If they have changed, this cancels it.
      if (binding.plan.regionRules.some(({ rule }) => rule === 'bounds')) updateValidRegions(binding);
      const suits = (): boolean => binding === this.#binding && headStart.suits(storages);
      if (!(suits() && (await headStart.chain.join(slice)) && suits())) {
        this.#pause = Math.min(2 ** this.#misses++, MOST_PAUSE);
        return undefined;
      }
      headStart.commit(spare, storages);
      spare.binding = program.exchangeBinding(spare.binding);
      this.#misses = 0;
      await program.binding?.refresh(false);
      return { steps: headStart.steps, rest: headStart.rest, done: headStart.chain.done, joinedAt };
    } finally {
      spare.dropHeadStart();
    }
  }

  #freeSpare(): void {
    if (!this.#spare) return;
    this.graph.program.spares.delete(this.#spare);
    this.graph.noteChange();
    this.#spare.free();
    this.#spare = undefined;
  }
}
