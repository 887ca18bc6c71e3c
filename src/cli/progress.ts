// The progress line of a batch or a video.

const REDRAW_MILLISECONDS = 100;
const BAR_WIDTH = 24;
export const CLEAR_LINE = '\r\x1b[K';

function duration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  return seconds < 120 ? `${Math.round(seconds)} s` : `${Math.round(seconds / 60)} min`;
}

/** A line on standard error that shows how far a run has come, if that is a terminal. */
export class Progress {
  readonly #unit: string;
  readonly #total: number | undefined;
  readonly #start = performance.now();
  #done = 0;
  #skipped = 0;
  #drawnAt = -Infinity;

  constructor(unit: string, total?: number) {
    this.#unit = unit;
    this.#total = total;
    this.#draw();
  }

  get elapsed(): string {
    return duration(this.#seconds);
  }

  /** Counts one more. One that was skipped does not count towards the rate. */
  advance({ isSkipped = false } = {}): void {
    this.#done++;
    if (isSkipped) this.#skipped++;
    if (this.#done === this.#total || performance.now() - this.#drawnAt > REDRAW_MILLISECONDS) this.#draw();
  }

  /** Prints a message above the line. */
  say(message: string): void {
    this.clear();
    console.error(`vxgraph: ${message}`);
    this.#draw();
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  }

  get #seconds(): number {
    return (performance.now() - this.#start) / 1000;
  }

  #draw(): void {
    if (!process.stderr.isTTY) return;
    this.#drawnAt = performance.now();
    const [done, total] = [this.#done, this.#total];
    const rate = (done - this.#skipped) / this.#seconds;
    const bar = total && `${'█'.repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '░')} `;
    const parts = [
      `${bar ?? ''}${done}${total ? `/${total}` : ''} ${this.#unit}`,
      rate && `${rate.toFixed(1)} a second`,
      rate && total && `${duration((total - done) / rate)} left`,
    ];
    // A line that wraps could not be cleared.
    process.stderr.write(
      CLEAR_LINE +
        parts
          .filter(Boolean)
          .join(', ')
          .slice(0, (process.stderr.columns || 80) - 1),
    );
  }
}
