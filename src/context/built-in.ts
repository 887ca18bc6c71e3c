import * as kernels from '../kernels/index.js';
import type { AnyKernel } from '../nodes/definition.js';

/** The build for bundlers takes built-in.bundled.ts in place of this file. */
export const BUILT_IN: readonly AnyKernel[] = Object.values(kernels);

/** What to add to the message about a name that no kernel has. */
export const ADVICE = '';
