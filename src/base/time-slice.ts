// Long work on the calling thread is cut into slices, between which the event loop turns and an abort is seen.

import { yieldToEventLoop } from './platform.js';
import type { Sliced } from './slices.js';

/** How long the engine may hold the event loop. */
const SLICE_MILLISECONDS = 8;

export class TimeSlice {
  #end = performance.now() + SLICE_MILLISECONDS;

  constructor(
    /** Throws if the work may not go on. */
    readonly checkpoint: () => void,
  ) {}

  get isOver(): boolean {
    return performance.now() >= this.#end;
  }

  /** Does `work`, and lets the event loop turn wherever it yields after the slice is over. */
  async finish<Result>(work: Sliced<Result>): Promise<Result> {
    for (;;) {
      const step = work.next();
      if (this.isOver) await this.next();
      if (step.done) return step.value;
    }
  }

  /** Lets the event loop turn, and starts the next slice. */
  async next(): Promise<void> {
    await yieldToEventLoop();
    this.checkpoint();
    this.#end = performance.now() + SLICE_MILLISECONDS;
  }
}
