// Steps that signal nodes share, to bring their tensors into the form that a kernel needs.
import { VxError } from '../../base/error.js';
import { toElements } from '../../data/element.js';
import { elementOf, isComplex, type Tensor } from '../../data/tensor.js';
import type { AddStep } from '../../nodes/definition.js';
import { isPacked } from '../../shape/plane-layout.js';
import { tensorCast } from '../tensors/cast.js';
import { isFloating } from '../tensors/types.js';
import { reframe } from './reframe.js';
import type { Dims } from './shapes.js';
import { type FloatType, realOf } from './types.js';

export const hasShape = (tensor: Tensor, dims: Dims): boolean =>
  [...tensor.dims, ...dims].every((_, axis) => (tensor.dims[axis] ?? 1) === (dims[axis] ?? 1));

/** `tensor` with the precision of `type`. A plain value is converted here and now, so that its F64 keeps no step from the GPU. */
export function withPrecision(add: AddStep, tensor: Tensor, type: FloatType): Tensor<FloatType> {
  const element = realOf(type);
  if (isComplex(tensor.type) && !isComplex(type))
    throw new VxError('VX_ERROR_INVALID_TYPE', `The ${tensor.label} is complex, but must be real here.`);
  if (elementOf(tensor.type) === element) return tensor as Tensor<FloatType>;
  const wanted = isComplex(tensor.type) ? type : element;
  if (!tensor.isConstant)
    return add(tensorCast, { input: tensor, output: { type: wanted } }).output as Tensor<FloatType>;
  const data = toElements(element, Array.from(tensor.open().data as ArrayLike<number>, Number), tensor.label);
  const description = { type: wanted, dims: tensor.dims };
  return add(reframe, { input: { ...description, data }, output: description }).output;
}

/** `tensor` as packed numbers of `type`, padded with zeros or cut to `dims`. It is copied only if it must be. */
export function prepared(
  add: AddStep,
  tensor: Tensor,
  type: FloatType,
  dims = tensor.dims,
): Tensor<FloatType> {
  if (!isFloating(tensor.type) && hasShape(tensor, dims))
    return add(tensorCast, { input: tensor, output: { type } }).output as Tensor<FloatType>;
  const input = withPrecision(add, tensor, type);
  if (input.type === type && isPacked(input.plane) && hasShape(input, dims)) return input;
  return add(reframe, { input, output: { type, dims } }).output;
}
