// Long work on the calling thread is cut into slices, between which the event loop turns and an abort is seen.
import { yieldToEventLoop } from './platform.js';

/** How long the engine may hold the event loop. */
export const SLICE_MILLISECONDS = 8;

export class TimeSlice {
  #end = performance.now() + SLICE_MILLISECONDS;

  constructor(
    /** Throws if the work may not go on. */
    readonly checkpoint: () => void,
  ) {}

  get isOver(): boolean {
    return performance.now() >= this.#end;
  }

  /** Lets the event loop turn, and starts the next slice. */
  async next(): Promise<void> {
    await yieldToEventLoop();
    this.checkpoint();
    this.#end = performance.now() + SLICE_MILLISECONDS;
  }
}
