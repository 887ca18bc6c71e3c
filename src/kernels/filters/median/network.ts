// The median of a small window as a pixel expression: a sorting network.

import { byRowOfPair, type Expression } from '../../../compiler/expression.js';
import type { Triple } from '../separable.js';
import { inOrder, mergeAll, sorted } from '../sorting.js';

const least: Triple = ([a, b, c]) => inOrder(inOrder(a, b)[0], c)[0];
const greatest: Triple = ([a, b, c]) => inOrder(inOrder(a, b)[1], c)[1];
const middle: Triple = ([a, b, c]) => {
  const [low, high] = inOrder(a, b);
  return inOrder(low, inOrder(high, c)[0])[1];
};

/** The median of a window that has odd sides, given as rows. */
export function medianOf(window: readonly Expression[][]): Expression {
  // Two output rows have all rows but one in common. With those first, they share the work on them.
  const sharedFirst = (values: readonly Expression[]): Expression[] =>
    values.map((value, row) => byRowOfPair(values[(row + 1) % values.length], value));
  const [width, height] = [window[0].length, window.length];
  if (width === 3 && height === 3) {
    // With each row sorted, the median is the middle of the greatest low, the middle middle and the least high.
    const [lows, middles, highs] = [least, middle, greatest].map((pick) => sharedFirst(window.map(pick)));
    return middle([greatest(lows), middle(middles), least(highs)]);
  }
  const rows = window.map(sorted);
  const columns = rows[0].map((_, rank) => sharedFirst(rows.map((row) => row[rank])));
  const ordered = rows.map((_, row) => columns.map((column) => column[row]));
  return mergeAll([mergeAll(ordered.slice(0, -1)), ordered[height - 1]])[(width * height) >> 1];
}
