// How much of each output pixel the input pixels under it cover, along one side. Both targets read these tables.
import { roundUp } from '../../base/checks.js';

/** The weights of a pixel add up to 2 to this power. */
export const WEIGHT_BITS = 14;
/** The most that one step shrinks a side by, which keeps the weights precise. */
export const MOST_RATIO = 8;
export const MOST_TAPS = MOST_RATIO + 1;
export const TAPS_A_GROUP = 4;

export interface Coverage {
  /** How many input pixels an output pixel reads. Those past the edge have a weight of 0. */
  readonly taps: number;
  /** The first of them for each output pixel, padded to whole vectors. */
  readonly firsts: Int32Array;
  /** The first group of weights of each entry of `firsts`, then the second group of each, and so on. */
  readonly weights: Int16Array;
}

export function coverageOf(from: number, to: number): Coverage {
  const taps = from % to === 0 ? from / to : Math.ceil(from / to) + 1;
  const firsts = new Int32Array(roundUp(to, 16));
  const weights = new Int16Array(firsts.length * roundUp(taps, TAPS_A_GROUP));
  for (let index = 0; index < to; index++) {
    firsts[index] = Math.floor((index * from) / to);
    const rest = index * from - firsts[index] * to;
    for (let tap = 0, before = 0; tap < taps; tap++) {
      const covered = Math.floor((Math.min((tap + 1) * to - rest, from) << WEIGHT_BITS) / from);
      const group = Math.floor(tap / TAPS_A_GROUP) * firsts.length + index;
      weights[group * TAPS_A_GROUP + (tap % TAPS_A_GROUP)] = covered - before;
      before = covered;
    }
  }
  return { taps, firsts, weights };
}
