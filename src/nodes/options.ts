import * as z from 'zod';
import { oneOf } from '../context/checks.js';
import type { TargetChoice } from '../context/scope.js';

/** What lies beyond an image's edges. A constant is a number, or one for each channel. */
export type Border = 'undefined' | 'replicate' | 'mirror' | { readonly constant: number | readonly number[] };

export interface NodeOptions {
  readonly border?: Border;
  readonly target?: TargetChoice;
  readonly name?: string;
}

export const borderSchema = z.union(
  [
    oneOf(['undefined', 'replicate', 'mirror']),
    z.strictObject({ constant: z.union([z.number(), z.array(z.number()).max(4)]) }),
  ],
  { error: "'undefined', 'replicate', 'mirror' or { constant }" },
);

export const targetSchema = oneOf<TargetChoice>(['auto', 'cpu', 'gpu']);

/** What a user cares for most. With `'low-power'`, runs leave the worker threads asleep. */
export type Hint = 'default' | 'low-power' | 'high-speed';

export const hintSchema = oneOf<Hint>(['default', 'low-power', 'high-speed']);

export const nodeOptionsSchema = z.strictObject({
  border: borderSchema.optional(),
  target: targetSchema.optional(),
  name: z.string({ error: 'a string' }).optional(),
});
