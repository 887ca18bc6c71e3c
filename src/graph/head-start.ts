// A head start runs the leading passes of the next frame in the background, on a spare binding, before that run is asked
// for. They write only that binding and shadow copies of the graph's objects, so nothing is visible unless the run adopts
// them.
import { type Block, Storage } from '../data/storage.js';
import type { BoundStage, Chain, Work } from '../nodes/target.js';
import type { Binding } from './binding.js';

/** Where a run resumes after a head start. */
export interface Resumption {
  /** How many steps are done. */
  readonly steps: number;
  /** What is left of the next one, if that has begun. */
  readonly rest?: BoundStage;
  /** On a GPU the steps are only submitted: this resolves when they are done. */
  readonly done?: Promise<void>;
  /** When the run began to wait for the steps that are done. */
  readonly joinedAt: number;
}

/** The memory that head starts work in. It points at no object, so that it can be freed once a graph has been collected. */
export class Spare {
  /** The head start that is using it. */
  headStart: HeadStart | undefined;
  readonly #shadows = new Map<number, Storage>();

  constructor(public binding: Binding) {}

  /** The shadow block that is written instead of a slot's own memory. */
  shadow(slot: number): Storage {
    const { scope, plan } = this.binding;
    const shadow = this.#shadows.get(slot) ?? new Storage(scope.heap, plan.slots[slot].bytes, false);
    this.#shadows.set(slot, shadow);
    return shadow;
  }

  dropHeadStart(): void {
    this.headStart?.cancel();
    this.headStart = undefined;
  }

  free(): void {
    this.dropHeadStart();
    this.binding.free();
    for (const shadow of this.#shadows.values()) shadow.free();
  }
}

export class HeadStart {
  steps = 0;
  rest: BoundStage | undefined;
  /** The slots of the graph's objects whose present contents it reads. */
  readonly reads = new Set<number>();
  isCancelled = false;
  /** The slots of the graph's objects that it writes shadows for. */
  readonly #writes = new Set<number>();
  readonly #read = new Map<number, Block>();
  readonly #watched: Block[] = [];

  /** Finds how far the first steps of `binding` can go ahead. Its storages must have the blocks that the run is expected to get. */
  constructor(
    binding: Binding,
    readonly chain: Chain,
  ) {
    const { slots } = binding.plan;
    const isOfGraph = (slot: number): boolean => slots[slot].isAttached && slots[slot].buffer === undefined;
    const pending = new Set<Storage>();
    for (const { stage, bound, writes } of binding.steps) {
      const needs = stage.needs.filter((slot) => isOfGraph(slot) && !this.#writes.has(slot));
      // A shadow lacks the earlier contents. Unless the chain can copy them, what is updated in place, or in part, is left to the run.
      const updated = stage.writes.filter((slot) => needs.includes(slot) || this.reads.has(slot));
      const barred = chain.copy ? [] : updated;
      const taken = bound && chain.add(bound, pending, new Set(barred.map((slot) => binding.storages[slot])));
      if (!taken) return;
      for (const slot of needs) if (!barred.includes(slot)) this.reads.add(slot);
      for (const slot of stage.writes) if (isOfGraph(slot) && !barred.includes(slot)) this.#writes.add(slot);
      for (const storage of writes) pending.add(storage);
      if (!taken.isWhole || stage.callback !== undefined || barred.length > 0) {
        this.rest = taken.rest;
        return;
      }
      this.steps++;
    }
  }

  /** Hands the passes to the workers or the GPU, unless they are busy. `present` is the graph's own binding. */
  start(spare: Spare, present: Binding): boolean {
    const { binding } = spare;
    for (const slot of this.reads) this.#read.set(slot, binding.storages[slot].block);
    for (const slot of this.#writes) binding.storages[slot].block = spare.shadow(slot).block;
    for (const [slot, block] of this.#read)
      if (this.#writes.has(slot)) this.chain.copy?.(block, spare.shadow(slot).block);
    const watched = [...this.#read.values()];
    for (const rule of binding.plan.regionRules) {
      if (rule.rule !== 'bounds') continue;
      const bounds = present.object(rule.matrix);
      binding.object(rule.matrix).copyContents(bounds);
      watched.push(bounds.plane.storage.block);
    }
    if (binding.isOnCpu) void binding.attachStages();
    if (!this.chain.start(binding.steps.slice(0, this.steps + (this.rest ? 1 : 0)) as Work[])) return false;
    this.#watched.push(...watched);
    for (const block of watched) block.watch(this.cancel);
    return true;
  }

  /** Whether it has read exactly what a run on `storages` would, and its shadows can replace their blocks. */
  suits(storages: readonly Storage[]): boolean {
    return (
      !this.isCancelled &&
      [...this.#read].every(([slot, block]) => storages[slot].block === block && block.isPrivate) &&
      [...this.#writes].every((slot) => storages[slot].block.isPrivate)
    );
  }

  /** Gives `storages` what it has written. */
  commit(spare: Spare, storages: readonly Storage[]): void {
    for (const slot of this.#writes) {
      storages[slot].swap(spare.shadow(slot));
      if (spare.binding.isOnCpu) storages[slot].block.changedOn('cpu');
    }
  }

  /** Stops it. When this returns, no worker is using its memory. */
  readonly cancel = (): void => {
    this.chain.cancel();
    this.isCancelled = true;
    for (const block of this.#watched.splice(0)) block.unwatch(this.cancel);
  };
}
