// The options of a node, and the choices of target and hint that graphs and contexts share.
import * as z from 'zod';
import { oneOf } from '../base/checks.js';
import { type Border, borderSchema } from '../shape/border.js';

/** The CPU or the GPU. */
export type TargetName = 'cpu' | 'gpu';
/** Where to run: on the CPU, on the GPU, or with `'auto'` wherever the engine chooses. */
export type TargetChoice = TargetName | 'auto';

/** The options that every node takes, in the argument after its parameters. */
export interface NodeOptions {
  /** What the node reads beyond the edges of its input. By default `'undefined'`. */
  readonly border?: Border;
  /** Where the node runs. By default `'auto'`, which follows the context. */
  readonly target?: TargetChoice;
  /** A name for messages, `explain()` and graph files. By default, the kernel's name. */
  readonly name?: string;
}

export const targetSchema = oneOf<TargetChoice>(['auto', 'cpu', 'gpu']);

/** What a context or a graph should favour. With `'low-power'`, runs do not use the worker threads. */
export type Hint = 'default' | 'low-power' | 'high-speed';

export const hintSchema = oneOf<Hint>(['default', 'low-power', 'high-speed']);

export const nodeOptionsSchema = z.strictObject({
  border: borderSchema.optional(),
  target: targetSchema.optional(),
  name: z.string({ error: 'a string' }).optional(),
});
