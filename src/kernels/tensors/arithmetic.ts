// Element-wise sums, differences, products and quotients of tensors.

import { VxError } from '../../base/error.js';
import type { Expression } from '../../compiler/expression.js';
import type { Scalar } from '../../data/scalar.js';
import type { Tensor, TensorDescription, TensorType } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import type { AddStep } from '../../nodes/definition.js';
import { type DataParameter, param } from '../../nodes/parameter.js';
import type { PairTable } from '../../nodes/signature.js';
import { ELEMENTS } from '../../shape/element.js';
import { overflow } from '../pixelwise/overflow.js';
import { rounding, scaledProduct } from '../pixelwise/scaled-product.js';
import { broadcastDims } from './broadcast.js';
import { OPERATIONS } from './complex.js';
import { asDoubles, asFloats, mapElements, sample } from './elementwise.js';
import { FUSION_NOTE, Q78_NOTE } from './notes.js';
import { type Floating, floatingOf, integerOf, isFloating, isWide, unitOf } from './types.js';

type Operation = keyof typeof OPERATIONS;
type Operands = { readonly a: Tensor; readonly b: Tensor };

const operand = param.tensor('F32', 'F64', 'C32', 'C64', 'U8', 'S8', 'U16', 'S16', 'U32', 'S32', 'Q78');
const operation = param.choice('add', 'subtract', 'multiply', 'divide');
const operands = {
  a: operand.describe('The first operand: a tensor, a one-channel image or a plain list.'),
  b: operand.describe(
    'The second operand. Along each dimension it has the size of `a`, or one of the two has size 1.',
  ),
};
const outputs = { output: operand };

const notesWith = (own: string): string =>
  [
    `${own} If either operand is a float or complex, the result is complex if either is, and has 64 bits if either has. A plain list is F32. ${Q78_NOTE} Dimensions that are left out at the end are 1.`,
    FUSION_NOTE,
  ].join('\n\n');
const INTEGER_NOTE = 'Two integer operands must have one type, which the result has too.';

type OperandType = (typeof operand)['traits']['type'];

/** `resultType`, for the type checker. Two operands that are both one of `Kept` give that type. */
type Result<Kept> = DataParameter<
  'tensor',
  OperandType,
  'required',
  undefined,
  PairTable<{ [A in OperandType]: { [B in OperandType]: A extends B & Kept ? A : Floating<A | B> } }>
>;
const resultOf = (description: string) => ({ output: operand.describe(description) as Result<OperandType> });

function resultType(operation: Operation, { a, b }: Operands): TensorType {
  if (operation === 'divide' || isFloating(a.type) || isFloating(b.type)) return floatingOf([a.type, b.type]);
  const refuse = (needed: string): never => {
    const message = `'a' is ${a.type} and 'b' is ${b.type}, but ${needed}. Convert one with tensorCast.`;
    throw new VxError('VX_ERROR_INVALID_TYPE', message);
  };
  if (a.type !== b.type) refuse('two integer tensors must have one type');
  if (operation === 'multiply' && ELEMENTS[integerOf(a.type)].bits > 16)
    refuse('integers that are multiplied may have up to 16 bits');
  return a.type;
}

const validate =
  (operation: Operation) =>
  (given: Operands): { output: TensorDescription } => ({
    output: { type: resultType(operation, given), dims: broadcastDims(given.a, given.b) },
  });

function integerSum(
  a: Expression,
  b: Expression,
  isSum: boolean,
  overflow: 'saturate' | 'wrap',
  output: Tensor,
): Expression {
  const type = integerOf(output.type);
  const exact = isSum ? a.add(b) : a.sub(b);
  const { bits, least, most } = ELEMENTS[type];
  if (overflow === 'wrap' || bits < 32) return exact[overflow](type);
  // The exact value has 33 bits. It has passed an end if its low 32 have moved the wrong way.
  const wrapped = exact.wrap(type);
  const rises = isSum ? b.gt(0) : b.lt(0);
  return rises.select(wrapped.lt(a).select(most, wrapped), wrapped.gt(a).select(least, wrapped));
}

const narrowStep = defineKernel({
  name: 'tensorArithmetic',
  inputs: { ...operands, operation, overflow, rounding, scale: param.scalar('F32').default(1) },
  outputs,
  pixel({ a, b, operation, scale, ...policy }, tools) {
    const { output } = tools.outputs;
    const [first, second] = [a, b].map((input) => sample(input, output, tools));
    const { type } = output;
    if (isFloating(type)) {
      const result = OPERATIONS[operation](asFloats(first, a.object), asFloats(second, b.object));
      return { output: operation === 'multiply' ? result.map((part) => part.mul(scale)) : result };
    }
    if (operation !== 'multiply')
      return { output: integerSum(first[0], second[0], operation === 'add', policy.overflow, output) };
    return {
      output: scaledProduct(first[0], second[0], scale, policy, integerOf(type), unitOf(type)),
    };
  },
});

const wideStep = defineKernel({
  name: 'tensorArithmetic',
  inputs: { ...operands, operation, scale: param.scalar('F64', 'F32').default(1) },
  outputs,
  loops({ a, b, operation, scale, output }, plan) {
    mapElements(plan, [a, b], output, (f) => {
      const factor = f.plane(scale.plane).get().to('f64');
      return ([first, second]) =>
        OPERATIONS[operation](asDoubles(first, a), asDoubles(second, b)).map((part) => part.mul(factor));
    });
  },
});

interface Call extends Operands {
  readonly output: Tensor;
  readonly scale?: Scalar<'F32' | 'F64'>;
  readonly overflow?: 'saturate' | 'wrap';
  readonly rounding?: 'zero' | 'even';
}

const compose =
  (operation: Operation) =>
  ({ a, b, output, scale, overflow, rounding }: Call, add: AddStep): void => {
    const shared = { a, b, output, operation };
    if (isWide(output.type)) add(wideStep, { ...shared, scale });
    else
      add(narrowStep, {
        ...shared,
        overflow,
        rounding,
        scale: scale?.isConstant ? scale.open().value : scale,
      });
  };

export const tensorAdd = defineKernel({
  name: 'tensorAdd',
  summary: 'a + b for each element. A dimension of 1 is stretched.',
  notes: notesWith(INTEGER_NOTE),
  inputs: { ...operands, overflow },
  outputs: resultOf('The sums.'),
  validate: validate('add'),
  compose: compose('add'),
});

export const tensorSubtract = defineKernel({
  name: 'tensorSubtract',
  summary: 'a − b for each element. A dimension of 1 is stretched.',
  notes: notesWith(INTEGER_NOTE),
  inputs: { ...operands, overflow },
  outputs: resultOf('The differences.'),
  validate: validate('subtract'),
  compose: compose('subtract'),
});

export const tensorMultiply = defineKernel({
  name: 'tensorMultiply',
  summary: 'a · b · scale for each element. A dimension of 1 is stretched.',
  notes: notesWith(
    `${INTEGER_NOTE} They may have up to 16 bits, and are exact when \`scale\` is a power of two.`,
  ),
  inputs: {
    ...operands,
    scale: param
      .scalar('F64', 'F32')
      .default(1)
      .describe('What each product is multiplied by. An F64 scalar needs a 64-bit result.'),
    overflow,
    rounding,
  },
  outputs: resultOf('The products.'),
  validate: validate('multiply'),
  compose: compose('multiply'),
});

export const tensorDivide = defineKernel({
  name: 'tensorDivide',
  summary: 'a / b for each element, as a float or complex number. A dimension of 1 is stretched.',
  notes: notesWith('Two integer operands give F32.'),
  inputs: operands,
  outputs: { output: param.tensor('F32', 'F64', 'C32', 'C64').describe('The quotients.') as Result<never> },
  validate: validate('divide'),
  compose: compose('divide'),
});
