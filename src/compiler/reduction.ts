// Reductions of a pixel expression to one number. A stage reduces each row, and a later step combines the rows.
// A row's sum is a few integers, the digits of a long number, so the order in which rows are added cannot matter.

import { VxError } from '../base/error.js';
import { ELEMENTS } from '../shape/element.js';
import { constant, type Expression, type Operand, type Reducer, RowReduction } from './expression.js';
import { isNotANumber } from './math.js';
import { conditions } from './mistakes.js';
import { exactLane, within } from './ranges.js';

export const DIGIT_BITS = 16;

/**
 * The sum of a row of floats is `FLOAT_DIGITS` signed digits, the first of which counts the least subnormal. Two more
 * words are not 0 if the row has +∞, and −∞.
 */
export const FLOAT_DIGITS = 18;
export const FLOAT_SUM_WORDS = FLOAT_DIGITS + 2;

/** One number for the whole image, from `reduce`. A `pixel` function returns it for a scalar output. */
export class Reduction {
  constructor(
    readonly reducer: Reducer,
    readonly value: Expression,
    /** The pixels that count, if not all do. */
    readonly where: Expression | undefined,
  ) {}
}

function reduction(name: string, reducer: Reducer, operand: Operand, condition?: Expression): Reduction {
  const [value, where] = [constant(operand), condition === undefined ? undefined : constant(condition)];
  const refuse = (problem: string): never => {
    throw new VxError('VX_ERROR_INVALID_TYPE', `reduce.${name}() ${problem}.`);
  };
  if (value.term.type === 'bool') refuse('takes a number. Count a condition with reduce.count()');
  if (where && where.term.type !== 'bool') refuse('needs a condition, such as mask.ne(0)');
  if (value.term.type === 'int') exactLane(value.term);
  const isNumber = value.term.type === 'float' ? isNotANumber(value).not() : undefined;
  const counts = where && isNumber ? where.and(isNumber) : (where ?? isNumber);
  if (counts) conditions.used(counts);
  return new Reduction(reducer, value, counts);
}

/**
 * Reductions of a pixel expression to one number, for a scalar output of a `pixel` function. With `where`, only the
 * pixels for which that condition holds count. NaN is left out, and the result is 0 if no pixel counts.
 */
export const reduce = {
  /** The sum of `value` over the pixels. */
  sum: (value: Operand, where?: Expression): Reduction => reduction('sum', 'sum', value, where),
  /** The least `value` of any pixel. */
  min: (value: Operand, where?: Expression): Reduction => reduction('min', 'min', value, where),
  /** The greatest `value` of any pixel. */
  max: (value: Operand, where?: Expression): Reduction => reduction('max', 'max', value, where),
  /** The number of pixels for which `condition` holds. */
  count: (condition: Expression): Reduction => reduction('count', 'sum', 1, condition),
};

/** What the results of rows stand for. Extremes are found among S32s that are in the order of the values. */
export const ENCODINGS = ['S32', 'U32', 'F32'] as const;
export type Encoding = (typeof ENCODINGS)[number];

export const encodingOf = (value: Expression): Encoding =>
  value.term.type === 'float' ? 'F32' : within(value.term, ELEMENTS.S32) ? 'S32' : 'U32';

/** What a stage must reduce for each row: the digits of a sum from the lowest, or an extreme and whether it has one. */
export function rowReductionsOf({ reducer, value, where }: Reduction): RowReduction[] {
  const encoding = encodingOf(value);
  if (reducer === 'sum') {
    const term = where?.select(value, 0) ?? value;
    const isOneDigit =
      encoding === 'F32' || within(term.term, ELEMENTS.U16) || within(term.term, ELEMENTS.S16);
    const digits = isOneDigit ? [term] : [term.and(2 ** DIGIT_BITS - 1), term.shr(DIGIT_BITS)];
    return digits.map((digit) => new RowReduction('sum', digit));
  }
  const bits = encoding === 'F32' ? value.toBits() : value;
  const key = {
    S32: () => bits,
    U32: () => bits.sub(2 ** 31),
    F32: () => bits.xor(bits.shr(31).and(ELEMENTS.S32.most)),
  }[encoding]();
  if (!where) return [new RowReduction(reducer, key)];
  const neutral = reducer === 'min' ? key.term.most : key.term.least;
  return [new RowReduction(reducer, where.select(key, neutral)), new RowReduction('max', where.select(1, 0))];
}
