// What lies beyond the edges of an image, as a user says it and as generated code applies it.
import * as z from 'zod';
import { oneOf } from '../base/checks.js';

/**
 * What a kernel reads beyond the edges of an image. `'replicate'` repeats the edge pixel, `'mirror'` reflects the
 * image without repeating it, and `{ constant }` is one number, or one for each channel. With `'undefined'`, filters
 * replicate and the output's `validRegion` shrinks.
 */
export type Border = 'undefined' | 'replicate' | 'mirror' | { readonly constant: number | readonly number[] };

export const borderSchema = z.union(
  [
    oneOf(['undefined', 'replicate', 'mirror']),
    z.strictObject({ constant: z.union([z.number(), z.array(z.number()).max(4)]) }),
  ],
  { error: "'undefined', 'replicate', 'mirror' or { constant }" },
);

/** The border of one channel of a plane: a number is a constant. */
export type Edge = 'replicate' | 'mirror' | number;

/** The index that `index` stands for in a row or column of `size`. */
export function foldIndex(index: number, size: number, edge: 'replicate' | 'mirror'): number {
  if (edge === 'replicate') return Math.min(Math.max(index, 0), size - 1);
  const period = Math.max(1, 2 * size - 2);
  const phase = Math.abs(index) % period;
  return Math.min(phase, period - phase);
}
