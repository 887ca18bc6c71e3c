// Operations, the units that are grouped into stages: what each reads and writes,
// and for a pixel operation its terms, sources and arguments.
import type { Edge } from '../shape/border.js';
import type { SlotPlane } from '../shape/plane-layout.js';
import type { Reducer } from './expression.js';
import type { Access, PixelTerm, Term } from './term.js';
import type { Window } from './window.js';

/** A plane that terms load from, by its index. */
export interface Source {
  readonly plane: SlotPlane;
  readonly edge: Edge;
  /** Whether it may end within the last step of a load, as an odd width does for a step of 2. */
  readonly mayBeShort?: boolean;
}

/** The value of an `argument` term. */
export interface ArgumentValue {
  readonly type: 'int' | 'float';
  readonly value: number;
}

/** What a pixel kernel writes to one plane. */
export interface Store {
  readonly plane: SlotPlane;
  /** One for each channel. */
  readonly values: readonly Term[];
  readonly reducer?: Reducer;
}

/** Whether it stores the sum of each row of floats, as the digits of reduction.ts. */
export const sumsFloats = ({ reducer, values }: Store): boolean =>
  reducer === 'sum' && values[0].type === 'float';

/** The unit that is scheduled: one plane of a pixel kernel, or the whole of any other. */
export interface Operation {
  /** Slots. */
  readonly reads: readonly number[];
  readonly writes: readonly number[];
}

export interface PixelOperation extends Operation {
  readonly width: number;
  readonly height: number;
  readonly sources: readonly Source[];
  /** Shared by the operations of one node, as `sources` is. */
  readonly arguments: readonly ArgumentValue[];
  readonly windows: readonly Window[];
  readonly store: Store;
  /** The loads, uniforms and gathers among its terms. */
  readonly accesses: readonly Access[];
  /** How many terms it has, and how deep they nest. */
  readonly size: number;
  readonly depth: number;
}

export const isPixelOperation = (operation: Operation): operation is PixelOperation => 'store' in operation;

/** The test that chooses between two ways to a store's alpha, if it has a quicker one for an opaque image. */
export function opacityTestOf({ values }: Store): Term | undefined {
  const test = values[3]?.op === 'select' ? values[3].args[0] : undefined;
  return test?.op === 'opaque' ? test : undefined;
}

/** Whether it is a load from a plane of the operation's own size. */
export const isInStep = (access: Term): boolean =>
  access.op === 'load' && access.stepX === 1 && access.stepY === 1;

/** Whether a load looks at a neighbour of its pixel. */
export const isStencil = (access: Term): boolean =>
  access.op === 'load' && isInStep(access) && (access.dx !== 0 || access.dy !== 0);

/** Whether a load is a stencil's, or stands for a window. */
export const readsNeighbours = (access: Term): boolean =>
  isStencil(access) || (access.op === 'load' && Boolean(access.window));

/** The loads among `accesses` that look at a neighbour of their pixel. */
export const stencilsOf = (accesses: readonly Access[]): PixelTerm[] =>
  accesses.filter(isStencil) as PixelTerm[];
