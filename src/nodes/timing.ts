/** The times of the runs so far, in milliseconds. `start` and `end` are the last one's, by `performance.now()`. */
export interface Performance {
  readonly runs: number;
  readonly start: number;
  readonly end: number;
  readonly total: number;
  readonly least: number;
  readonly most: number;
}

export const NEVER_RUN: Performance = Object.freeze({
  runs: 0,
  start: 0,
  end: 0,
  total: 0,
  least: 0,
  most: 0,
});

export function withRun({ runs, total, least, most }: Performance, start: number, end: number): Performance {
  const time = end - start;
  return {
    runs: runs + 1,
    start,
    end,
    total: total + time,
    least: runs ? Math.min(least, time) : time,
    most: Math.max(most, time),
  };
}
