// The parameters that hogCells and hogFeatures share.
import { param } from '../../nodes/parameter.js';

/** Up to here a cell's sum of votes fits 31 bits. */
export const MOST_CELL_SIDE = 512;
const cellSide = param.integer(1, MOST_CELL_SIDE).default(8);
export const cellSize = {
  cellWidth: cellSide.describe('The width of a cell, in pixels.'),
  cellHeight: cellSide.describe('The height of a cell, in pixels.'),
};

/** The cells' tensors hold whole numbers, also if their type is Q78. */
export const cellTensor = param.tensor('S16', 'Q78');

export const convention = param
  .choice('specification', 'sample')
  .default('specification')
  .describe(
    "Whose arithmetic and layout to follow: the OpenVX specification's, or those of Khronos's sample implementation and conformance tests. Give both HOG nodes the same.",
  );
export type Convention = 'specification' | 'sample';
