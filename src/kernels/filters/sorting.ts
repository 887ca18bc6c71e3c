// Sorting networks: Batcher's odd-even merges, for lists of any length. Comparisons whose results are unused are never compiled.
import type { Expression } from '../../compiler/expression.js';

const everyOther = (values: readonly Expression[], first: number): Expression[] =>
  values.filter((_, index) => index % 2 === first);

/** Two values in order. For floats, which must not be NaN, a choice is far quicker than `min` and `max`. */
export function inOrder(a: Expression, b: Expression): [Expression, Expression] {
  if (a.term.type !== 'float') return [a.min(b), a.max(b)];
  return [a.lt(b).select(a, b), a.lt(b).select(b, a)];
}

function merge(a: readonly Expression[], b: readonly Expression[]): Expression[] {
  if (a.length === 0 || b.length === 0) return [...a, ...b];
  if (a.length === 1 && b.length === 1) return inOrder(a[0], b[0]);
  const [[least, ...even], odd] = [0, 1].map((first) => merge(everyOther(a, first), everyOther(b, first)));
  const pairs = Array.from({ length: Math.max(even.length, odd.length) }, (_, index) =>
    merge(odd.slice(index, index + 1), even.slice(index, index + 1)),
  );
  return [least, ...pairs.flat()];
}

/** Sorted lists as one. */
export function mergeAll(lists: readonly (readonly Expression[])[]): readonly Expression[] {
  if (lists.length < 2) return lists[0] ?? [];
  const half = lists.length >> 1;
  return merge(mergeAll(lists.slice(0, half)), mergeAll(lists.slice(half)));
}

export const sorted = (values: readonly Expression[]): readonly Expression[] =>
  mergeAll(values.map((value) => [value]));
