// The ways in which the CPU holds pixels in vectors while it slides a template.
import type { ScalarType, VectorType } from '../../../compiler/loops/types.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { ElementType } from '../../../shape/element.js';
import type { Term } from './metrics.js';

/** How the CPU holds the pixels that it compares: one lane for each position of the window. */
export interface Lanes {
  readonly element: ElementType;
  readonly scalar: ScalarType;
  readonly vector: VectorType;
  readonly bytes: number;
  /** How many neighbouring pixels a lane holds. */
  readonly pixels: 1 | 2;
  /** The type of the sums of a window's own pixels and squares, and those terms. */
  readonly moment: VectorType;
  moments(window: Value): Value[];
  /** The type of the sums of a term, and that term. */
  sumType(term: Term): VectorType;
  term(term: Term, window: Value, template: Value): Value;
}

function floatTerm(term: Term, window: Value, template: Value): Value {
  if (term === 'product') return window.mul(template);
  const difference = window.sub(template);
  return term === 'absolute' ? difference.abs() : difference.mul(difference);
}

const floats = (element: 'F32' | 'F64', scalar: 'f32' | 'f64', vector: VectorType, bytes: number): Lanes => ({
  element,
  scalar,
  vector,
  bytes,
  pixels: 1,
  moment: 'f64x2',
  moments(window) {
    const value = window.to('f64x2');
    return [value, value.mul(value)];
  },
  sumType: () => vector,
  term: floatTerm,
});

export const SINGLES = floats('F32', 'f32', 'f32x4', 4);
export const DOUBLES = floats('F64', 'f64', 'f64x2', 8);

const PAIR_TERMS: Record<Term, (window: Value, template: Value) => Value> = {
  xor: (window, template) => window.xor(template).dot(1),
  absolute: (window, template) => window.sub(template).abs().dot(1),
  product: (window, template) => window.dot(template),
  squared(window, template) {
    const difference = window.sub(template);
    return difference.dot(difference);
  },
  squaredProduct(window, template) {
    const products = window.mul(template).as('u32x4');
    const [first, second] = [products.and(0xffff), products.shr(16)].map((half) =>
      half.as('i32x4').to('f32x4'),
    );
    return first.mul(first).add(second.mul(second));
  },
};

/** Bytes, each lane with its own and the next as 16-bit halves, so that one instruction multiplies and adds eight. Sums are exact. */
export const PAIRS: Lanes = {
  element: 'U32',
  scalar: 'u32',
  vector: 'u32x4',
  bytes: 4,
  pixels: 2,
  moment: 'u32x4',
  moments(window) {
    const own = window.and(0xffff);
    return [own, own.as('i16x8').dot(own.as('i16x8'))];
  },
  sumType: (term) => (term === 'squaredProduct' ? 'f32x4' : 'u32x4'),
  term: (term, window, template) => PAIR_TERMS[term](window.as('i16x8'), template.as('i16x8')),
};
