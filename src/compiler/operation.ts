import type { Plane } from '../data/plane.js';
import type { Storage } from '../data/storage.js';
import type { Edge } from '../shape/border.js';
import type { Reducer } from './expression.js';
import type { Term } from './term.js';

/** A plane that terms load from, by their slot. */
export interface Source {
  readonly plane: Plane;
  readonly edge: Edge;
}

/** What a pixel kernel writes to one plane. */
export interface Store {
  readonly plane: Plane;
  /** One for each channel. */
  readonly values: readonly Term[];
  readonly reducer?: Reducer;
}

/** The unit that is scheduled: one plane of a pixel kernel, or the whole of any other. */
export interface Operation {
  readonly reads: readonly Storage[];
  readonly writes: readonly Storage[];
}

export interface PixelOperation extends Operation {
  readonly width: number;
  readonly height: number;
  readonly sources: readonly Source[];
  readonly store: Store;
  /** The loads, uniforms and gathers among its terms. */
  readonly accesses: readonly Term[];
  /** How many terms it has, and how deep they nest. */
  readonly size: number;
  readonly depth: number;
}

export const isPixelOperation = (operation: Operation): operation is PixelOperation => 'store' in operation;

/** Whether it is a load from a plane of the operation's own size. */
export const isInStep = ({ op, data }: Term): boolean => op === 'load' && data[4] === 1 && data[5] === 1;

/** Whether a load looks at a neighbour of its pixel. */
export const isStencil = (access: Term): boolean =>
  isInStep(access) && (access.data[2] !== 0 || access.data[3] !== 0);
