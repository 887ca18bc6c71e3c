// `runConformance`: selects the cases, runs them on each target and counts the results.
import * as z from 'zod';
import { check, oneOf, show, suggest } from '../../src/base/checks.js';
import { messageOf, VxError } from '../../src/base/error.js';
import { yieldToEventLoop } from '../../src/base/platform.js';
import { type Context, createContext } from '../../src/index.js';
import * as families from '../cases/index.js';
import { type Case, type Cases, FEATURE_SETS, type FeatureSet, isCases } from './cases.js';
import type { ConformanceReport, Failure, Tally } from './report.js';

type Target = 'cpu' | 'gpu';

/** How far a conformance run has come. */
export interface Progress {
  /** The number of cases that have ended. */
  readonly done: number;
  /** The number of cases in all. */
  readonly total: number;
  /** Where the last case ran. */
  readonly target: Target;
  /** The kernel or rule of the case that has just ended. */
  readonly name: string;
}

/** The options of `runConformance`. */
export interface ConformanceOptions {
  /** With `'all'`, the default, a missing GPU is noted in the report. With `'gpu'` it is an error. */
  readonly target?: Target | 'all';
  /** Kernels, families or feature sets. Any other text picks the cases that have it in their titles. */
  readonly filter?: string | readonly string[];
  /** Runs every combination, on a software GPU too. */
  readonly full?: boolean;
  /** Your own cases, to run in place of the built-in ones. */
  readonly cases?: readonly Cases[];
  /** The number of threads, as for `createContext`. */
  readonly threads?: number;
  /** Your own device, for the cases on the GPU. */
  readonly device?: GPUDevice;
  /** Called as the cases end. */
  onProgress?(progress: Progress): void;
}

const optionsSchema = z.strictObject({
  target: oneOf(['cpu', 'gpu', 'all']).optional(),
  filter: z.union([z.string(), z.array(z.string())], { error: 'a name or a list of names' }).optional(),
  full: z.boolean({ error: 'true or false' }).optional(),
  cases: z
    .array(z.custom(isCases, { error: 'what kernelCases() returns' }), { error: 'a list' })
    .min(1, { error: 'a list of one or more' })
    .optional(),
  threads: z.unknown(),
  device: z.unknown(),
  onProgress: z.custom((value) => typeof value === 'function', { error: 'a function' }).optional(),
});

interface Job extends Case {
  readonly name: string;
  readonly family: string;
  readonly set: FeatureSet;
  readonly target: Target;
  readonly context: Context;
}

function plan(context: Context, target: Target, { cases, full }: ConformanceOptions): Job[] {
  const depth = full ? 'full' : context.hasSoftwareGpu ? 'few' : 'pairs';
  return Object.entries<readonly Cases[]>(cases ? { user: cases } : families).flatMap(([family, all]) =>
    all.flatMap(({ name, set, list }) =>
      list(depth).map((one) => ({
        ...one,
        name,
        family,
        target,
        context,
        set: set === 'Vision' && one.isBinary ? 'U1' : set,
      })),
    ),
  );
}

function select(jobs: Job[], filter: ConformanceOptions['filter'] = []): Job[] {
  const terms = [filter]
    .flat()
    .flatMap((text) => text.split(','))
    .map((term) => term.trim());
  const namesOf = ({ name, family, set }: Job): string[] => [name, family, set];
  const chosen = terms.flatMap((term) => {
    const lower = term.toLowerCase();
    const named = jobs.filter((job) => namesOf(job).some((name) => name.toLowerCase() === lower));
    const matches =
      named.length > 0 ? named : jobs.filter(({ title }) => title.toLowerCase().includes(lower));
    if (matches.length > 0) return matches;
    const hint = suggest(term, [...new Set(jobs.flatMap(namesOf))]);
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', `No case matches the filter ${show(term)}.${hint}`);
  });
  return terms.length > 0 ? [...new Set(chosen)] : jobs;
}

async function runJobs(
  jobs: Job[],
  { onProgress }: ConformanceOptions,
): Promise<Pick<ConformanceReport, 'tallies' | 'failures'>> {
  const tallies = new Map<string, Tally>();
  const failures: Failure[] = [];
  for (const [index, { name, title, set, target, context, run }] of jobs.entries()) {
    const tally = tallies.get(set + target) ?? { set, target, passed: 0, failed: 0, fellBack: 0 };
    tallies.set(set + target, tally);
    try {
      const { references } = context.stats;
      const ranOn = await run(context, target);
      const leaked = context.references().slice(references);
      if (leaked.length > 0) throw new Error(`It left the ${leaked[0].label} alive.`);
      tally.passed++;
      if (target === 'gpu' && ranOn === 'cpu') tally.fellBack++;
    } catch (error) {
      tally.failed++;
      failures.push({ set, target, title, message: messageOf(error) });
    }
    onProgress?.({ done: index + 1, total: jobs.length, target, name });
    await yieldToEventLoop();
  }
  const order = ({ set }: Tally): number => FEATURE_SETS.indexOf(set);
  return { tallies: [...tallies.values()].sort((a, b) => order(a) - order(b)), failures };
}

/** Checks the kernels against their references, and the framework's rules. A failing case does not reject. */
export async function runConformance(options: ConformanceOptions = {}): Promise<ConformanceReport> {
  check(optionsSchema, options, 'The options of a conformance run');
  const { target: choice = 'all', threads, device, filter, full } = options;
  if (device && choice === 'cpu')
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', "A 'device' needs the target 'gpu' or 'all'.");
  const start = performance.now();
  const contexts = new Map<Target, Context>();
  const notes: string[] = [];
  try {
    for (const target of choice === 'all' ? (['cpu', 'gpu'] as const) : [choice]) {
      try {
        contexts.set(
          target,
          await createContext({ target, threads, device: target === 'gpu' ? device : undefined }),
        );
      } catch (error) {
        if (choice !== 'all' || target === 'cpu') throw error;
        notes.push(`The GPU was not checked. ${messageOf(error)}`);
      }
    }
    if (contexts.get('gpu')?.hasSoftwareGpu && !full)
      notes.push(
        'The GPU is a software adapter, so it ran only a few cases of each kernel. A full run has them all.',
      );
    const jobs = [...contexts].flatMap(([target, context]) => plan(context, target, options));
    const { tallies, failures } = await runJobs(select(jobs, filter), options);
    const seconds = (performance.now() - start) / 1000;
    return { version: 1, passed: failures.length === 0, tallies, failures, notes, seconds };
  } finally {
    for (const context of contexts.values()) context.release();
  }
}
