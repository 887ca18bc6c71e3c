// Images that hold one partial result for each row of another.
import type { Image } from '../../data/image.js';

/** The size of an image that has one result for each row of `input`. */
export const oneForEachRow = (input: Image): { width: number; height: number } => ({
  width: 1,
  height: input.height,
});
