// Each operation on scalars, in exact arithmetic and as a pixel expression.
import type { Expression } from '../../compiler/expression.js';

export type Exact = number | bigint;

interface Operation {
  /** What it takes and gives: booleans, numbers to a boolean, or numbers. */
  readonly family: 'logic' | 'comparison' | 'arithmetic';
  /** For arithmetic, both are bigints or neither is. */
  exact(a: Exact, b: Exact): Exact | boolean;
  expression(a: Expression, b: Expression): Expression;
}

type Method = 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge' | 'add' | 'sub' | 'mul' | 'div' | 'min' | 'max';

const logic = (
  exact: (a: boolean, b: boolean) => boolean,
  expression: Operation['expression'],
): Operation => ({
  family: 'logic',
  exact: (a, b) => exact(Boolean(a), Boolean(b)),
  expression: (a, b) => expression(a.ne(0), b.ne(0)),
});

const comparison = (method: Method, exact: Operation['exact']): Operation => ({
  family: 'comparison',
  exact,
  expression: (a, b) => a[method](b),
});

/** JavaScript's operators take bigints as they do numbers. */
const arithmetic = (method: Method, exact: (a: number, b: number) => Exact): Operation => ({
  ...comparison(method, exact as Operation['exact']),
  family: 'arithmetic',
});

const isZeroInteger = (value: Exact): boolean => value === 0n;

export const OPERATIONS = {
  and: logic(
    (a, b) => a && b,
    (a, b) => a.and(b),
  ),
  or: logic(
    (a, b) => a || b,
    (a, b) => a.or(b),
  ),
  xor: logic(
    (a, b) => a !== b,
    (a, b) => a.xor(b),
  ),
  nand: logic(
    (a, b) => !(a && b),
    (a, b) => a.and(b).not(),
  ),
  equal: comparison('eq', (a, b) => a <= b && a >= b),
  notEqual: comparison('ne', (a, b) => !(a <= b && a >= b)),
  less: comparison('lt', (a, b) => a < b),
  lessOrEqual: comparison('le', (a, b) => a <= b),
  greater: comparison('gt', (a, b) => a > b),
  greaterOrEqual: comparison('ge', (a, b) => a >= b),
  add: arithmetic('add', (a, b) => a + b),
  subtract: arithmetic('sub', (a, b) => a - b),
  multiply: arithmetic('mul', (a, b) => a * b),
  // The sign comes last, since −2³¹ / −1 does not fit 32 bits.
  divide: {
    ...arithmetic('div', (a, b) => (isZeroInteger(b) ? 0n : a / b)),
    expression: (a, b) => (b.term.type === 'float' ? a.div(b) : a.div(b.abs()).mul(b.lt(0).select(-1, 1))),
  },
  modulus: {
    ...arithmetic('div', (a, b) => (isZeroInteger(b) ? a : a % b)),
    expression: (a, b) => a.sub(a.div(b.abs()).mul(b.abs())),
  },
  min: arithmetic('min', (a, b) => (b < a || Number.isNaN(b) ? b : a)),
  max: arithmetic('max', (a, b) => (b > a || Number.isNaN(b) ? b : a)),
} satisfies Record<string, Operation>;
