// The standard deviation of integers, for `statistics` and `meanStdDev`.

/** From exact sums of the values and of their squares. The two terms nearly cancel on a flat image, so they stay integers. */
export const exactDeviation = (count: number, sum: bigint, squares: bigint): number =>
  Math.sqrt(Number(squares * BigInt(count) - sum * sum)) / count;
