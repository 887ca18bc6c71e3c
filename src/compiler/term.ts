import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';

/** Integers are exact, floats are F32, and a boolean is −1 for true and 0 for false, as vector masks are. */
export type ValueType = 'int' | 'float' | 'bool';

/**
 * `data` holds, for: constant [value]; load and tap [slot, channel, dx, dy, stepX, stepY];
 * uniform [slot, channel, x, y, isSteady]; gather [slot, channel, dx, dy, count, slope].
 */
export type Operator =
  | 'constant'
  | 'x'
  | 'y'
  /** Whether y is odd. */
  | 'oddRow'
  /** Whether the row is the second of two that are computed together. No result may depend on it. */
  | 'secondRow'
  /** Whether this is the form of the code that has the steady uniforms compiled in. */
  | 'assumed'
  /** A pixel of a stored plane, at (⌊stepX · x⌋ + dx, ⌊stepY · y⌋ + dy). */
  | 'load'
  /** A pixel of a row buffer of a fused stage. */
  | 'tap'
  /** One fixed pixel of a plane, such as the value of a scalar. */
  | 'uniform'
  /** The pixel (dx, dy) from the coordinates that its arguments give. */
  | 'gather'
  /** Its first argument in even columns, and its second in odd ones. Only they may have loads with a stepX of ½. */
  | 'interleave'
  | 'add'
  | 'sub'
  | 'mul'
  | 'div'
  | 'shl'
  | 'shr'
  | 'and'
  | 'or'
  | 'xor'
  | 'min'
  | 'max'
  | 'abs'
  | 'less'
  | 'equal'
  | 'select'
  /** A select whose condition is mostly false. The CPU skips its first value for a vector in which it is. */
  | 'seldom'
  | 'wrap'
  | 'toFloat'
  /** A whole float as an integer, clamped to the term's range. NaN gives the least. */
  | 'toInt'
  | 'floor'
  | 'round'
  | 'trunc'
  | 'sqrt'
  /** The square root of an integer, rounded to the nearest. */
  | 'roundedSqrt';

export interface Range {
  readonly least: number;
  readonly most: number;
}

/** A node of an expression. Terms are immutable and interned, so equal ones are the same object. */
export interface Term extends Range {
  readonly id: number;
  readonly op: Operator;
  readonly type: ValueType;
  readonly args: readonly Term[];
  readonly data: readonly number[];
  /** Whether it differs along a row. What does not is computed outside the loop. */
  readonly varies: boolean;
  /** Whether it differs from row to row. What does not is computed once for a strip. */
  readonly variesDown: boolean;
  readonly depth: number;
}

export const ANY: Range = { least: -Infinity, most: Infinity };
export const MASK: Range = { least: -1, most: 0 };

/** Forgetting the table only costs sharing: identifiers are never used twice. */
const MOST_INTERNED = 200_000;
const interned = new Map<number, Term[]>();
let nextId = 0;

const sameItems = <T>(a: readonly T[], b: readonly T[]): boolean =>
  a.length === b.length && a.every((item, index) => Object.is(item, b[index]));

function hashOf(
  op: Operator,
  { least, most }: Range,
  args: readonly Term[],
  data: readonly number[],
): number {
  const mix = (hash: number, value: number): number => Math.imul(hash ^ value ^ (hash >>> 15), 0x9e3779b1);
  let hash = mix(mix(op.charCodeAt(1) + op.length * 128, least), most);
  for (const { id } of args) hash = mix(hash, id);
  for (const value of data) hash = mix(mix(hash, value), value * 2 ** 20);
  // Small integers make the quickest keys.
  return hash >> 2;
}

export function term(
  op: Operator,
  type: ValueType,
  range: Range,
  args: readonly Term[] = [],
  data: readonly number[] = [],
): Term {
  const { least, most } = range;
  const hash = hashOf(op, range, args, data);
  const alike = interned.get(hash) ?? [];
  for (const known of alike) {
    const isSameKind = known.op === op && known.type === type && known.least === least && known.most === most;
    if (isSameKind && sameItems(known.args, args) && sameItems(known.data, data)) return known;
  }
  const depth = 1 + args.reduce((deepest, arg) => Math.max(deepest, arg.depth), 0);
  if (depth > LIMITS.expressionDepth) {
    const message = `A pixel expression may nest ${LIMITS.expressionDepth} operations deep. Add long lists with sum().`;
    throw new VxError('VX_ERROR_NO_RESOURCES', message);
  }
  if (interned.size >= MOST_INTERNED) interned.clear();
  const isPixel = op === 'load' || op === 'tap' || op === 'interleave';
  const varies = isPixel || op === 'x' || args.some((arg) => arg.varies);
  const variesDown = isPixel || op === 'y' || op === 'oddRow' || args.some((arg) => arg.variesDown);
  const made = { id: nextId++, op, type, least, most, args, data, varies, variesDown, depth };
  interned.set(hash, [...alike, made]);
  return made;
}

export const integer = (value: number): Term =>
  term('constant', 'int', { least: value + 0, most: value + 0 }, [], [value + 0]);
export const float = (value: number): Term => term('constant', 'float', ANY, [], [Math.fround(value)]);
export const truth = (value: boolean): Term => term('constant', 'bool', MASK, [], [value ? -1 : 0]);

export const constantOf = (of: Term): number | undefined => (of.op === 'constant' ? of.data[0] : undefined);

/** Every term under `roots`, once each, arguments first. */
export function termsOf(roots: readonly Term[]): Set<Term> {
  const seen = new Set<Term>();
  const visit = (at: Term): void => {
    if (seen.has(at)) return;
    for (const arg of at.args) visit(arg);
    seen.add(at);
  };
  for (const root of roots) visit(root);
  return seen;
}
