// The language of pixel kernels: `Expression` and the functions that go with it.
// It checks the types of operands and wraps terms, which are simplified as they are built.

import { check, oneOf, show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { ELEMENTS } from '../shape/element.js';
import type { PlaneShape } from '../shape/plane-layout.js';
import { atan2, cbrt, exp, floatMod, integerMod, log, pow, sin, wholePower } from './math.js';
import { conditions } from './mistakes.js';
import { within } from './ranges.js';
import { apply, clamp, toInt, wrap } from './simplify.js';
import {
  constantOf,
  float,
  integer,
  MASK,
  type Operator,
  type Range,
  type Term,
  term,
  truth,
  type ValueType,
} from './term.js';

/** What the methods of an `Expression` take: another expression, or a number. */
export type Operand = Expression | number;
/** The integer types that an expression can be fitted to. */
export type IntegerType = 'U8' | 'S8' | 'U16' | 'S16' | 'U32' | 'S32';

const integerTypes = oneOf<IntegerType>(['U8', 'S8', 'U16', 'S16', 'U32', 'S32']);
const rangeOf = (type: IntegerType): Range => ELEMENTS[check(integerTypes, type, 'The type')];

/** @internal */
export function termOf(operand: Operand): Term {
  if (operand instanceof Expression) {
    if (operand.term.type === 'bool') conditions.used(operand);
    return operand.term;
  }
  if (typeof operand === 'number') return Number.isSafeInteger(operand) ? integer(operand) : float(operand);
  throw new VxError(
    'VX_ERROR_INVALID_TYPE',
    `Expected a pixel expression or a number, not ${show(operand)}.`,
  );
}

const HINTS: Record<ValueType, string> = {
  bool: 'a condition; select() turns one into a number',
  int: 'an integer',
  float: 'a float; saturate() turns one into an integer',
};

function typed(name: string, operand: Operand, ...types: ValueType[]): Term {
  const value = termOf(operand);
  if (types.includes(value.type)) return value;
  throw new VxError('VX_ERROR_INVALID_TYPE', `${name}() cannot take ${HINTS[value.type]}.`);
}

const asFloat = (value: Term): Term => (value.type === 'float' ? value : apply('toFloat', value));

const floatOf = (name: string, operand: Operand): Expression =>
  new Expression(asFloat(typed(name, operand, 'int', 'float')));

/** Two numbers of one type: floats if either is. */
function numbers(name: string, a: Operand, b: Operand): Term[] {
  const terms = [a, b].map((operand) => typed(name, operand, 'int', 'float'));
  return terms.some(({ type }) => type === 'float') ? terms.map(asFloat) : terms;
}

const roundingOf = (operand: Operand): Term | undefined =>
  operand instanceof Expression ? operand.roundedBy : undefined;

/** The `roundedBy` of `a op b`, whose terms are `x` and `y`. */
function roundingAfter(op: Operator, a: Operand, b: Operand, [x, y]: readonly Term[]): Term | undefined {
  if (op === 'less' || op === 'equal') return undefined;
  if (op === 'div' && x.type === 'int' && constantOf(y) !== 1) return y;
  // To multiply by the divisor again is to round to a multiple on purpose.
  if (op === 'mul' && (roundingOf(a) === y || roundingOf(b) === x)) return undefined;
  return roundingOf(a) ?? roundingOf(b);
}

/**
 * A value that is computed for each pixel, in the `pixel` function of a kernel: an integer, a float or a condition.
 * Its methods compute nothing at once. They build a larger expression, as in `a.add(b).shr(1)`, which `verify()`
 * compiles for the CPU or the GPU. JavaScript's own operators and `if` do not work on it.
 *
 * Integer arithmetic is exact: nothing wraps, saturates or rounds unless a method says so. Floats are F32, and an
 * integer that is combined with a float becomes one. End with `roundTo`, `saturate` or `wrap` to fit the output's
 * type.
 */
export class Expression {
  /** @internal */
  readonly term: Term;

  /** @internal The divisor, if it comes from a quotient of integers that nothing has shown to be meant as a whole number. */
  readonly roundedBy: Term | undefined;

  /** @internal */
  constructor(value: Term, roundedBy?: Term) {
    if (value.depth > LIMITS.expressionDepth) {
      const message = `A pixel expression may nest ${LIMITS.expressionDepth} operations deep. Add long lists with sum().`;
      throw new VxError('VX_ERROR_NO_RESOURCES', message);
    }
    this.term = value;
    this.roundedBy = roundedBy;
    if (value.type === 'bool') conditions.made(this);
  }

  /** This plus `other`. */
  add(other: Operand): Expression {
    return this.#numeric('add', other);
  }

  /** This minus `other`. */
  sub(other: Operand): Expression {
    return this.#numeric('sub', other);
  }

  /** This times `other`. */
  mul(other: Operand): Expression {
    return this.#numeric('mul', other);
  }

  /** This divided by `other`. Two integers give a quotient that is rounded towards zero, and 0 if the divisor is 0. */
  div(other: Operand): Expression {
    return this.#numeric('div', other);
  }

  /** The lesser of this and `other`. */
  min(other: Operand): Expression {
    return this.#numeric('min', other);
  }

  /** The greater of this and `other`. */
  max(other: Operand): Expression {
    return this.#numeric('max', other);
  }

  /** This, limited to the range from `least` to `most`. */
  clamp(least: Operand, most: Operand): Expression {
    return this.max(least).min(most);
  }

  /** The absolute value. */
  abs(): Expression {
    return new Expression(apply('abs', typed('abs', this, 'int', 'float')), this.roundedBy);
  }

  /** Multiplies by 2 to the power of `count`, which is from 0 to 31 and the same for every pixel. */
  shl(count: Operand): Expression {
    return this.#shift('shl', count);
  }

  /** Divides by 2 to the power of `count`, rounding down. */
  shr(count: Operand): Expression {
    return this.#shift('shr', count);
  }

  /** AND: bitwise on integers, and logical on conditions. */
  and(other: Operand): Expression {
    return this.#bitwise('and', other);
  }

  /** OR: bitwise on integers, and logical on conditions. */
  or(other: Operand): Expression {
    return this.#bitwise('or', other);
  }

  /** Exclusive OR: bitwise on integers, and logical on conditions. */
  xor(other: Operand): Expression {
    return this.#bitwise('xor', other);
  }

  /** The opposite of a condition. */
  not(): Expression {
    return new Expression(apply('xor', typed('not', this, 'bool'), truth(true)));
  }

  /** The condition that this is less than `other`. */
  lt(other: Operand): Expression {
    return this.#numeric('less', other);
  }

  /** The condition that this is greater than `other`. */
  gt(other: Operand): Expression {
    return constant(other).lt(this);
  }

  /** The condition that this is less than or equal to `other`. */
  le(other: Operand): Expression {
    const [a] = numbers('le', this, other);
    return a.type === 'float' ? this.lt(other).or(this.eq(other)) : this.gt(other).not();
  }

  /** The condition that this is greater than or equal to `other`. */
  ge(other: Operand): Expression {
    return constant(other).le(this);
  }

  /** The condition that this equals `other`. */
  eq(other: Operand): Expression {
    return this.#numeric('equal', other);
  }

  /** The condition that this differs from `other`. */
  ne(other: Operand): Expression {
    return this.eq(other).not();
  }

  /** `whenTrue` where this condition holds, and `whenFalse` elsewhere. */
  select(whenTrue: Operand, whenFalse: Operand): Expression {
    conditions.selected();
    return new Expression(
      apply('select', typed('select', this, 'bool'), ...numbers('select', whenTrue, whenFalse)),
      roundingOf(whenTrue) ?? roundingOf(whenFalse),
    );
  }

  /** Keeps the low bits of an integer, so that a value outside `type` wraps around. */
  wrap(type: IntegerType): Expression {
    return new Expression(wrap(typed('wrap', this, 'int'), rangeOf(type)));
  }

  /** Clamps to the range of `type`. A float is first rounded towards zero, and NaN gives the least value. */
  saturate(type: IntegerType): Expression {
    const value = typed('saturate', this, 'int', 'float');
    if (value.type === 'int') return new Expression(clamp(value, rangeOf(type)));
    const isWhole = value.op === 'floor' || value.op === 'round' || value.op === 'trunc';
    return new Expression(toInt(isWhole ? value : apply('trunc', value), rangeOf(type)));
  }

  /**
   * Rounds to the nearest value of `type`, and clamps to its range. Halves go to the even neighbour, and NaN to the
   * least value.
   */
  roundTo(type: IntegerType | 'U1' | 'F32'): Expression {
    if (type === 'F32') return this.toFloat();
    return type === 'U1' ? this.roundTo('U8').min(1) : this.round().saturate(type);
  }

  /** Converts to a float (F32). */
  toFloat(): Expression {
    return new Expression(asFloat(typed('toFloat', this, 'int', 'float')), this.roundedBy);
  }

  /** Rounds down. A float stays a float. */
  floor(): Expression {
    return this.#rounding('floor');
  }

  /** Rounds to the nearest whole number, and halves to the even neighbour. A float stays a float. */
  round(): Expression {
    return this.#rounding('round');
  }

  /** The square root, as a float. */
  sqrt(): Expression {
    return new Expression(apply('sqrt', this.toFloat().term), this.roundedBy);
  }

  /** The square root of an integer, exactly rounded to the nearest integer; 0 for a negative one. */
  roundedSqrt(): Expression {
    return new Expression(
      apply('roundedSqrt', clamp(typed('roundedSqrt', this, 'int'), { least: 0, most: 2 ** 31 })),
    );
  }

  /** The remainder, with the sign of `divisor`: −10 mod 360 is 350. A divisor of 0 gives 0 for integers, and NaN for floats. */
  mod(divisor: Operand): Expression {
    const [a, b] = numbers('mod', this, divisor).map((each) => new Expression(each));
    return a.term.type === 'int' ? integerMod(a, b) : floatMod(a, b);
  }

  /**
   * e to the power of this, as a float. Special values behave as in `Math`, here and in `log`, `pow`, `sin`, `cos`,
   * `atan2` and `cbrt`.
   */
  exp(): Expression {
    return exp(floatOf('exp', this));
  }

  /** The natural logarithm. */
  log(): Expression {
    return log(floatOf('log', this));
  }

  /** This to the power of `exponent`, as a float. */
  pow(exponent: Operand): Expression {
    const base = floatOf('pow', this);
    const isSmall =
      typeof exponent === 'number' && Number.isInteger(exponent) && exponent >= 1 && exponent <= 16;
    return isSmall ? wholePower(base, exponent) : pow(base, floatOf('pow', exponent));
  }

  /** The sine of an angle in radians. */
  sin(): Expression {
    return sin(floatOf('sin', this));
  }

  /** The cosine of an angle in radians. */
  cos(): Expression {
    return sin(floatOf('cos', this), 1);
  }

  /** `y.atan2(x)` is the angle of the point (x, y), from −π to π. */
  atan2(x: Operand): Expression {
    return atan2(floatOf('atan2', this), floatOf('atan2', x));
  }

  /** The cube root, as a float. */
  cbrt(): Expression {
    return cbrt(floatOf('cbrt', this));
  }

  /** @internal The integer within `range` that is nearest to a float. NaN gives the least. F32 must hold both bounds. */
  nearestWithin(range: Range): Expression {
    return new Expression(toInt(this.toFloat().round().term, range));
  }

  /** @internal The bits of a float, as an S32. */
  toBits(): Expression {
    return new Expression(apply('toBits', typed('toBits', this, 'float')));
  }

  /** @internal The float that has the low 32 bits of an integer. */
  fromBits(): Expression {
    return new Expression(apply('fromBits', typed('fromBits', this, 'int')));
  }

  /** Throws, so that JavaScript's own operators give an error on an expression, and not a silent NaN. */
  [Symbol.toPrimitive](): never {
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      'A pixel expression is no number: write a.add(b) for a + b, and a.lt(b).select(…) for a test.',
    );
  }

  #numeric(op: Operator, other: Operand): Expression {
    const terms = numbers(op, this, other);
    return new Expression(apply(op, ...terms), roundingAfter(op, this, other, terms));
  }

  #bitwise(op: Operator, other: Operand): Expression {
    const value = typed(op, this, 'int', 'bool');
    return new Expression(apply(op, value, typed(op, other, value.type)));
  }

  #shift(op: Operator, count: Operand): Expression {
    const amount = typed(op, count, 'int');
    if (amount.varies || !within(amount, { least: 0, most: 31 })) {
      const message = `${op}() needs a count from 0 to 31 that is the same for every pixel. Use clamp(0, 31) on a scalar.`;
      throw new VxError('VX_ERROR_INVALID_VALUE', message);
    }
    return new Expression(apply(op, typed(op, this, 'int'), amount));
  }

  #rounding(op: Operator): Expression {
    const value = typed(op, this, 'int', 'float');
    return new Expression(value.type === 'int' ? value : apply(op, value));
  }
}

/** A number as an expression. */
export const constant = (value: Operand): Expression => new Expression(termOf(value), roundingOf(value));

/** The sum of `values`, added in pairs. */
export function sum(values: readonly Operand[]): Expression {
  if (values.length < 2) return constant(values[0] ?? 0);
  const half = values.length >> 1;
  return sum(values.slice(0, half)).add(sum(values.slice(half)));
}

/** See `Expression.nearestWithin`. */
export const nearestWithin = (value: Expression, range: Range): Expression => value.nearestWithin(range);

/** `even` in even columns and `odd` in odd ones. Both are made of loads from planes of half the width. */
export const interleave = (even: Operand, odd: Operand = even): Expression =>
  new Expression(apply('interleave', termOf(even), termOf(odd)));

/** `value` where `condition` holds, and `otherwise` elsewhere. It is for a costly value that most stretches of a row do not need. */
export const seldom = (condition: Expression, value: Operand, otherwise: Operand = 0): Expression =>
  new Expression(apply('seldom', typed('seldom', condition, 'bool'), ...numbers('seldom', value, otherwise)));

/** Whether y is odd. The CPU makes rows in pairs, so a choice by it costs nothing. */
export const isOddRow = (): Expression => new Expression(term('oddRow', 'bool', MASK));

/** Either of two equal values: `second` for the second of two rows that are computed together, so that they share more. */
export const byRowOfPair = (first: Operand, second: Operand): Expression =>
  new Expression(term('secondRow', 'bool', MASK)).select(second, first);

/** Whether this is the specialised form of the code. It may only choose between equal values. */
export const isSpecialised = (): Expression => new Expression(term('assumed', 'bool', MASK));

/**
 * `general`, which `quick` equals whenever `condition` holds. Code has only one of the two: `quick` if
 * it is a specialised form whose values meet the condition.
 */
export function shortcut(condition: Expression, quick: Operand, general: Operand): Expression {
  return (condition.term.op === 'constant' ? condition : condition.and(isSpecialised())).select(
    quick,
    general,
  );
}

/**
 * Makes numbers that are known when the graph is planned but are not compiled in, so that one module serves all their
 * values. Each call makes a new argument, and the code depends on the order of the calls and on the ranges alone.
 */
export interface ArgumentTools {
  /** @internal An integer. `range` holds every value that it may take, and must fit 32 bits. */
  argument(value: number, range: Range): Expression;
  /** @internal An F32. */
  floatArgument(value: number): Expression;
  /** @internal A side of an image, reduced by `less` but not below 0. Unlike a size that the function reads itself, it lets the trace serve other sizes. */
  sideArgument(
    image: { readonly plane: PlaneShape },
    side: 'width' | 'height',
    range: Range,
    less?: number,
  ): Expression;
}

/** How a reduction combines its values. */
export type Reducer = 'sum' | 'min' | 'max';

/** One integer for each row, in an output that is one pixel wide; or the sum of its floats, as the digits of reduction.ts. */
export class RowReduction {
  constructor(
    readonly reducer: Reducer,
    readonly value: Expression,
  ) {}
}
