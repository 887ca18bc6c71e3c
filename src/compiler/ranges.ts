// Interval arithmetic: the range of each operator's result from those of its operands,
// and the narrowest vector lanes that hold a range.
import { VxError } from '../base/error.js';
import { ANY, type Operator, type Range, type Term } from './term.js';

/** The integers of one lane of a vector. */
export interface Lane extends Range {
  readonly bits: 8 | 16 | 32;
  readonly signed: boolean;
}

const LANES: readonly Lane[] = ([8, 16, 32] as const).flatMap((bits) => [
  { bits, signed: false, least: 0, most: 2 ** bits - 1 },
  { bits, signed: true, least: -(2 ** (bits - 1)), most: 2 ** (bits - 1) - 1 },
]);

export const within = (inner: Range, outer: Range): boolean =>
  inner.least >= outer.least && inner.most <= outer.most;

export const union = (first: Range, second = first): Range => ({
  least: Math.min(first.least, second.least),
  most: Math.max(first.most, second.most),
});

export const laneOf = (bits: number, signed: boolean): Lane =>
  LANES.find((lane) => lane.bits === bits && lane.signed === signed) as Lane;

/** The narrowest lane that holds `range`, if any does. */
export const fittingLane = (range: Range): Lane | undefined => LANES.find((lane) => within(range, lane));

/**
 * The narrowest lane that holds both ranges. Sums and products may pass 32 bits on the way to a
 * `wrap`, since their low bits are still right, but nothing may look at the whole of such a value.
 */
export function exactLane(first: Range, second = first): Lane {
  const range = union(first, second);
  const lane = fittingLane(range);
  if (lane) return lane;
  throw new VxError(
    'VX_ERROR_INVALID_VALUE',
    `A value may lie anywhere from ${range.least} to ${range.most}, which 32 bits cannot hold. Use wrap(), clamp() or toFloat() earlier.`,
  );
}

/** A range whose bounds are exact. One that a double may have rounded gives way to a wider one, which may be infinite. */
export const safeRange = ({ least, most }: Range): Range => ({
  least: least < -Number.MAX_SAFE_INTEGER ? -Infinity : Math.min(least, Number.MAX_SAFE_INTEGER),
  most: most > Number.MAX_SAFE_INTEGER ? Infinity : Math.max(most, -Number.MAX_SAFE_INTEGER),
});

const span = (...values: number[]): Range => ({
  least: Math.min(...values) + 0,
  most: Math.max(...values) + 0,
});

const corners = (a: Range, b: Range, apply: (a: number, b: number) => number): Range =>
  span(apply(a.least, b.least), apply(a.least, b.most), apply(a.most, b.least), apply(a.most, b.most));

const magnitude = ({ least, most }: Range): number => Math.max(-least, most);

/** What any bitwise mixture of `a` and `b` stays within. */
function bitRange(a: Range, b: Range): Range {
  const { least, most } = union(a, b);
  const largest = Math.max(most, -least - 1);
  let size = 1;
  while (size <= largest && size < Infinity) size *= 2;
  return { least: least < 0 ? -size : 0, most: size - 1 };
}

function quotientRange(a: Range, b: Range): Range {
  if (b.least > 0 || b.most < 0) return corners(a, b, (x, y) => Math.trunc(x / y));
  return b.least === 0 ? span(a.least, a.most, 0) : span(-magnitude(a), magnitude(a));
}

function andRange(a: Range, b: Range): Range {
  const bounds = [a, b].filter(({ least }) => least >= 0).map(({ most }) => most);
  return bounds.length > 0 ? span(0, Math.min(...bounds)) : bitRange(a, b);
}

/** The range of each arithmetic operator on integers, from those of its operands. */
export const INTEGER_RANGES = {
  add: (a, b) => span(a.least + b.least, a.most + b.most),
  sub: (a, b) => span(a.least - b.most, a.most - b.least),
  mul: (a, b) =>
    a === b
      ? span(a.least < 0 && a.most > 0 ? 0 : a.least ** 2, a.least ** 2, a.most ** 2)
      : corners(a, b, (x, y) => x * y || 0),
  div: quotientRange,
  shl: (a, b) => corners(a, b, (x, y) => x * 2 ** y),
  shr: (a, b) => corners(a, b, (x, y) => Math.floor(x / 2 ** y)),
  and: andRange,
  or: bitRange,
  xor: bitRange,
  min: (a, b) => span(Math.min(a.least, b.least), Math.min(a.most, b.most)),
  max: (a, b) => span(Math.max(a.least, b.least), Math.max(a.most, b.most)),
  abs: (a) => span(Math.max(0, a.least, -a.most), magnitude(a)),
  roundedSqrt: (a) => span(Math.round(Math.sqrt(a.least)), Math.round(Math.sqrt(a.most))),
} satisfies { [Op in Operator]?: (a: Range, b: Range) => Range };

const floatRanges = new WeakMap<Term, Range>();

/** Rounding never reverses an order, so the bounds of a result are those of its operands, rounded as it is. */
function boundsOfFloat(value: Term): Range {
  const { op, args } = value;
  if (op === 'toFloat') return args[0];
  if (op === 'constant') return span(value.value);
  const isRounding = op === 'floor' || op === 'round' || op === 'trunc';
  const isChoice = op === 'select';
  if (!isRounding && !isChoice && !['add', 'sub', 'mul', 'div', 'min', 'max', 'abs'].includes(op)) return ANY;
  const [a, b = a] = args.slice(Number(isChoice)).map(floatRange);
  if (a === ANY || b === ANY) return ANY;
  if (isRounding) return span(Math.floor(a.least), Math.ceil(a.most));
  if (isChoice) return union(a, b);
  if (op === 'div') return b.least > 0 || b.most < 0 ? corners(a, b, (x, y) => x / y) : ANY;
  return INTEGER_RANGES[op as 'add'](a, b);
}

/** What a float lies within, if it is plain arithmetic on integers and constants. Such a one is finite, and never NaN. */
export function floatRange(value: Term): Range {
  let range = floatRanges.get(value);
  if (!range) {
    const { least, most } = boundsOfFloat(value);
    const bounds = span(Math.fround(least), Math.fround(most));
    range = Number.isFinite(bounds.most - bounds.least) ? bounds : ANY;
    floatRanges.set(value, range);
  }
  return range;
}
