// Builds terms in their simplest form: it folds constants, reduces strength, and decides what ranges can decide.
// Every rule keeps the value exactly and never widens a range, so rewriting a valid term cannot fail.
import { ELEMENTS } from '../shape/element.js';
import { exactLane, fittingLane, floatRange, INTEGER_RANGES, safeRange, union, within } from './ranges.js';
import {
  ANY,
  bitsOf,
  constantOf,
  float,
  integer,
  MASK,
  type Operator,
  type Range,
  type Term,
  term,
  truth,
  withArgs,
} from './term.js';

type Arithmetic = keyof typeof INTEGER_RANGES;

const COMMUTATIVE = new Set<Operator>(['add', 'mul', 'and', 'or', 'xor', 'min', 'max']);
/** The operators that look at the whole of their operands, not only at the low bits. */
const OBSERVING = new Set<Operator>([
  'div',
  'shr',
  'min',
  'max',
  'abs',
  'less',
  'equal',
  'toFloat',
  'roundedSqrt',
]);

const BITWISE: Partial<Record<Operator, (a: bigint, b: bigint) => bigint>> = {
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
};

const FLOAT_FOLDS: Partial<Record<Operator, (a: number, b: number) => number>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  min: Math.min,
  max: Math.max,
  abs: Math.abs,
  floor: Math.floor,
  trunc: Math.trunc,
  round: (a) => (Math.abs(a % 1) === 0.5 ? 2 * Math.round(a / 2) : Math.round(a)),
};

const exponentOf = (value: number | undefined): number | undefined =>
  value !== undefined && value > 0 && 2 ** Math.round(Math.log2(value)) === value
    ? Math.round(Math.log2(value))
    : undefined;

/** `a + b` with one multiplication fewer, if there is such a form. */
function factorSum(a: Term, b: Term): Term | undefined {
  const isNegated = ({ op, args }: Term): boolean => op === 'mul' && constantOf(args[1]) === -1;
  const isDoubled = ({ op, args }: Term): boolean => op === 'add' && args[0] === args[1];
  const isScaledAlike = (a.op === 'mul' || a.op === 'shl') && a.op === b.op && a.args[1] === b.args[1];
  if (a !== b && (isScaledAlike || (isDoubled(a) && isDoubled(b)))) {
    const both = apply('add', a.args[0], b.args[0]);
    // A wider sum would lose the quick products of 16-bit values.
    if (both.least >= -(2 ** 15) && both.most < 2 ** 15) {
      const factored = apply(a.op as Operator, both, isScaledAlike ? a.args[1] : both);
      // A square is known not to be negative, which its factors do not show. No range may grow as kernels are fused.
      if (within(factored, INTEGER_RANGES.add(a, b))) return factored;
    }
  }
  if (isNegated(b)) return apply('sub', a, b.args[0]);
  return isNegated(a) ? apply('sub', b, a.args[0]) : undefined;
}

/** A simpler form of `a op b` on integers, if there is one. A constant operand is `b`. */
function reduceInteger(op: Operator, a: Term, b: Term): Term | undefined {
  const constant = constantOf(b);
  const exponent = exponentOf(constant);
  if (constant === 0 && ['add', 'sub', 'or', 'xor', 'shl', 'shr'].includes(op)) return a;
  if (op === 'add' && constantOf(a) === 0) return b;
  if (op === 'add') return factorSum(a, b);
  const inner = a.op === 'shr' ? constantOf(a.args[1]) : undefined;
  if (op === 'shr' && inner !== undefined && constant !== undefined && inner + constant < 32)
    return apply(op, a.args[0], integer(inner + constant));
  if (op === 'mul' && exponent !== undefined && exponent < 32) return apply('shl', a, integer(exponent));
  if (op === 'div' && exponent !== undefined && exponent < 32 && (a.least >= 0 || exponent === 0))
    return apply('shr', a, integer(exponent));
  if (
    op === 'and' &&
    a.least >= 0 &&
    constant !== undefined &&
    a.most <= constant &&
    exponentOf(constant + 1)
  )
    return a;
  if (op === 'shl' && constant === 1) return apply('add', a, a);
  if (op === 'min' || op === 'max') {
    if (a === b || a.most <= b.least) return op === 'min' ? a : b;
    if (b.most <= a.least) return op === 'min' ? b : a;
  }
  // A conversion clamps anyway, and is quicker for a narrow range. F32 must hold the bound.
  const isWideConversion = a.op === 'toInt' && a.most > 2 ** 23;
  if (op === 'min' && isWideConversion && constant !== undefined && Math.fround(constant) === constant)
    return toInt(a.args[0], { least: a.least, most: constant });
  if (op === 'abs' && a.least >= 0) return a;
  const fold = BITWISE[op];
  if (fold && a.op === 'constant' && constant !== undefined)
    return integer(Number(fold(BigInt(a.least), BigInt(constant))));
  return undefined;
}

function arithmetic(op: Arithmetic, args: readonly Term[]): Term {
  const [a, b = a] = args;
  const reduced = reduceInteger(op, a, b);
  if (reduced) return reduced;
  const range = safeRange(INTEGER_RANGES[op](a, b));
  return range.least === range.most ? integer(range.least) : term(op, 'int', range, args);
}

/** `bound < value` for a `value` that only grows with its argument, as a test of that argument. */
function invertAbove(bound: Term, value: Term): Term | undefined {
  const [inner, operand] = value.args;
  const limit = constantOf(bound);
  if (limit === undefined) return undefined;
  // The ranges have not decided the test, so a constant limit on `value` is not what decides it either.
  if ((value.op === 'min' || value.op === 'max') && operand.op === 'constant')
    return apply('less', bound, inner);
  if (value.op === 'roundedSqrt') return apply('less', integer(limit * limit + limit), inner);
  if (value.op === 'shr' && operand.op === 'constant')
    return apply('less', integer((limit + 1) * 2 ** operand.least - 1), inner);
  return undefined;
}

function compare(op: 'less' | 'equal', a: Term, b: Term): Term {
  if (a.op === 'constant' && b.op === 'constant')
    return truth(op === 'less' ? a.value < b.value : a.value === b.value);
  if (a.type === 'int') {
    if (a === b) return truth(op === 'equal');
    if (op === 'less' && a.most < b.least) return truth(true);
    if (op === 'less' ? a.least >= b.most : a.most < b.least || b.most < a.least) return truth(false);
    const inverted = op === 'less' ? invertAbove(a, b) : undefined;
    if (inverted) return inverted;
    exactLane(a, b);
  }
  return term(op, 'bool', MASK, [a, b]);
}

function select(op: Operator, condition: Term, a: Term, b: Term): Term {
  if (condition.op === 'constant') return constantOf(condition) ? a : b;
  return a === b ? a : term(op, a.type, union(a, b), [condition, a, b]);
}

/** The opposite of a test of an integer against a constant, as another such test. */
function negatedBound({ op, args: [a, b] }: Term): Term | undefined {
  if (op !== 'less' || a.type !== 'int') return undefined;
  if (a.op === 'constant') return apply(op, b, integer(a.value + 1));
  return b.op === 'constant' ? apply(op, integer(b.value - 1), a) : undefined;
}

/** `a op b` on conditions. A constant operand is `b`. */
function logic(op: Operator, a: Term, b: Term): Term {
  if (b.op !== 'constant') return term(op, 'bool', MASK, [a, b]);
  const holds = b.value !== 0;
  if (holds === (op === 'and')) return a;
  if (op !== 'xor') return b;
  return a.op === 'constant' ? truth(a.value === 0) : (negatedBound(a) ?? term(op, 'bool', MASK, [a, b]));
}

function floating(op: Operator, args: readonly Term[]): Term {
  const [a, b = a] = args;
  const fold = FLOAT_FOLDS[op];
  return fold && a.op === 'constant' && b.op === 'constant'
    ? float(fold(a.value, b.value))
    : term(op, 'float', ANY, args);
}

function reinterpret(op: 'toBits' | 'fromBits', value: Term): Term {
  const known = constantOf(value);
  if (op === 'toBits')
    return known === undefined ? term(op, 'int', ELEMENTS.S32, [value]) : integer(bitsOf(known, 'float'));
  return known === undefined
    ? term(op, 'float', ANY, [value])
    : float(new Float32Array(Int32Array.of(known).buffer)[0]);
}

/** The simplest term for `op` on `operands`, whose types must suit it. */
export function apply(op: Operator, ...operands: Term[]): Term {
  const args = COMMUTATIVE.has(op) && operands[0].op === 'constant' ? [operands[1], operands[0]] : operands;
  const [a, b, c] = args;
  if (op === 'select' || op === 'seldom') return select(op, a, b, c);
  if (a.type === 'int' && OBSERVING.has(op)) for (const arg of args) exactLane(arg);
  if (op === 'less' || op === 'equal') return compare(op, a, b);
  if (op === 'toFloat') return a.op === 'constant' ? float(a.least) : term(op, 'float', ANY, args);
  if (op === 'toBits' || op === 'fromBits') return reinterpret(op, a);
  if (op === 'interleave') return a === b && !a.varies ? a : term(op, a.type, union(a, b), args);
  if (a.type !== 'int') return a.type === 'bool' ? logic(op, a, b) : floating(op, args);
  const result = arithmetic(op as Arithmetic, args);
  if (result.op === 'min' || result.op === 'max') exactLane(result.args[0], result.args[1]);
  return result;
}

/** The low bits of `value`, as the integer type with `range`. */
export function wrap(value: Term, range: Range): Term {
  if (within(value, range)) return value;
  if (value.op !== 'constant') return term('wrap', 'int', range, [value]);
  const size = range.most - range.least + 1;
  return integer((((value.least % size) - range.least + size) % size) + range.least);
}

/** A whole float as an integer within `range`. NaN gives the least. */
export function toInt(value: Term, range: Range): Term {
  if (value.op === 'constant')
    return integer(value.value > range.least ? Math.min(value.value, range.most) : range.least);
  // Integers saturate for nothing as they are narrowed.
  const own = floatRange(value);
  const isShort = within(own, { least: -(2 ** 15), most: 2 ** 15 - 1 });
  return isShort ? clamp(term('toInt', 'int', own, [value]), range) : term('toInt', 'int', range, [value]);
}

/** `value` brought within `range`. */
export function clamp(value: Term, range: Range): Term {
  // A bound that no lane shares with the value is one that the value cannot pass.
  const above = value.least >= range.least ? value : apply('max', value, integer(range.least));
  return fittingLane(above) && above.most <= range.most ? above : apply('min', above, integer(range.most));
}

const isReplaceable = ({ op, args }: Term): boolean =>
  args.length === 0 || op === 'gather' || op === 'window' || op === 'opaque';

/** `at` with other operands, simplified again. */
export function withOperands(at: Term, args: Term[]): Term {
  if (isReplaceable(at)) return withArgs(at, args);
  if (args.every((arg, index) => arg === at.args[index])) return at;
  if (at.op === 'wrap') return wrap(args[0], at);
  return at.op === 'toInt' ? toInt(args[0], at) : apply(at.op as Operator, ...args);
}

/**
 * A function that rebuilds terms with their leaves, gathers and windows replaced by `replace`. Rebuilding
 * simplifies again, so ranges tighten as one kernel's result goes into the next.
 */
export function rewriter(replace: (leaf: Term, args: Term[]) => Term | undefined): (root: Term) => Term {
  const done = new Map<Term, Term>();
  const rebuild = (at: Term, args: Term[]): Term =>
    (isReplaceable(at) && replace(at, args)) || withOperands(at, args);
  const visit = (at: Term): Term => {
    let result = done.get(at);
    if (!result) {
      // The branch that a settled condition rules out is not visited, so `replace` never sees its leaves.
      const condition = at.op === 'select' ? constantOf(visit(at.args[0])) : undefined;
      result = condition === undefined ? rebuild(at, at.args.map(visit)) : visit(at.args[condition ? 1 : 2]);
      done.set(at, result);
    }
    return result;
  };
  return visit;
}
