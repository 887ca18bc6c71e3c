// Broadcasting: how a dimension of size 1 is stretched to match the other operand.
import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { product, type Tensor } from '../../data/tensor.js';

/** What pixel expressions and the values of loops have in common. */
export interface Arithmetic<T> {
  add(other: T | number): T;
  sub(other: T | number): T;
  mul(other: T | number): T;
  div(other: T | number): T;
  max(other: T | number): T;
  min(other: T | number): T;
  eq(other: T | number): T;
  abs(): T;
  sqrt(): T;
  select(whenTrue: T | number, whenFalse: T | number): T;
}

/** The dimensions that `a` and `b` stretch to. One that is 1, or left out at the end, takes the other's size. */
export function broadcastDims(a: Tensor, b: Tensor): number[] {
  return range(Math.max(a.dims.length, b.dims.length)).map((axis) => {
    const sizes = [a.dims[axis] ?? 1, b.dims[axis] ?? 1];
    if (sizes[0] === sizes[1] || sizes.includes(1)) return Math.max(...sizes);
    const message = `'a' is ${a.summary} and 'b' is ${b.summary}, but dimension ${axis} must be the same in both, or 1 in either.`;
    throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
  });
}

/** The row of a tensor of `dims` that stands for row `y` of one that is `stretched`. `argument` passes a size to the code. */
export function sourceRow<T extends Arithmetic<T>>(
  y: T,
  dims: readonly number[],
  stretched: readonly number[],
  argument: (size: number) => T,
): T | 0 {
  const [own, outer] = [dims.slice(1), stretched.slice(1)];
  if (product(own) === product(outer)) return y;
  const steps = own.flatMap((size, axis) => {
    if (size === 1) return [];
    const [rest, side] = [y.div(argument(product(outer.slice(0, axis)))), argument(size)];
    return [rest.sub(rest.div(side).mul(side)).mul(argument(product(own.slice(0, axis))))];
  });
  return steps.length > 0 ? steps.reduce((total, step) => total.add(step)) : 0;
}
