// The overflow policy that the arithmetic kernels share.
import { param } from '../../nodes/parameter.js';

/** Each choice is a method of an expression. */
export const overflow = param
  .choice('saturate', 'wrap')
  .default('saturate')
  .describe(
    "What becomes of an integer that the output cannot hold: 'saturate' clamps it, and 'wrap' keeps its low bits.",
  );
