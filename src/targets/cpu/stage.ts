// What every stage on the CPU comes to: parts that run in order.
import type { BoundStage, KernelCall } from '../../nodes/target.js';
import type { Job } from './runtime.js';

/** Generated code for the threads, a serial step of a routine, or a kernel's `run` function. */
export type Part = Job | (() => unknown) | KernelCall;

export interface CpuStage extends BoundStage {
  /** The parts of the run that is about to start. */
  parts(): readonly Part[];
}
