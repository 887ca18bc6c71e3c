// The record of the runs of a graph or a node.
import type { Status } from '../base/error.js';

/** The runs of a graph or a node so far. Times are in milliseconds. */
export interface Performance {
  /** The number of runs. */
  readonly runs: number;
  /** When the last run began, by `performance.now()`. */
  readonly start: number;
  /** When the last run ended, by `performance.now()`. */
  readonly end: number;
  /** The time of all runs together. */
  readonly total: number;
  /** The time of the shortest run. */
  readonly least: number;
  /** The time of the longest run. */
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

/** How a node's last run ended, and the times of all its runs. A run of a node may span several stages. */
export class NodeRecord {
  status: Status | 'VX_SUCCESS' = 'VX_SUCCESS';
  performance = NEVER_RUN;
  /** When the first stage of this run began. */
  #began: number | undefined;

  addStage(start: number, end: number, isLast: boolean): void {
    this.#began ??= start;
    if (!isLast) return;
    this.performance = withRun(this.performance, this.#began, end);
    this.#began = undefined;
    this.status = 'VX_SUCCESS';
  }

  fail(status: Status): void {
    this.#began = undefined;
    this.status = status;
  }
}
