import type { Image } from '../../data/image.js';

/** The size of an image that has one result for each row of `input`. */
export const oneForEachRow = (input: Image): { width: number; height: number } => ({
  width: 1,
  height: input.height,
});

/** The results in such an image. */
export const rowResults = ({
  data,
  height,
  stride,
}: {
  data: ArrayLike<number>;
  height: number;
  stride: number;
}): number[] => Array.from({ length: height }, (_, y) => data[y * stride]);
