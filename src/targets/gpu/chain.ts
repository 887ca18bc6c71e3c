// The leading stages of a stream's next frame, submitted while the frame before is still running or being read.
import type { Block } from '../../data/storage.js';
import type { BoundStage, Chain, Taken, Work } from '../../nodes/target.js';
import type { GpuRuntime } from './runtime.js';
import { ShaderStage, submitStages } from './stage.js';

/** What is left of a stage that a chain has taken: nothing. */
const FINISHED: BoundStage = { attach: () => undefined, print: () => ({}) };

export class GpuChain implements Chain {
  readonly isWorthThreads = true;
  done: Promise<void> | undefined;
  readonly #copies: [from: Block, to: Block][] = [];

  constructor(readonly gpu: GpuRuntime) {}

  add(bound: BoundStage): Taken | undefined {
    return bound instanceof ShaderStage ? { isWhole: true, rest: FINISHED } : undefined;
  }

  copy(from: Block, to: Block): void {
    this.#copies.push([from, to]);
  }

  start(works: readonly Work[]): boolean {
    const steps = works as readonly Work<ShaderStage>[];
    const allocation = this.gpu.memory.allocate([
      ...steps.flatMap(({ bound }) => bound.blocks),
      ...this.#copies.flat(),
    ]);
    // New buffers are there for a later frame. If the device has none to give, frames do not overlap.
    allocation?.catch(() => undefined);
    if (allocation) return false;
    for (const { bound } of steps) void bound.attach();
    this.done = submitStages(this.gpu, steps, this.#copies);
    // A failure is reported by the run that adopts it.
    this.done.catch(() => undefined);
    return true;
  }

  /** The queue keeps the order, so later work need not wait. */
  async join(): Promise<boolean> {
    return true;
  }

  /** What is submitted cannot be taken back, but writes only buffers that nothing else reads. */
  cancel(): void {}
}
