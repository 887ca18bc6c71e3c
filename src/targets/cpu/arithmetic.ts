import { laneOf, within } from '../../compiler/ranges.js';
import { constantOf, type Range, type Term } from '../../compiler/term.js';
import { range } from '../../context/checks.js';
import { type Code, code, floatBits, instruction } from './code.js';
import { commonLane, saturatingNarrow, shapeOf, signOf, splat, zip } from './lanes.js';

// The operators that take more than one instruction, or have a quicker form than the plain one.

/** Gives vector `part` of the sixteen pixels of a term, in lanes of `bits`, and names values that are used twice. */
export interface Vectors {
  of(term: Term, bits: number, part: number): Code;
  name(value: Code, like: Pick<Term, 'varies'>): Code;
  /** A name for what `make` gives the first time that `key` is asked for. */
  once(key: string, like: Pick<Term, 'varies'>, make: () => Code): Code;
}

/** One way to compute a term: in lanes of `bits`, a vector at a time. */
export interface Recipe {
  readonly bits: number;
  emit(part: number): Code;
}

const S16 = laneOf(16, true);
const floats = (value: number): Code => splat(32, floatBits(value));

/** Adding this leaves a small whole float in the low bits, which is far quicker than the conversion instruction. */
const MAGIC = 1.5 * 2 ** 23;
const SMALL: Range = { least: -(2 ** 22), most: 2 ** 22 };
const nearestInteger = (value: Code): Code =>
  code('i32x4.sub', code('f32x4.add', value, floats(MAGIC)), floats(MAGIC));

export const toFloat = (vectors: Vectors, value: Term, part: number): Code =>
  code(`f32x4.convert_i32x4_${signOf(commonLane([value], 32))}`, vectors.of(value, 32, part));

export function toInteger(vectors: Vectors, term: Term): Recipe {
  const [whole] = term.args;
  const isSmall = within(term, SMALL);
  const value = isSmall && whole.op === 'round' ? whole.args[0] : whole;
  const emit = (part: number): Code => {
    // With the bound first, pmax turns NaN into the bound.
    const above = code('f32x4.pmax', floats(term.least), vectors.of(value, 32, part));
    const inside = code('f32x4.pmin', above, floats(term.most));
    return isSmall
      ? nearestInteger(inside)
      : code(`i32x4.trunc_sat_f32x4_${term.least < 0 ? 's' : 'u'}`, inside);
  };
  return { bits: 32, emit };
}

export function roundedSqrt(vectors: Vectors, term: Term): Recipe {
  const [square] = term.args;
  const emit = (part: number): Code => {
    const root = vectors.name(nearestInteger(code('f32x4.sqrt', toFloat(vectors, square, part))), term);
    // Below 2048 an F32 root cannot round onto a half.
    if (term.most < 2048) return root;
    // The right root r has r² − r < n ≤ r² + r, and the estimate is off by one at most. A true test is −1.
    const excess = vectors.name(
      code('i32x4.sub', vectors.of(square, 32, part), code('i32x4.mul', root, root)),
      term,
    );
    const tooHigh = code(
      'i32x4.le_s',
      code('i32x4.add', excess, code('i32x4.max_s', root, splat(32, 1))),
      splat(32, 0),
    );
    return code('i32x4.add', code('i32x4.sub', root, code('i32x4.gt_s', excess, root)), tooHigh);
  };
  return { bits: 32, emit };
}

const multipliers = new Map<string, { bias: number; factor: number } | undefined>();

/** A rounding Q15 multiply that equals division by `divisor` for everything from 0 to `most`, found by trial. */
function findMultiplier(divisor: number, most: number): { bias: number; factor: number } | undefined {
  const key = `${divisor} ${most}`;
  if (!multipliers.has(key)) {
    const candidates = [Math.floor, Math.ceil].flatMap((round) =>
      [divisor >> 1, (divisor - 1) >> 1].map((bias) => ({ bias, factor: round(32_768 / divisor) })),
    );
    const values = range(most + 1);
    multipliers.set(
      key,
      candidates.find(({ bias, factor }) =>
        values.every((value) => ((value - bias) * factor + 16_384) >> 15 === Math.trunc(value / divisor)),
      ),
    );
  }
  return multipliers.get(key);
}

export function divide(vectors: Vectors, term: Term): Recipe {
  const [a, b] = term.args;
  const divisor = constantOf(b) ?? 0;
  const found =
    divisor > 2 && a.least >= 0 && a.most <= S16.most ? findMultiplier(divisor, a.most) : undefined;
  if (found) {
    const emit = (part: number): Code =>
      code(
        'i16x8.q15mulr_sat_s',
        code('i16x8.sub', vectors.of(a, 16, part), splat(16, found.bias)),
        splat(16, found.factor),
      );
    return { bits: 16, emit };
  }
  // A correctly rounded quotient never reaches the next integer while the operands leave bits to spare.
  const inFloats = (part: number): Code =>
    nearestInteger(
      code('f32x4.trunc', code('f32x4.div', toFloat(vectors, a, part), toFloat(vectors, b, part))),
    );
  const inDoubles = (part: number): Code => {
    const [low, high] = [0, 1].map((half) => {
      const operands = [a, b].map((operand) => {
        const vector = vectors.of(operand, 32, part);
        return code(
          `f64x2.convert_low_i32x4_${signOf(commonLane([operand], 32))}`,
          half ? zip(vector, vector, 64, 1) : vector,
        );
      });
      return code(
        `i32x4.trunc_sat_f64x2_${signOf(commonLane([term], 32))}_zero`,
        code('f64x2.div', ...operands),
      );
    });
    return zip(low, high, 64, 0);
  };
  const quotient = within(a, SMALL) && within(b, SMALL) ? inFloats : inDoubles;
  if (b.least > 0 || b.most < 0) return { bits: 32, emit: quotient };
  return {
    bits: 32,
    emit: (part) =>
      code('v128.andnot', quotient(part), code('i32x4.eq', vectors.of(b, 32, part), splat(32, 0))),
  };
}

/** A clamp to the whole of a lane, as a saturating sum or a saturating narrowing. */
export function saturate(vectors: Vectors, term: Term): Recipe | undefined {
  let value = term;
  let [least, most] = [-Infinity, Infinity];
  if (value.op === 'min' && value.args[1].op === 'constant')
    [value, most] = [value.args[0], value.args[1].least];
  if (value.op === 'max' && value.args[1].op === 'constant')
    [value, least] = [value.args[0], value.args[1].least];
  const lane = [laneOf(8, false), laneOf(8, true), laneOf(16, false), S16].find(
    (candidate) =>
      (least === candidate.least || (least === -Infinity && value.least >= candidate.least)) &&
      (most === candidate.most || (most === Infinity && value.most <= candidate.most)),
  );
  if (!lane || value === term) return undefined;
  const { bits } = lane;
  if ((value.op === 'add' || value.op === 'sub') && value.args.every((arg) => within(arg, lane))) {
    const op = `${shapeOf(bits)}.${value.op}_sat_${signOf(lane)}`;
    return { bits, emit: (part) => code(op, ...value.args.map((arg) => vectors.of(arg, bits, part))) };
  }
  if (!within(value, laneOf(32, true))) return undefined;
  const narrowed = (to: typeof lane, part: number): Code => {
    const [low, high] = [2 * part, 2 * part + 1].map((half) =>
      to.bits === 16 || within(value, S16) ? vectors.of(value, to.bits * 2, half) : narrowed(S16, half),
    );
    return saturatingNarrow(low, high, to);
  };
  return { bits, emit: (part) => narrowed(lane, part) };
}

/** The absolute value of a difference of unsigned values, without widening them. */
export function absoluteDifference(vectors: Vectors, { args: [difference] }: Term): Recipe | undefined {
  const lane = [laneOf(8, false), laneOf(16, false)].find((candidate) =>
    difference.args.every((arg) => within(arg, candidate)),
  );
  if (difference.op !== 'sub' || !lane) return undefined;
  const emit = (part: number): Code => {
    const [a, b] = difference.args.map((arg) => vectors.of(arg, lane.bits, part));
    const op = `${shapeOf(lane.bits)}.sub_sat_u`;
    return code('v128.or', code(op, a, b), code(op, b, a));
  };
  return { bits: lane.bits, emit };
}

const isShortProduct = (term: Term): boolean =>
  term.op === 'mul' && term.args.every((arg) => within(arg, S16));

/** 32-bit products of 16-bit values, and sums of two of them, from the 16-bit lanes. */
export function shortProducts(vectors: Vectors, term: Term): Recipe | undefined {
  const shorts = (product: Term, part: number): Code[] =>
    product.args.map((arg) => vectors.of(arg, 16, part >> 1));
  if (isShortProduct(term)) {
    return {
      bits: 32,
      emit: (part) => code(`i32x4.extmul_${part % 2 ? 'high' : 'low'}_i16x8_s`, ...shorts(term, part)),
    };
  }
  if (term.op !== 'add' || !term.args.every(isShortProduct)) return undefined;
  const emit = (part: number): Code => {
    const [first, second] = term.args.map((product) => shorts(product, part));
    return code(
      'i32x4.dot_i16x8_s',
      zip(first[0], second[0], 16, part % 2),
      zip(first[1], second[1], 16, part % 2),
    );
  };
  return { bits: 32, emit };
}

export const firstLane = (vector: Code): Code => instruction('i32x4.extract_lane', [0], vector);
