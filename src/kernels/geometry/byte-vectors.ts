// Rearrangements of bytes in a vector, which the routines that interpolate share.
import { range } from '../../base/checks.js';
import type { Routine } from '../../compiler/loops/routine.js';
import { traitsOf, type VectorType } from '../../compiler/loops/types.js';
import type { Value } from '../../compiler/loops/value.js';

/** The pick of a swizzle that gives 0. */
export const ZERO_BYTE = 128;

/** The bytes at `picks`, as a vector of `type`. V8 keeps the picks of a swizzle in a register, but not those of a shuffle. */
export const swizzle = (f: Routine, type: VectorType, bytes: Value, picks: readonly number[]): Value =>
  f.op(type, 'i8x16.swizzle', bytes, f.vector('u8x16', picks));

/** Each channel of pixel `first` beside that of the next, in 16-bit lanes, ready for a dot product with their two weights. */
export const pairChannels = (f: Routine, pixels: Value, pixelBytes: number, first: number): Value =>
  swizzle(
    f,
    'i16x8',
    pixels,
    range(4).flatMap((channel) =>
      [0, 1].flatMap((pixel) => [(first + pixel) * pixelBytes + channel, ZERO_BYTE]),
    ),
  );

/** The low (0) or high (1) halves of two vectors, lane by lane in turn. */
export function interleaveHalf(a: Value, b: Value, half: number): Value {
  const { lanes } = traitsOf(a.type);
  return a.shuffle(
    range(lanes).map((lane) => (half * lanes) / 2 + (lane >> 1) + lanes * (lane % 2)),
    b,
  );
}

/** Four pixels of four bytes as the first twelve bytes of a vector. */
export const dropFourthBytes = (f: Routine, pixels: Value): Value =>
  swizzle(
    f,
    'u8x16',
    pixels,
    range(16).map((byte) => Math.min(15, byte + Math.floor(byte / 3))),
  );
