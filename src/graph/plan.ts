// A plan: how a graph runs on any objects that are like those it was made for. It is plain data beside its
// shared code. Nodes, objects and memory appear in it only as numbers.
import type { DataKind } from '../data/data-kind.js';
import type { KernelCall, StageCode, Target } from '../nodes/target.js';
import type { SlotPlane } from '../shape/plane-layout.js';
import type { Rectangle } from '../shape/rectangle.js';

/** A block of memory that the plan needs. */
export interface Slot {
  readonly bytes: number;
  /** Whether it belongs to an object of the graph, and not to the binding. */
  readonly isAttached: boolean;
  /** Whether it is an intermediate result that must exist in memory. */
  readonly isScratch: boolean;
  /** Whether every run that completes writes all of it before anything reads it. */
  readonly isOverwritten: boolean;
  /** For an intermediate that shares memory with others, the index into `buffers`. */
  readonly buffer?: number;
  /** What it starts with, if not zeros. */
  readonly contents?: Uint8Array;
}

/** What it takes to make an object that stands in for one of the plan. */
export interface ObjectSpec {
  readonly kind: DataKind;
  readonly description: object;
  readonly isConstant: boolean;
  readonly planes: readonly SlotPlane[];
  readonly members: readonly number[];
}

/** Sets valid regions before a run. */
export type RegionRule =
  /** What the `inputs` share, less a margin. */
  | {
      readonly rule: 'shrink';
      readonly output: number;
      readonly inputs: readonly number[];
      readonly reach: { readonly x: number; readonly y: number };
    }
  /** What a region that a composed kernel made has of its parent's. */
  | { readonly rule: 'region'; readonly output: number; readonly parent: number; readonly origin: Rectangle }
  /** The kernel's own `validRegion`. */
  | { readonly rule: 'kernel'; readonly call: KernelCall }
  /** Writes the valid region of `image` to a matrix, for `ComposeTools.validBounds`. */
  | { readonly rule: 'bounds'; readonly image: number; readonly matrix: number };

export interface Stage {
  readonly nodes: readonly number[];
  /** The nodes that are done when it is. */
  readonly completes: readonly number[];
  /** The node whose callback follows it. */
  readonly callback?: number;
  /** Whether it still runs after a callback has returned `'skip'`. */
  readonly feedsState: boolean;
  readonly target: Target;
  /** Why it ends where it does, unless that is its callback. */
  readonly reason: string;
  /** Why it is on the CPU although the GPU was wanted. */
  readonly obstacle?: string;
  /** The slots that must be up to date on its target before it runs, those that it writes, and those that it then fetches. */
  readonly needs: readonly number[];
  readonly writes: readonly number[];
  readonly fetches: readonly number[];
  /** Absent if it is only a callback. */
  readonly code?: StageCode;
}

/** Contents that a kernel read during planning. The plan is valid only for objects that have the same. */
export interface Guard {
  readonly slot: number;
  readonly contents: Uint8Array;
}

export interface Plan {
  readonly stages: readonly Stage[];
  readonly slots: readonly Slot[];
  /** The sizes of the blocks that intermediates share. */
  readonly buffers: readonly number[];
  readonly objects: readonly ObjectSpec[];
  readonly regionRules: readonly RegionRule[];
  readonly guards: readonly Guard[];
}
