// Selection among peaks. A list of them is a list of their indices.

const DIGIT_BITS = 11;
const DIGIT_MASK = 2 ** DIGIT_BITS - 1;
/** Smaller cells would cost more to clear than they save. */
const LEAST_CELL = 6;

export function inRowOrder(count: number): Uint32Array {
  const indices = new Uint32Array(count);
  for (let index = 0; index < count; index++) indices[index] = index;
  return indices;
}

/** Strongest first, and equals in their given order. The bits of positive floats sort as they do, so a radix sort serves. */
export function byStrength(scores: Float32Array): Uint32Array {
  const { length } = scores;
  const keys = new Uint32Array(scores.buffer, scores.byteOffset, length);
  let [from, to]: Uint32Array[] = [inRowOrder(length), new Uint32Array(length)];
  const starts = new Uint32Array(DIGIT_MASK + 2);
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    starts.fill(0);
    for (let index = 0; index < length; index++) starts[((~keys[index] >>> shift) & DIGIT_MASK) + 1]++;
    for (let digit = 0; digit < DIGIT_MASK; digit++) starts[digit + 1] += starts[digit];
    for (let at = 0; at < length; at++) to[starts[(~keys[from[at]] >>> shift) & DIGIT_MASK]++] = from[at];
    [from, to] = [to, from];
  }
  return from;
}

/** Those of `order` that are at least `distance` from each one kept before them. */
export function spreadOut(order: Uint32Array, places: Uint32Array, distance: number): Uint32Array {
  let [right, bottom] = [0, 0];
  for (let at = 0; at < places.length; at++) {
    right = Math.max(right, places[at] & 0xffff);
    bottom = Math.max(bottom, places[at] >>> 16);
  }
  // Each cell of a grid has a chain of the peaks kept in it, by their rank from 1. An empty cell lies past each edge.
  const cell = Math.max(LEAST_CELL, distance);
  const columns = Math.floor(right / cell) + 3;
  const latest = new Uint32Array(columns * (Math.floor(bottom / cell) + 3));
  const earlier = new Uint32Array(order.length);
  const kept = new Uint32Array(order.length);
  const isCrowded = (x: number, y: number, home: number): boolean => {
    for (let row = home - columns; row <= home + columns; row += columns) {
      for (let near = row - 1; near <= row + 1; near++) {
        for (let rank = latest[near]; rank > 0; rank = earlier[rank - 1]) {
          const place = places[kept[rank - 1]];
          const dx = (place & 0xffff) - x;
          const dy = (place >>> 16) - y;
          if (dx * dx + dy * dy < distance * distance) return true;
        }
      }
    }
    return false;
  };
  let count = 0;
  for (let at = 0; at < order.length; at++) {
    const x = places[order[at]] & 0xffff;
    const y = places[order[at]] >>> 16;
    const home = (Math.floor(y / cell) + 1) * columns + Math.floor(x / cell) + 1;
    if (isCrowded(x, y, home)) continue;
    kept[count] = order[at];
    earlier[count] = latest[home];
    latest[home] = ++count;
  }
  return kept.subarray(0, count);
}
