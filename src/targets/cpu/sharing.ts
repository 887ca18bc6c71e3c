// Decides whether a job is shared with the workers. Where they do not help, as on a machine with no core to spare or for
// a job that is shorter than waking them, it runs on the calling thread alone for a while.

/** A sample of runs spans several of the system's time slices, so that it counts the waits for a thread that lost its core. */
const SAMPLE = { leastRuns: 4, milliseconds: 12, mostRuns: 100 };
/** How long a verdict holds. It doubles each time that it is confirmed. */
const HOLD_MILLISECONDS = { least: 60, most: 2000 };
/** Sharing must be at least this much quicker to be worth other cores. */
const LEAST_GAIN = 1.05;
/** A shorter job may lose by being shared, even on an idle machine. */
const SHORT_MILLISECONDS = 0.2;
/** With workers that have cores, the calling thread does no more of the tasks, and waits no more of the time. */
const [MOST_SHARE, MOST_WAITED] = [0.7, 1 / 8];
/** With an apparent gain above this, a trial on one thread would only make a frame late. */
const CLEAR_GAIN = 2.5;

/** What the calling thread saw of one run of a job. */
export interface Run {
  readonly milliseconds: number;
  /** The part of that in which it waited for the workers' last tasks. */
  readonly waited: number;
  /** The share of the tasks that it did itself. */
  readonly share: number;
}

/** Whether the calling thread and the workers did not both have a task. */
const isSerial = ({ share }: Run): boolean => share === 0 || share === 1;

function isDoubtful(run: Run): boolean {
  if (isSerial(run)) return true;
  const { milliseconds, waited, share } = run;
  const gain = (milliseconds - waited) / share / milliseconds;
  const isUneven = share > MOST_SHARE || waited > MOST_WAITED * milliseconds;
  return gain < CLEAR_GAIN && (isUneven || milliseconds < SHORT_MILLISECONDS);
}

/** How many runs a sample has, and how many of them were serial; their time, and that of the doubtful ones. */
const NO_RUNS = { runs: 0, serial: 0, milliseconds: 0, doubtful: 0 };

/** Times one job shared and, if that looks doubtful, alone. */
export class Sharing {
  /** The first sample is left out, since the engine is still optimising the code. */
  #phase: 'first' | 'shared' | 'trial' | 'alone' = 'first';
  #sample = { ...NO_RUNS };
  #sharedMean = 0;
  #verdict = { isAlone: false, hold: 0, until: 0 };

  isShared(now: number): boolean {
    if (this.#phase === 'alone' && now >= this.#verdict.until) this.#phase = 'shared';
    return this.#phase === 'first' || this.#phase === 'shared';
  }

  record(run: Run, now: number): void {
    if (this.#phase === 'alone') return;
    const sample = this.#sample;
    sample.runs++;
    if (isSerial(run)) sample.serial++;
    sample.milliseconds += run.milliseconds;
    if (isDoubtful(run)) sample.doubtful += run.milliseconds;
    const { runs, serial, milliseconds, doubtful } = sample;
    if (runs < SAMPLE.leastRuns || (milliseconds < SAMPLE.milliseconds && runs < SAMPLE.mostRuns)) return;
    this.#sample = { ...NO_RUNS };
    if (this.#phase === 'trial') this.#decide(milliseconds / runs < LEAST_GAIN * this.#sharedMean, now);
    // That needs no trial, whose times a busy machine makes unreliable.
    else if (this.#phase === 'shared' && serial > 0.75 * runs) this.#decide(true, now);
    else {
      const isDue = this.#phase === 'shared' && doubtful > milliseconds / 4 && now >= this.#verdict.until;
      this.#phase = isDue ? 'trial' : 'shared';
      this.#sharedMean = milliseconds / runs;
    }
  }

  #decide(isAlone: boolean, now: number): void {
    const { least, most } = HOLD_MILLISECONDS;
    const confirmed = isAlone === this.#verdict.isAlone ? 2 * this.#verdict.hold : 0;
    const hold = Math.max(least, Math.min(confirmed, most));
    this.#verdict = { isAlone, hold, until: now + hold };
    this.#phase = isAlone ? 'alone' : 'shared';
  }
}
