// Cuts long work on the calling thread into slices, between which the event loop runs and an abort is noticed.

import { yieldToEventLoop } from './platform.js';
import type { Sliced } from './slices.js';

/** How long the engine may block the event loop. */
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

  /** Does `work` to its end, and lets the event loop run at the first yield after each slice. */
  async finish<Result>(work: Sliced<Result>): Promise<Result> {
    for (;;) {
      const step = work.next();
      if (this.isOver) await this.next();
      if (step.done) return step.value;
    }
  }

  /** Lets the event loop run, and starts the next slice. */
  async next(): Promise<void> {
    await yieldToEventLoop();
    this.checkpoint();
    this.#end = performance.now() + SLICE_MILLISECONDS;
  }
}
