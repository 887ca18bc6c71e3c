// The types of conformance cases, and the feature sets that group them.
import { type Context, createContext } from '../../src/index.js';
import type { Trial } from './trial.js';
import type { Depth } from './variants.js';

/** In the order of the report. */
export const FEATURE_SETS = [
  'Base',
  'Vision',
  'U1',
  'Enhanced Vision',
  'Signal',
  'Features',
  'vImage',
  'Everyday',
  'User',
] as const;
export type FeatureSet = (typeof FEATURE_SETS)[number];

export interface Case {
  readonly title: string;
  readonly isBinary?: boolean;
  /** @internal The use of a kernel that it is, if it is one. */
  readonly trial?: Trial;
  /** Throws if it fails. Gives `'cpu'` if none of its work went to a GPU. */
  run(context: Context, target: 'cpu' | 'gpu'): Promise<'cpu' | undefined>;
}

/** The cases of one kernel, or one rule. */
export interface Cases {
  /** The name of the kernel or the rule. */
  readonly name: string;
  /** The feature set that the report counts it under. */
  readonly set: FeatureSet;
  /** @internal */
  list(depth: Depth): Case[];
}

export const isCases = (value: unknown): value is Cases => typeof (value as Cases)?.list === 'function';

/** Puts cases into a feature set. Those of Vision that vary to the format U1 count for that set. */
export const featureSet = (set: FeatureSet, all: readonly Cases[]): Cases[] =>
  all.map((cases) => ({ ...cases, set }));

/** A case that builds its own graphs, in a context of its own, and throws if something is wrong. */
export function rule(name: string, body: (context: Context) => unknown): Cases {
  const run: Case['run'] = async ({ device, threads }, target) => {
    const context = await createContext({ target, threads, device });
    try {
      await body(context);
      return undefined;
    } finally {
      context.release();
    }
  };
  return { name, set: 'Base', list: () => [{ title: name, run }] };
}
