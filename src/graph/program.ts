// Keeps a graph ready to run: checked, with a plan, and with a binding that is attached to its present objects.

import { announce } from '../base/announce.js';
import { RecentlyUsed } from '../base/cache.js';
import { locate, VxError } from '../base/error.js';
import type { TimeSlice } from '../base/time-slice.js';
import type { DataObject } from '../data/data-object.js';
import { AutoTarget } from './auto-target.js';
import type { Attachment, Binding } from './binding.js';
import type { Graph } from './graph.js';
import type { Spare } from './head-start.js';
import type { Plan } from './plan.js';
import { fits } from './plan-cache.js';
import type { Turn } from './scheduler.js';
import { Signature } from './signature.js';
import { updateValidRegions } from './valid-regions.js';
import { bindPlan, checkGraph, makePlan, type Planned } from './verify.js';

/** How many plans a graph with a user's kernel remembers, for objects with the same description but different layouts. */
const MOST_OWN_PLANS = 64;

function attachmentOf({ nodes, objects, slots }: Signature, { captured }: Planned): Attachment {
  const attachment = { nodes, objects: [...objects], storages: [...slots.storages] };
  for (const [number, object] of captured?.objects ?? []) attachment.objects[number] = object;
  for (const [slot, storage] of captured?.storages ?? []) attachment.storages[slot] = storage;
  return attachment;
}

/** A plan, and what it was chosen for. */
export interface Chosen {
  readonly signature: Signature;
  readonly plan: Plan;
  readonly attachment: Attachment;
  /** What the user's composed kernels use beside their parameters. */
  readonly captured: readonly DataObject[];
}

export class Program {
  binding: Binding | undefined;
  /** Whether the graph has been checked and its nodes set up. */
  isChecked = false;
  /** Whether the plan is out of date, although the graph may still be valid. */
  isStale = true;
  /** Whether objects have been replaced by others of the same description since the binding was attached. */
  isRebound = false;
  /** What its streams and pipelines keep for head starts. */
  readonly spares = new Set<Spare>();
  /** What `'auto'` has measured since the graph was verified. */
  auto: AutoTarget;
  #chosen: Chosen | undefined;
  #isPrepared = false;
  #revision = 0;
  /** The plans that came from expanding the user's kernels, which is done once for each verify(). */
  #ownPlans: RecentlyUsed<string, Planned> | undefined;

  constructor(readonly graph: Graph) {
    this.auto = new AutoTarget(graph);
  }

  get signature(): Signature | undefined {
    return this.#chosen?.signature;
  }

  get plan(): Plan | undefined {
    return this.#chosen?.plan;
  }

  get captured(): readonly DataObject[] {
    return this.#chosen?.captured ?? [];
  }

  get isVerified(): boolean {
    return !this.isStale && this.#isPrepared && this.#revision === this.graph.scope.revision;
  }

  get isReady(): boolean {
    return this.isVerified && !this.isRebound && this.binding !== undefined;
  }

  async prepare(turn: Turn, slice: TimeSlice): Promise<void> {
    const { graph } = this;
    const { scope } = graph;
    const wasVerified = this.isVerified;
    try {
      if (!wasVerified) this.discard();
      if (!this.isChecked) {
        graph.forgetInferences();
        await checkGraph(graph.nodes, scope, turn, slice);
        graph.assertAlive();
        this.isChecked = true;
      }
      // Cleared first, so that a callback that is set while the GPU compiles is not lost.
      this.isStale = false;
      this.#revision = scope.revision;
      if (this.isRebound || !this.#chosen) {
        this.isRebound = false;
        this.#chosen = await this.findPlan(this.auto.prefersGpu, turn, slice);
      }
      const { plan, attachment } = this.#chosen;
      if (this.binding?.plan !== plan) {
        this.#giveBack();
        this.binding = await bindPlan(plan, attachment.nodes, scope, slice);
        graph.noteChange();
      }
      scope.context.assertAlive();
      this.binding.attachTo(attachment);
      await this.binding.refresh(graph.isTransient);
      // A transient graph is verified only to be run, which sets the regions itself. A user's rule is due at verify() too.
      const hasUserRule =
        !this.signature?.isComplete && plan.regionRules.some(({ rule }) => rule === 'kernel');
      if (!wasVerified && (!graph.isTransient || hasUserRule)) updateValidRegions(this.binding);
      this.#isPrepared = true;
    } catch (error) {
      this.isChecked = false;
      this.discard();
      scope.context.assertAlive();
      const failure = error instanceof VxError ? error : locate(`Verifying the ${graph.label}`, error);
      if (failure.status !== 'VX_ERROR_GRAPH_ABANDONED')
        announce([graph], 'log', { source: graph, status: failure.status, message: failure.message });
      throw failure;
    }
    if (!wasVerified) announce([graph], 'verified', graph);
  }

  /** Hands its binding to the context's cache until the next run, for a graph that is itself only cached. */
  rest(): void {
    if (this.binding?.isOnCpu) this.#giveBack();
  }

  /** Switches to another binding of the same plan, and returns the previous one. */
  exchangeBinding(other: Binding): Binding {
    const own = this.binding as Binding;
    own.detach();
    this.binding = other;
    other.attachTo((this.#chosen as Chosen).attachment);
    this.graph.noteChange();
    return own;
  }

  discard(): void {
    this.#giveBack();
    for (const storage of this.signature?.slots.storages ?? []) if (storage.virtual) storage.free();
    this.#ownPlans?.clear();
    this.#ownPlans = undefined;
    this.#chosen = undefined;
    this.auto = new AutoTarget(this.graph);
    this.#isPrepared = false;
    this.isStale = true;
  }

  /** The plan for the graph's present objects, which is made if need be. The graph must have been checked. */
  async findPlan(prefersGpu: boolean, turn: Turn, slice: TimeSlice): Promise<Chosen> {
    const signature = await slice.finish(Signature.of(this.graph, prefersGpu));
    const planned =
      this.#recall(signature) ??
      this.#remember(signature, await makePlan(signature, this.graph.scope, turn, slice));
    const captured = [...(planned.captured?.objects.values() ?? [])];
    return { signature, captured, plan: planned.plan, attachment: attachmentOf(signature, planned) };
  }

  #recall(signature: Signature): Planned | undefined {
    const {
      key,
      isComplete,
      slots: { storages },
    } = signature;
    if (isComplete) {
      // A graph keeps its plan even after the context has forgotten it.
      const own = key === this.signature?.key ? this.plan : undefined;
      const plan = own && fits(own, storages) ? own : this.graph.scope.plans.find(key, storages);
      return plan && { plan };
    }
    const planned = this.#ownPlans?.get(key);
    return planned && fits(planned.plan, attachmentOf(signature, planned).storages) ? planned : undefined;
  }

  #remember({ key, isComplete }: Signature, planned: Planned): Planned {
    if (isComplete) return planned;
    this.#ownPlans ??= new RecentlyUsed(MOST_OWN_PLANS, ({ captured }) => {
      for (const object of captured?.objects.values() ?? []) object.drop();
    });
    return this.#ownPlans.set(key, planned);
  }

  #giveBack(): void {
    if (!this.binding) return;
    this.graph.scope.plans.giveBack(this.binding);
    this.binding = undefined;
    this.graph.noteChange();
  }
}
