import { param } from '../../nodes/parameter.js';

/** Up to here a cell's sum of votes fits 31 bits. */
export const MOST_CELL_SIDE = 512;
export const cellSide = param.integer(1, MOST_CELL_SIDE).default(8);

/** The cells' tensors hold whole numbers, also if their type is Q78. */
export const cellTensor = param.tensor('S16', 'Q78');

/** Khronos's sample implementation and conformance tests depart from the specification, in arithmetic and in layout. */
export const convention = param.choice('specification', 'sample').default('specification');
export type Convention = 'specification' | 'sample';
