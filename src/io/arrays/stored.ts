// What the array file formats share: their element types, and a bounds-checked reader of bytes.
import { VxError } from '../../base/error.js';
import type { TensorType } from '../../data/tensor.js';

/** The types that array files hold: the bytes of an element, ArrayFire's number for it, and NumPy's letter. */
export const STORED_TYPES = {
  F32: { bytes: 4, code: 0, letter: 'f' },
  C32: { bytes: 8, code: 1, letter: 'c' },
  F64: { bytes: 8, code: 2, letter: 'f' },
  C64: { bytes: 16, code: 3, letter: 'c' },
  B8: { bytes: 1, code: 4, letter: 'b' },
  S32: { bytes: 4, code: 5, letter: 'i' },
  U32: { bytes: 4, code: 6, letter: 'u' },
  U8: { bytes: 1, code: 7, letter: 'u' },
  S64: { bytes: 8, code: 8, letter: 'i' },
  U64: { bytes: 8, code: 9, letter: 'u' },
  S16: { bytes: 2, code: 10, letter: 'i' },
  U16: { bytes: 2, code: 11, letter: 'u' },
  S8: { bytes: 1, code: 13, letter: 'i' },
} as const satisfies Record<Exclude<TensorType, 'Q78'>, object>;

export type StoredType = keyof typeof STORED_TYPES;

/** An array as a file holds it: little-endian, with the first dimension varying fastest. */
export interface StoredArray {
  readonly type: StoredType;
  readonly dims: readonly number[];
  readonly bytes: Uint8Array;
}

export const findType = (
  matches: (entry: (typeof STORED_TYPES)[StoredType]) => boolean,
): StoredType | undefined =>
  (Object.keys(STORED_TYPES) as StoredType[]).find((type) => matches(STORED_TYPES[type]));

export const malformed = (message: string): VxError => new VxError('VX_ERROR_INVALID_FORMAT', message);

/** The bytes that a header claims, exactly, however large it says that the array is. */
export const claimedBytes = (type: StoredType, dims: readonly bigint[]): bigint =>
  dims.reduce((a, b) => a * b, BigInt(STORED_TYPES[type].bytes));

/** Reads a file's bytes in order, without copying, and throws at its end. */
export class Cursor {
  #at = 0;

  constructor(readonly file: Uint8Array) {}

  get left(): number {
    return this.file.length - this.#at;
  }

  take(length: number | bigint, what: string): Uint8Array {
    if (length < 0) throw malformed(`It is damaged: ${what} claims ${length} bytes.`);
    if (length > this.left)
      throw malformed(`It is cut short: ${what} needs ${length} bytes, but ${this.left} are left.`);
    this.#at += Number(length);
    return this.file.subarray(this.#at - Number(length), this.#at);
  }

  fields(length: number, what: string): DataView {
    const { buffer, byteOffset } = this.take(length, what);
    return new DataView(buffer, byteOffset, length);
  }
}

export function concatenate(...parts: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
