// The geometry of a convolution: which part of the full result each mode keeps.
import type { Tensor } from '../../../data/tensor.js';
import { type Dims, fourDims } from '../shapes.js';

/** For a signal of n and a filter of m: where the result starts in the full convolution, and how long it is. */
const MODES = {
  same: (n: number, m: number) => [m >> 1, n],
  full: (n: number, m: number) => [0, n + m - 1],
  valid: (n: number, m: number) => [m - 1, n - m + 1],
  causal: (n: number) => [0, n],
};

export type Mode = keyof typeof MODES;

/** A convolution over the first dimensions of shapes of four, whose others are a batch. */
export interface Window {
  readonly rank: number;
  readonly signal: Dims;
  readonly filter: Dims;
  readonly result: Dims;
  /** Where the result starts in the full convolution. */
  readonly start: Dims;
}

export function windowOf(signal: Dims, filter: Dims, rank: number, mode: Mode): Window {
  const [sides, taps] = [signal, filter].map(fourDims);
  const axes = sides.map((n, axis) =>
    axis < rank ? MODES[mode](n, taps[axis]) : [0, Math.max(n, taps[axis])],
  );
  return { rank, signal: sides, filter: taps, start: axes.map(([at]) => at), result: axes.map(([, n]) => n) };
}

/** The same as two passes, of the filter's first column and then its first row. */
export function asTwoPasses({ signal, filter, start, result }: Window): [Window, Window] {
  const between = [result[0], ...signal.slice(1)];
  return [
    { rank: 2, signal, filter: fourDims([filter[0]]), start: [start[0], 0, 0, 0], result: between },
    { rank: 2, signal: between, filter: fourDims([1, filter[1]]), start: [0, start[1], 0, 0], result },
  ];
}

/** Whether `filter` would be quicker as two passes, should it turn out to be a column times a row. */
export function mayFactorise({ plane }: Tensor, { rank, filter: [m, n, ...rest] }: Window): boolean {
  return rank > 1 && plane.channels === 1 && rest.every((side) => side === 1) && m * n > m + n + 4;
}
