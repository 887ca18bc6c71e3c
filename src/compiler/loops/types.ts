// The scalar and vector types of a routine's values,
// and how they correspond to the element types of planes.
import type { ElementType } from '../../shape/element.js';
import type { LocalType } from '../wasm.js';

export type ScalarType = 'i32' | 'u32' | 'i64' | 'u64' | 'f32' | 'f64';
export type VectorType =
  'i8x16' | 'u8x16' | 'i16x8' | 'u16x8' | 'i32x4' | 'u32x4' | 'i64x2' | 'u64x2' | 'f32x4' | 'f64x2';
export type ValueType = ScalarType | VectorType;
/** What can lie in memory. The narrow integers are loaded as i32. */
export type MemoryType = ValueType | 'i8' | 'u8' | 'i16' | 'u16';

export interface Traits {
  readonly family: 'i' | 'u' | 'f';
  /** Of one lane. */
  readonly bits: number;
  readonly lanes: number;
  /** What its instructions begin with. */
  readonly prefix: string;
  /** What they end with where the sign matters. */
  readonly sign: '_s' | '_u' | '';
  readonly local: LocalType;
}

function parseType(type: MemoryType): Traits {
  const family = type[0] as Traits['family'];
  const [bits, lanes = 1] = type.slice(1).split('x').map(Number);
  const prefix = type.replace('u', 'i');
  const local = lanes > 1 ? 'v128' : bits < 32 ? 'i32' : (prefix as LocalType);
  return { family, bits, lanes, prefix, sign: family === 'f' ? '' : family === 'u' ? '_u' : '_s', local };
}

const parsed: Partial<Record<MemoryType, Traits>> = {};

export function traitsOf(type: MemoryType): Traits {
  parsed[type] ??= parseType(type);
  return parsed[type];
}

export const vectorType = (family: string, bits: number): VectorType =>
  `${family}${bits}x${128 / bits}` as VectorType;

/** The type of one element of a plane. */
export const memoryTypeOf = (type: ElementType): MemoryType =>
  type === 'U1' ? 'u8' : (type.toLowerCase().replace('s', 'i') as MemoryType);
