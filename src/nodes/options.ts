// The options of a node, and the choices of target and hint that graphs and contexts share.
import * as z from 'zod';
import { oneOf } from '../base/checks.js';
import { type Border, borderSchema } from '../shape/border.js';

export type TargetName = 'cpu' | 'gpu';
export type TargetChoice = TargetName | 'auto';

export interface NodeOptions {
  readonly border?: Border;
  readonly target?: TargetChoice;
  readonly name?: string;
}

export const targetSchema = oneOf<TargetChoice>(['auto', 'cpu', 'gpu']);

/** What a user cares for most. With `'low-power'`, runs leave the worker threads asleep. */
export type Hint = 'default' | 'low-power' | 'high-speed';

export const hintSchema = oneOf<Hint>(['default', 'low-power', 'high-speed']);

export const nodeOptionsSchema = z.strictObject({
  border: borderSchema.optional(),
  target: targetSchema.optional(),
  name: z.string({ error: 'a string' }).optional(),
});
