// The types that an element of a plane may have, with their sizes, ranges and typed arrays.

/** The typed array that holds each type of element. U1 packs eight to a byte, least significant first. */
export interface ElementArrays {
  U1: Uint8Array;
  U8: Uint8Array;
  S8: Int8Array;
  U16: Uint16Array;
  S16: Int16Array;
  U32: Uint32Array;
  S32: Int32Array;
  U64: BigUint64Array;
  S64: BigInt64Array;
  F32: Float32Array;
  F64: Float64Array;
}

/** The type of one number in memory. */
export type ElementType = keyof ElementArrays;
/** A typed array of any element type. */
export type TypedArray = ElementArrays[ElementType];

interface Element<Elements> {
  readonly bits: number;
  readonly least: number;
  readonly most: number;
  readonly array: {
    new (length: number): Elements;
    new (buffer: ArrayBufferLike, offset: number, length: number): Elements;
    readonly name: string;
    readonly BYTES_PER_ELEMENT: number;
  };
}

export const ELEMENTS: { readonly [T in ElementType]: Element<ElementArrays[T]> } = {
  U1: { bits: 1, least: 0, most: 1, array: Uint8Array },
  U8: { bits: 8, least: 0, most: 255, array: Uint8Array },
  S8: { bits: 8, least: -128, most: 127, array: Int8Array },
  U16: { bits: 16, least: 0, most: 65_535, array: Uint16Array },
  S16: { bits: 16, least: -32_768, most: 32_767, array: Int16Array },
  U32: { bits: 32, least: 0, most: 2 ** 32 - 1, array: Uint32Array },
  S32: { bits: 32, least: -(2 ** 31), most: 2 ** 31 - 1, array: Int32Array },
  U64: { bits: 64, least: 0, most: 2 ** 64, array: BigUint64Array },
  S64: { bits: 64, least: -(2 ** 63), most: 2 ** 63, array: BigInt64Array },
  F32: { bits: 32, least: -Infinity, most: Infinity, array: Float32Array },
  F64: { bits: 64, least: -Infinity, most: Infinity, array: Float64Array },
};

export const isFloat = (type: ElementType): type is 'F32' | 'F64' => type === 'F32' || type === 'F64';
