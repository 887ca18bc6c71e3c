// Questions about the element types of tensors.
import type { IntegerType } from '../../compiler/expression.js';
import { elementOf, isComplex, type TensorType } from '../../data/tensor.js';
import { ELEMENTS } from '../../shape/element.js';

/** Q78 is stored as 256 times its value. */
export const unitOf = (type: TensorType): number => (type === 'Q78' ? 256 : 1);

export const isFloating = (type: TensorType): boolean => /^[FC]/.test(type);

/** Whether its elements have 64 bits, which neither pixel expressions nor WGSL have. */
export const isWide = (type: TensorType): boolean => ELEMENTS[elementOf(type)].bits === 64;

export const integerOf = (type: TensorType): IntegerType => elementOf(type) as IntegerType;

/** The float or complex type that has the precision and the parts of all of `types`. */
export const floatingOf = (types: readonly TensorType[]): TensorType =>
  `${types.some(isComplex) ? 'C' : 'F'}${types.some(isWide) ? 64 : 32}`;

type IfAny<Types, Pattern, Yes, No> = [Extract<Types, Pattern>] extends [never] ? No : Yes;

/** `floatingOf`, for the type checker. */
export type Floating<Types> = `${IfAny<Types, `C${string}`, 'C', 'F'>}${IfAny<Types, `${string}64`, 64, 32>}`;
