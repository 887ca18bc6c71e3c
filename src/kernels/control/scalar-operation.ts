// Logic, comparisons and arithmetic on two scalars: as an expression where 32 bits are exact, and otherwise on the host.
import { VxError } from '../../base/error.js';
import type { IntegerType } from '../../compiler/expression.js';
import { within } from '../../compiler/ranges.js';
import { type ItemType, NUMBER_TYPES, type NumberType } from '../../data/item.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { ELEMENTS } from '../../shape/element.js';
import { type Exact, OPERATIONS } from './scalar-operations.js';

const isNumber = (type: ItemType): type is NumberType => NUMBER_TYPES.includes(type as NumberType);
const isReal = (type: ItemType): boolean => type === 'F32' || type === 'F64';
const elementOf = (type: ItemType): (typeof ELEMENTS)[NumberType] => ELEMENTS[isNumber(type) ? type : 'U8'];

/** The narrowest type that holds every value of both, or failing that the usual one of their sort. */
function commonType(a: ItemType, b: ItemType): NumberType {
  if (isReal(a) || isReal(b)) return a === 'F64' || b === 'F64' ? 'F64' : 'F32';
  const holdsBoth = (type: NumberType): boolean =>
    !isReal(type) && [a, b].every((other) => within(elementOf(other), ELEMENTS[type]));
  return NUMBER_TYPES.find(holdsBoth) ?? 'S64';
}

/** An integer wraps, and a float is cut towards zero and saturates. */
function toStored(result: Exact | boolean, type: ItemType): Exact | boolean {
  if (typeof result === 'boolean') return result;
  if (isReal(type)) return Number(result);
  const { bits, least } = elementOf(type);
  if (typeof result === 'bigint') return BigInt[least < 0 ? 'asIntN' : 'asUintN'](bits, result);
  const past = least + 2 ** bits;
  return result >= past ? BigInt(past) - 1n : BigInt(Math.trunc(Math.max(result, least) || 0));
}

/** Whether 32-bit arithmetic gives the exact result, or for floats the nearest one. */
function fitsExpression(a: ItemType, b: ItemType, output: ItemType): boolean {
  const common = commonType(a, b);
  if (elementOf(common).bits > 32 || elementOf(output).bits > 32) return false;
  if (common !== 'F32') return output !== 'F32';
  const isExactFloat = (type: ItemType): boolean => type === 'F32' || elementOf(type).bits < 32;
  return isExactFloat(a) && isExactFloat(b) && (output === 'F32' || output === 'B8');
}

const declaration = {
  name: 'scalarOperation',
  inputs: {
    operation: param
      .choice(...(Object.keys(OPERATIONS) as (keyof typeof OPERATIONS)[]))
      .describe(
        "What to compute. 'and', 'or', 'xor' and 'nand' take booleans, and 'modulus' takes integers.",
      ),
    a: param.scalar().describe('The left operand.'),
    b: param.scalar().describe('The right operand.'),
  },
  outputs: {
    output: param
      .scalar()
      .describe(
        'The result: B8 for logic and comparisons, and for arithmetic the narrowest type that holds both operands, unless you ask for another.',
      ),
  },
};

const expressionStep = defineKernel({
  ...declaration,
  pixel({ operation, a, b }, { outputs }) {
    const { type } = outputs.output;
    const result = OPERATIONS[operation].expression(a, b);
    if (type === 'B8') return { output: result.select(1, 0) };
    return { output: type === 'F32' ? result : result.wrap(type as IntegerType) };
  },
});

const exactStep = defineKernel({
  ...declaration,
  loops({ operation, a, b, output }, plan) {
    const { family, exact } = OPERATIONS[operation];
    const convert = isReal(a.type) || isReal(b.type) ? Number : BigInt;
    plan.host(() => {
      const values = [a, b].map((scalar) => scalar.open().value as Exact);
      const [first, second] = family === 'arithmetic' ? values.map((value) => convert(value)) : values;
      output.open().value = toStored(exact(first, second), output.type);
    });
  },
});

export const scalarOperation = defineKernel({
  ...declaration,
  summary: 'Logic, a comparison or arithmetic on two scalars.',
  notes:
    "Mixed types are compared exactly. An integer result wraps to the output's type, and a float is " +
    'truncated and saturates. An integer divided by 0 gives 0, and its modulus is itself. An operation ' +
    'that 32 bits cannot do exactly runs on the CPU.',
  validate({ operation, a, b, output }) {
    const { family } = OPERATIONS[operation];
    const expect = (name: string, type: ItemType, isBoolean: boolean, isWhole = false): void => {
      if (isBoolean ? type === 'B8' : isNumber(type) && !(isWhole && isReal(type))) return;
      const needed = isBoolean ? 'B8' : isWhole ? 'an integer' : 'a number';
      throw new VxError(
        'VX_ERROR_INVALID_TYPE',
        `'${name}' is ${type}, but must be ${needed} for '${operation}'.`,
      );
    };
    expect('a', a.type, family === 'logic', operation === 'modulus');
    expect('b', b.type, family === 'logic', operation === 'modulus');
    const type = output.description.type ?? (family === 'arithmetic' ? commonType(a.type, b.type) : 'B8');
    expect('output', type, family !== 'arithmetic');
    return { output: { type } };
  },
  compose(parameters, add) {
    const { a, b, output } = parameters;
    add(fitsExpression(a.type, b.type, output.type) ? expressionStep : exactStep, parameters);
  },
});
