// The lanes of 128-bit vectors: which width and sign suit a range,
// and the instructions that widen, narrow, interleave and shuffle them.
import { range } from '../../base/checks.js';
import { exactLane, fittingLane, type Lane, laneOf, within } from '../../compiler/ranges.js';
import type { Range, Term } from '../../compiler/term.js';
import { type Code, code, instruction, vectorOf } from './code.js';

export const shapeOf = (bits: number): string => `i${bits}x${128 / bits}`;
export const signOf = ({ signed }: Lane): string => (signed ? 's' : 'u');
export const splat = (bits: number, value: number): Code => vectorOf(bits, [value]);

/** The lanes that a value is stored in. A float, and the low bits of what is too wide, take 32. */
export const storageLane = (value: Range): Lane => fittingLane(value) ?? laneOf(32, true);

/** The lanes in which `terms` can be compared: signed ones where they will do, since x86 has more for those. */
export function commonLane(terms: readonly Term[], leastBits = 8): Lane {
  const exact = exactLane(terms[0], terms[1]);
  const bits = Math.max(exact.bits, leastBits);
  return laneOf(
    bits,
    terms.every((term) => within(term, laneOf(bits, true))),
  );
}

/** Half of the lanes of `vector`, twice as wide. */
export const widen = (vector: Code, from: Lane, half: number): Code =>
  code(
    `${shapeOf(from.bits * 2)}.extend_${half ? 'high' : 'low'}_${shapeOf(from.bits)}_${signOf(from)}`,
    vector,
  );

/** The lanes of two vectors at half the width, saturated to `to`. */
export const saturatingNarrow = (low: Code, high: Code, to: Lane): Code =>
  code(`${shapeOf(to.bits)}.narrow_${shapeOf(to.bits * 2)}_${signOf(to)}`, low, high);

/** The low `bits` of each lane of two vectors, whose values lie in `values`. */
export function narrow(low: Code, high: Code, bits: number, values: Range): Code {
  const fitting = [true, false].map((signed) => laneOf(bits, signed)).find((lane) => within(values, lane));
  if (fitting) return saturatingNarrow(low, high, fitting);
  const masked = (vector: Code): Code => code('v128.and', vector, splat(bits * 2, 2 ** bits - 1));
  return saturatingNarrow(masked(low), masked(high), laneOf(bits, false));
}

/** The lanes of one half of `a` and `b`, interleaved. */
export function zip(a: Code, b: Code, bits: number, half: number): Code {
  const size = bits / 8;
  const bytes = range(16).map((index) => {
    const lane = Math.floor(index / size);
    return (lane % 2) * 16 + half * 8 + (lane >> 1) * size + (index % size);
  });
  return instruction('i8x16.shuffle', bytes, a, b);
}

/** Byte i is byte `picks[i]` of `vector`, or 0 where that is outside it. */
export const pickBytes = (vector: Code, picks: readonly number[]): Code =>
  code(
    'i8x16.swizzle',
    vector,
    vectorOf(
      8,
      picks.map((pick) => (pick >= 0 && pick < 16 ? pick : 128)),
    ),
  );

export const anyOf = (vectors: readonly Code[]): Code => vectors.reduce((a, b) => code('v128.or', a, b));

/** The picks that turn four pixels of four bytes into four channels of four, and back. */
export const TRANSPOSED = range(16).map((byte) => 4 * (byte % 4) + (byte >> 2));
