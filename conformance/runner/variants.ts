// The sizes and borders that cases use, and the choice of which combinations to run.
import type { Border } from '../reference/picture.js';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/**
 * Image sizes for `vary`, close to the widths of vectors and words. The last is large enough to be shared among
 * threads.
 */
export const SIZES: readonly Size[] = [
  [37, 11],
  [17, 3],
  [1, 1],
  [3, 21],
  [15, 2],
  [16, 8],
  [33, 1],
  [331, 203],
].map(([width, height]) => ({ width, height }));

/** One border of each kind, for `vary`. */
export const BORDERS: readonly Border[] = [{ constant: 77 }, 'mirror', 'undefined', 'replicate'];

/** Which combinations run: a few for a software GPU, each pair of values, or all. */
export type Depth = 'few' | 'pairs' | 'full';

export type Axes = Readonly<Record<string, readonly unknown[]>>;
export type Variant<A extends Axes> = { readonly [Name in keyof A]: A[Name][number] };

/** Takes the candidate that has the most traits not seen yet, until there are none. */
function cover<T>(candidates: readonly T[], traitsOf: (candidate: T) => string[], most = Infinity): T[] {
  const traits = candidates.map(traitsOf);
  const seen = new Set<string>();
  const chosen: T[] = [];
  while (chosen.length < most) {
    const gains = traits.map((own) => own.reduce((count, trait) => count + Number(!seen.has(trait)), 0));
    const best = gains.reduce((leader, gain, index) => (gain > gains[leader] ? index : leader), 0);
    if (!gains[best]) break;
    chosen.push(candidates[best]);
    for (const trait of traits[best]) seen.add(trait);
  }
  return chosen;
}

/** The combinations to run. Sizes are many, so each is used but they are not paired with the rest. */
export function chooseVariants<A extends Axes>(
  axes: A,
  isValid: (variant: Variant<A>) => boolean,
  depth: Depth,
  few: number,
): Variant<A>[] {
  const names = Object.keys(axes);
  const variantAt = (indices: number[]): Variant<A> =>
    Object.fromEntries(names.map((name, axis) => [name, axes[name][indices[axis]]])) as Variant<A>;
  const all = names
    .reduce<number[][]>(
      (starts, name) => starts.flatMap((start) => axes[name].map((_, index) => [...start, index])),
      [[]],
    )
    .filter((indices) => isValid(variantAt(indices)));
  if (depth === 'full') return all.map(variantAt);
  const singles = (indices: number[]): string[] => [
    'any',
    ...indices.map((index, axis) => `${axis}=${index}`),
  ];
  const pairs = (indices: number[]): string[] => {
    const paired = singles(indices).filter((_, axis) => names[axis - 1] !== 'size');
    return [...singles(indices), ...paired.flatMap((a, at) => paired.slice(at + 1).map((b) => `${a} ${b}`))];
  };
  return (depth === 'few' ? cover(all, singles, few) : cover(all, pairs)).map(variantAt);
}

function describeValue(value: unknown): string {
  if (typeof value !== 'object' || value === null) return String(value);
  if (Object.keys(value).join() === 'width,height') return Object.values(value).join('×');
  const parts = Object.entries(value).map(
    ([key, item]) => `${Array.isArray(value) ? '' : `${key} `}${describeValue(item)}`,
  );
  return `[${parts.slice(0, 9).join(' ')}${parts.length > 9 ? ' …' : ''}]`;
}

export const describeVariant = (variant: object): string[] =>
  Object.entries(variant).map(([name, value]) => `${name} ${describeValue(value)}`);
