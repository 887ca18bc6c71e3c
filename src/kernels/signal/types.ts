// Which element types go together. Each table gives the types that one allows, of which the first is the usual one.
import { elementOf, type TensorType } from '../../data/tensor.js';

/** The complex type that holds every value of a type: exactly, but for 64-bit integers past 2^53. */
export const COMPLEX_OF = {
  F32: ['C32'],
  F64: ['C64'],
  C32: ['C32'],
  C64: ['C64'],
  U8: ['C32'],
  S8: ['C32'],
  U16: ['C32'],
  S16: ['C32'],
  U32: ['C64'],
  S32: ['C64'],
  U64: ['C64'],
  S64: ['C64'],
} as const;

export const REAL_OF = { F32: ['F32'], F64: ['F64'], C32: ['F32'], C64: ['F64'] } as const;

export const SAME_TYPE = { F32: ['F32'], F64: ['F64'], C32: ['C32'], C64: ['C64'] } as const;

export const FILTER_OF = {
  F32: ['F32'],
  F64: ['F64'],
  C32: ['C32', 'F32'],
  C64: ['C64', 'F64'],
  U8: ['U8', 'F32'],
  S8: ['S8', 'F32'],
  U16: ['U16', 'F32'],
  S16: ['S16', 'F32'],
  U32: ['U32', 'F32', 'F64'],
  S32: ['S32', 'F32', 'F64'],
  U64: ['U64', 'F32', 'F64'],
  S64: ['S64', 'F32', 'F64'],
} as const;

export const INTEGER_TYPES = ['U8', 'S8', 'U16', 'S16', 'U32', 'S32', 'U64', 'S64'] as const;
export const FLOAT_TYPES = ['F64', 'F32', 'C32', 'C64'] as const;
/** F64 comes first so that a plain list loses nothing before its use is known. */
export const SIGNAL_TYPES = [...FLOAT_TYPES, ...INTEGER_TYPES] as const;

export type FloatType = (typeof FLOAT_TYPES)[number];
export type SignalType = (typeof SIGNAL_TYPES)[number];

export const complexOf = (type: SignalType): 'C32' | 'C64' => COMPLEX_OF[type][0];
export const realOf = (type: SignalType): 'F32' | 'F64' => REAL_OF[complexOf(type)][0];

/** The type in which sums over a signal are taken. */
export const workingType = (type: SignalType): FloatType =>
  type in REAL_OF ? (type as FloatType) : realOf(type);

/** How generated code holds the real numbers of a float or complex type. */
export const precisionOf = (type: TensorType): Precision =>
  elementOf(type) === 'F32'
    ? { element: 'F32', scalar: 'f32', vector: 'f32x4', lanes: 4, bytes: 4 }
    : { element: 'F64', scalar: 'f64', vector: 'f64x2', lanes: 2, bytes: 8 };

export interface Precision {
  readonly element: 'F32' | 'F64';
  readonly scalar: 'f32' | 'f64';
  readonly vector: 'f32x4' | 'f64x2';
  readonly lanes: number;
  readonly bytes: number;
}
