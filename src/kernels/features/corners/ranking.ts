// Selection among peaks. Peaks are named by their indices.

import { inSlices, SLICE_ELEMENTS, type Sliced } from '../../../base/slices.js';

const DIGIT_BITS = 11;
const DIGIT_MASK = 2 ** DIGIT_BITS - 1;

/** Gives a zeroed array, and reuses the memory of the last one of that name. Allocating on every run would cost more than the selection. */
export type Scratch = (name: string, length: number) => Uint32Array;

export function createScratch(): Scratch {
  const arrays = new Map<string, Uint32Array>();
  return (name, length) => {
    const known = arrays.get(name);
    const array = known && known.length >= length ? known : new Uint32Array(Math.ceil(1.25 * length));
    arrays.set(name, array);
    return array.subarray(0, length).fill(0);
  };
}

export function* inRowOrder(count: number, scratch: Scratch): Sliced<Uint32Array> {
  const indices = scratch('indices', count);
  yield* inSlices(count, (start, end) => {
    for (let index = start; index < end; index++) indices[index] = index;
  });
  return indices;
}

function accumulate(counts: Uint32Array): void {
  for (let index = 1; index < counts.length; index++) counts[index] += counts[index - 1];
}

/** Strongest first, and equals in their given order. The bits of positive floats sort as they do, so a radix sort serves. */
export function* byStrength(scores: Float32Array, scratch = createScratch()): Sliced<Uint32Array> {
  const { length } = scores;
  const keys = new Uint32Array(scores.buffer, scores.byteOffset, length);
  // The scores of bytes are whole numbers, whose lowest digits are all 0.
  let differing = 0;
  yield* inSlices(length, (start, end) => {
    for (let index = start; index < end; index++) differing |= keys[index] ^ keys[0];
  });
  const lists = [yield* inRowOrder(length, scratch), scratch('sorted', length)];
  for (let pass = 0; pass * DIGIT_BITS < 32; pass++) {
    const shift = pass * DIGIT_BITS;
    if (((differing >>> shift) & DIGIT_MASK) === 0) continue;
    const [from, to] = lists;
    const starts = scratch('starts', DIGIT_MASK + 2);
    yield* inSlices(length, (start, end) => {
      for (let index = start; index < end; index++) starts[((~keys[index] >>> shift) & DIGIT_MASK) + 1]++;
    });
    accumulate(starts);
    yield* inSlices(length, (start, end) => {
      for (let at = start; at < end; at++) to[starts[(~keys[from[at]] >>> shift) & DIGIT_MASK]++] = from[at];
    });
    lists.reverse();
  }
  return lists[0];
}

/** Sorts `chosen`, which are different numbers below `count`, in place. */
export function* sortIndices(chosen: Uint32Array, count: number, scratch: Scratch): Sliced {
  const isChosen = scratch('isChosen', count);
  yield* inSlices(chosen.length, (start, end) => {
    for (let at = start; at < end; at++) isChosen[chosen[at]] = 1;
  });
  let next = 0;
  yield* inSlices(count, (start, end) => {
    for (let index = start; index < end; index++) if (isChosen[index]) chosen[next++] = index;
  });
}

/** Sets the bits from `first` to `last`. */
function setBits(words: Uint32Array, first: number, last: number): void {
  let mask = -1 << (first & 31);
  for (let word = first >>> 5; word < last >>> 5; word++, mask = -1) words[word] |= mask;
  words[last >>> 5] |= mask & (-1 >>> (31 - (last & 31)));
}

/** Those of `order` that are at least `distance` from each one kept before them, up to `most`. */
export function* spreadOut(
  order: Uint32Array,
  positions: Uint32Array,
  distance: number,
  scratch: Scratch,
  most = Infinity,
): Sliced<Uint32Array> {
  let [right, bottom] = [0, 0];
  for (let at = 0; at < positions.length; at++) {
    right = Math.max(right, positions[at] & 0xffff);
    bottom = Math.max(bottom, positions[at] >>> 16);
  }
  // Each peak that is kept marks a disc, a bit a pixel. The larger the discs, the fewer there are.
  const marks = scratch('marks', Math.ceil(((right + 1) * (bottom + 1)) / 32));
  const halfWidths = Int32Array.from({ length: Math.min(Math.ceil(distance), bottom + 1) }, (_, dy) =>
    Math.min(right, Math.ceil(Math.sqrt(distance ** 2 - dy ** 2)) - 1),
  );
  const reach = halfWidths.length - 1;
  let count = 0;
  const kept = scratch('kept', order.length);
  yield* inSlices(
    order.length,
    (first, end) => {
      for (let at = first; at < end && count < most; at++) {
        const x = positions[order[at]] & 0xffff;
        const y = positions[order[at]] >>> 16;
        const bit = y * (right + 1) + x;
        if (marks[bit >>> 5] & (1 << (bit & 31))) continue;
        kept[count++] = order[at];
        for (let row = Math.max(0, y - reach); row <= Math.min(bottom, y + reach); row++) {
          const half = halfWidths[Math.abs(row - y)];
          const start = row * (right + 1);
          setBits(marks, start + Math.max(0, x - half), start + Math.min(right, x + half));
        }
      }
    },
    SLICE_ELEMENTS / 4,
  );
  return kept.subarray(0, count);
}
