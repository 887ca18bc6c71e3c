// The median of a small window as a pixel expression: a sorting network.

import { byRowOfPair, type Expression } from '../../../compiler/expression.js';
import type { Image } from '../../../data/image.js';
import { eachChannel } from '../../../nodes/channels.js';
import type { Sampler } from '../../../nodes/sampler.js';
import type { EverydayFormat } from '../../../shape/format.js';
import type { Size } from '../../../shape/rectangle.js';
import type { Triple } from '../separable.js';
import { inOrder, mergeAll, sorted } from '../sorting.js';

const least: Triple = ([a, b, c]) => inOrder(inOrder(a, b)[0], c)[0];
const greatest: Triple = ([a, b, c]) => inOrder(inOrder(a, b)[1], c)[1];
const middle: Triple = ([a, b, c]) => {
  const [low, high] = inOrder(a, b);
  return inOrder(low, inOrder(high, c)[0])[1];
};

/** The median of a window that has odd sides, given as rows. */
function medianOf(window: readonly Expression[][]): Expression {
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

const nanAsInfinity = (value: Expression): Expression => value.lt(Infinity).select(value, Infinity);

/** That median for each channel of an image. */
export const medianPixel = (
  input: Sampler<Image<EverydayFormat | 'U1'>>,
  { width, height }: Size,
): Expression[] =>
  eachChannel(input, (channel) => {
    const window = channel.window(width, height);
    return medianOf(channel.elementType === 'F32' ? window.map((row) => row.map(nanAsInfinity)) : window);
  });
