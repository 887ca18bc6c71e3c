// Images that hold one partial result for each row of another.
import type { Image } from '../../data/image.js';

/** The size of an image that has one result for each row of `input`. */
export const oneForEachRow = (input: Image): { width: number; height: number } => ({
  width: 1,
  height: input.height,
});

/** Such an image as a function kernel sees it. */
interface RowResults {
  readonly data: ArrayLike<number>;
  readonly height: number;
  readonly stride: number;
}

export function sumOfRows({ data, height, stride }: RowResults): number {
  let total = 0;
  for (let y = 0; y < height; y++) total += data[y * stride];
  return total;
}
