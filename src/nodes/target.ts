// The interface of a back end. A target compiles a stage to code, which a plan keeps; binds that code to
// memory, which a binding keeps; and runs what is bound.
import type { VxError } from '../base/error.js';
import type { TimeSlice } from '../base/time-slice.js';
import type { Operation, PixelOperation } from '../compiler/operation.js';
import type { Plane } from '../data/plane.js';
import type { Block, Storage } from '../data/storage.js';
import type { Border } from '../shape/border.js';
import type { PlaneShape } from '../shape/plane-layout.js';
import type { AnyDefinition, Values } from './definition.js';
import type { TargetName } from './options.js';
import type { SlotTable } from './slots.js';

/** An argument of a kernel in a plan: an option's value, or objects by their numbers. */
export type Argument =
  { readonly option: unknown } | { readonly object: number } | { readonly list: readonly number[] };

/** One use of a kernel's `run`, `loops` or `wgsl`, as plain data. */
export interface KernelCall {
  readonly definition: AnyDefinition;
  readonly arguments: Readonly<Record<string, Argument>>;
  readonly border: Border;
}

/** The operation of a kernel that is no pixel expression. It is a stage by itself. */
export interface KernelOperation extends Operation {
  readonly call: KernelCall;
  /** The objects that the graph is being planned on. Code must not keep them. */
  readonly values: Values;
}

export type StageOperations = readonly PixelOperation[] | readonly [KernelOperation];

/** What a target may ask while a graph is planned. */
export interface PlanSite {
  readonly slots: SlotTable;
  /** Whether what is written to a slot must reach memory, and is not only used inside its stage. */
  isStored(slot: number): boolean;
  /** A plane in a new slot that each binding gets a copy of, with whatever has been written to it when the plan is done. */
  declare(shape: PlaneShape): Plane;
}

/** What a binding gives to the code of its stages. */
export interface BindingSite {
  /** By slot. The block of each changes when the binding is attached to other objects. */
  readonly storages: readonly Storage[];
  /** A plane of zeros that lasts as long as the binding. */
  allocate<T extends Plane['type']>(shape: PlaneShape<T>, pad?: boolean): Plane<T>;
  /** Gives such a plane back early. */
  release(plane: Plane): void;
  /** A block of at least `bytes` that all the stages share. It holds whatever was left there. */
  workspace(bytes: number): Block;
  /** The arguments of `call` as objects that lie in `storages`, whatever the binding is attached to. */
  standIns(call: KernelCall): Values;
}

/** What `explain({ code: true })` shows of a stage. */
export interface StageText {
  ir?: string;
  wat?: string;
  wgsl?: string;
}

/** The code of a stage, with its arguments but without memory. */
export interface StageCode {
  /** Roughly what it takes to keep. */
  readonly bytes: number;
  /** On a GPU, how many dispatches it takes. */
  readonly dispatches?: number;
  bind(site: BindingSite): BoundStage;
}

export interface BoundStage {
  /** Points the code at the blocks that the binding's storages have now. If it gives a promise, call it again after that. */
  attach(): Promise<unknown> | undefined;
  print(): StageText;
}

/** A bound stage, with the memory that it uses. */
export interface Work<Bound extends BoundStage = BoundStage> {
  readonly bound: Bound;
  /** What must be up to date on the target before it runs. */
  readonly needs: readonly Storage[];
  readonly writes: readonly Storage[];
  /** The small results that must be on the CPU when it ends, since they are read without waiting. */
  readonly fetches: readonly Storage[];
}

/** What a target may ask of the run that it works for. */
export interface RunControl {
  readonly slice: TimeSlice;
  /** Whether to do without the worker threads, for the `'low-power'` hint. */
  readonly isFrugal: boolean;
  /** Calls a kernel's `run` function. */
  call(call: KernelCall): Promise<void> | undefined;
  /** Records that the stage's node ended the run, and gives the error for that. */
  failed(cause: unknown): VxError;
}

/** How much of a stage a chain has taken. */
export interface Taken {
  readonly isWhole: boolean;
  /** What is left for the run. */
  readonly rest: BoundStage;
}

/** Passes of generated code that other threads or a GPU do in order, while the calling thread does something else. */
export interface Chain {
  readonly isWorthThreads: boolean;
  /** On a GPU, once it has started: resolves when the passes are done, which `join` does not wait for. */
  readonly done?: Promise<void>;
  /**
   * Adds a stage's leading passes, up to one that needs the calling thread or touches `barred` memory. Earlier passes
   * write the `pending` memory.
   */
  add(bound: BoundStage, pending: ReadonlySet<Storage>, barred: ReadonlySet<Storage>): Taken | undefined;
  /** Copies a block before the passes, if it can do that. */
  copy?(from: Block, to: Block): void;
  /** `works` are the stages that it has taken from. Gives false if it cannot start now, as when the threads are busy. */
  start(works: readonly Work[]): boolean;
  /** Works on it from the calling thread until it ends, and returns whether every pass was done. */
  join(slice: TimeSlice): Promise<boolean>;
  /** When this returns, no thread is working on it. */
  cancel(): void;
}

export interface Target {
  readonly name: TargetName;
  /** Whether consecutive stages run better as one batch. */
  readonly isBatched: boolean;
  /** Whether it is a software adapter, which `'auto'` should not choose. */
  readonly isSoftware: boolean;
  /** Whether the kernel of `operation` has a form for this target. */
  accepts(operation: PixelOperation | KernelOperation): boolean;
  /** Why it cannot run `operations` as one stage, if it cannot. */
  obstacle(operations: StageOperations, site: PlanSite): string | undefined;
  /** Why it cannot fuse `next` with the `members` of a stage, if that is so whatever their sizes. */
  barrier?(members: readonly PixelOperation[], next: PixelOperation): string | undefined;
  compile(operations: StageOperations, site: PlanSite): StageCode | Promise<StageCode>;
  /** Runs stages that it compiled, in order. It returns no promise if they are already done. */
  run(batch: readonly Work[], control: RunControl): Promise<void> | undefined;
  /** An empty chain, if it can work in the background. */
  createChain?(): Chain | undefined;
}
