// What every stage on the CPU comes to: parts that run in order.
import type { Storage } from '../../data/storage.js';
import type { BoundStage, KernelCall } from '../../nodes/target.js';
import type { Job } from './lane.js';

/** Generated code for the threads, a serial step of a routine, or a kernel's `run` function. */
export type Part = Job | (() => unknown) | KernelCall;

export interface CpuStage extends BoundStage {
  /** The parts of the run that is about to start. `pending` storages do not have their contents for it yet. */
  parts(pending?: ReadonlySet<Storage>): readonly Part[];
}
