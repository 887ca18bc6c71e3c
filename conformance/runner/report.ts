// The report of a conformance run, and its form as text.
import type { FeatureSet } from './cases.js';

/** The counts of cases for one feature set on one target. */
export interface Tally {
  /** The feature set. */
  readonly set: FeatureSet;
  /** Where its cases ran. */
  readonly target: 'cpu' | 'gpu';
  /** The number of cases that passed. */
  passed: number;
  /** The number of cases that failed. */
  failed: number;
  /** How many of a GPU's cases ran wholly on the CPU, as a kernel with no GPU form does. */
  fellBack: number;
}

/** A case that failed, and why. */
export interface Failure {
  readonly set: FeatureSet;
  readonly target: 'cpu' | 'gpu';
  readonly title: string;
  readonly message: string;
}

/** The result of `runConformance`. `formatReport` turns it into text. */
export interface ConformanceReport {
  /** The version of this format. */
  readonly version: 1;
  /** Whether the run passed as a whole. */
  readonly passed: boolean;
  /** The counts of cases, for each feature set and target. */
  readonly tallies: readonly Tally[];
  /** The cases that failed. */
  readonly failures: readonly Failure[];
  /** What was left out, and why. */
  readonly notes: readonly string[];
  /** How long the run took. */
  readonly seconds: number;
}

function cellOf(tally: Tally | undefined): string {
  if (!tally) return '-';
  const { passed, failed, fellBack } = tally;
  return `${passed}/${passed + failed}${failed ? ' FAILED' : ''}${fellBack ? ` (${fellBack} on the CPU)` : ''}`;
}

/** The failures, a table of the cases passed by feature set and target, and the verdict. */
export function formatReport({ tallies, failures, notes, seconds }: ConformanceReport): string {
  const sets = [...new Set(tallies.map(({ set }) => set))];
  const targets = [...new Set(tallies.map(({ target }) => target))].sort();
  const rows = [
    ['Feature set', ...targets.map((target) => target.toUpperCase())],
    ...sets.map((set) => [
      set,
      ...targets.map((target) =>
        cellOf(tallies.find((tally) => tally.set === set && tally.target === target)),
      ),
    ]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const total = tallies.reduce((sum, { passed, failed }) => sum + passed + failed, 0);
  const verdict =
    failures.length > 0 ? `${failures.length} of ${total} cases failed` : `All ${total} cases passed`;
  return [
    ...failures.map(({ title, target, message }) => `FAILED on the ${target}: ${title}\n  ${message}\n`),
    ...rows.map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('   ')
        .trimEnd(),
    ),
    '',
    ...notes,
    `${verdict}, in ${seconds.toFixed(1)} s.`,
  ].join('\n');
}
