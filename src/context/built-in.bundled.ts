// Stands in for built-in.ts in the build for bundlers, where a list of all the kernels would keep them all.
import type { AnyKernel } from '../nodes/definition.js';
import { STANDING_KERNELS } from './standing-kernels.js';

export const BUILT_IN: AnyKernel[] = [...STANDING_KERNELS];

export const ADVICE =
  " A bundle leaves out kernels that the program does not use: import this one from 'vxgraph' and pass it to context.registerKernel().";

/** The build passes each exported kernel through this, in a call that a bundler drops if the kernel is unused. */
export function enlist(kernel: AnyKernel): AnyKernel {
  BUILT_IN.push(kernel);
  return kernel;
}
