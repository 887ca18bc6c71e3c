// SIMD code for the operators that take more than one instruction, or have a quicker form than the plain one:
// conversions, roots, division, saturation and products of 16-bit values.
import { range } from '../../base/checks.js';
import { fittingLane, floatRange, type Lane, laneOf, within } from '../../compiler/ranges.js';
import { constantOf, integer, type Range, type Term } from '../../compiler/term.js';
import { type Code, code, floatBits, instruction, vectorOf } from './code.js';
import { commonLane, saturatingNarrow, shapeOf, signOf, splat, storageLane, zip } from './lanes.js';

/** Gives vector `part` of the sixteen pixels of a term, in lanes of `bits`, and names values that are used twice. */
export interface Vectors {
  of(term: Term, bits: number, part: number): Code;
  /** Four pixels of two terms that fit 16 signed bits, interleaved. */
  pair(terms: readonly Term[], part: number): Code;
  /** The lanes that a term comes in with no work. They are wider than its range needs if its operands' are. */
  naturalBits(term: Term): number;
  name(value: Code, like: Pick<Term, 'varies'>): Code;
  /** A name for what `make` gives the first time that `key` is asked for. */
  once(key: string, like: Pick<Term, 'varies'>, make: () => Code): Code;
}

export const VARYING = { varies: true };

/** One way to compute a term: in lanes of `bits`, a vector at a time. */
export interface Recipe {
  readonly bits: number;
  emit(part: number): Code;
}

const [U8, S16, S32] = [laneOf(8, false), laneOf(16, true), laneOf(32, true)];
const floats = (value: number): Code => splat(32, floatBits(value));

/** Adding 2²³ or half as much again leaves a small whole float in the low bits, far more quickly than a conversion. */
const SMALL: readonly Range[] = [
  { least: -(2 ** 22), most: 2 ** 22 },
  { least: 0, most: 2 ** 23 },
];
const smallRangeOf = (values: Range): Range | undefined => SMALL.find((small) => within(values, small));

function nearestInteger(value: Code, small: Range = SMALL[0]): Code {
  const magic = floats(2 ** 23 - small.least);
  return code('i32x4.sub', code('f32x4.add', value, magic), magic);
}

export const toFloat = (vectors: Vectors, value: Term, part: number): Code =>
  code(`f32x4.convert_i32x4_${signOf(commonLane([value], 32))}`, vectors.of(value, 32, part));

/** Signed 32-bit lanes in the narrower lanes of `to`, saturated. */
export function narrowedTo(to: Lane, part: number, wide: (part: number) => Code): Code {
  const [low, high] = [2 * part, 2 * part + 1].map((half) =>
    to.bits === 16 ? wide(half) : narrowedTo(S16, half, wide),
  );
  return saturatingNarrow(low, high, to);
}

/** The float of a conversion, without a rounding that the conversion does anyway. */
const unrounded = (term: Term): Term =>
  smallRangeOf(term) && term.args[0].op === 'round' ? term.args[0].args[0] : term.args[0];

/** A conversion to all of a narrow lane, in 32-bit lanes that are yet to be saturated. A larger float still gives a larger integer. */
function unsaturated(vectors: Vectors, term: Term, part: number): Code {
  const value = vectors.of(unrounded(term), 32, part);
  const needsBound = floatRange(term.args[0]).least < SMALL[0].least || storageLane(term).least < term.least;
  // With the bound first, pmax turns NaN into the bound.
  return nearestInteger(needsBound ? code('f32x4.pmax', floats(term.least), value) : value);
}

export function toInteger(vectors: Vectors, term: Term, wanted: number): Recipe {
  const small = smallRangeOf(term);
  const isInside = within(floatRange(term.args[0]), term);
  const lane = storageLane(term);
  if (!isInside && lane.bits === wanted && wanted < 32 && lane.most === term.most)
    return {
      bits: wanted,
      emit: (part) => narrowedTo(lane, part, (half) => unsaturated(vectors, term, half)),
    };
  const emit = (part: number): Code => {
    const value = vectors.of(unrounded(term), 32, part);
    const inside = isInside
      ? value
      : code('f32x4.pmin', code('f32x4.pmax', floats(term.least), value), floats(term.most));
    return small
      ? nearestInteger(inside, small)
      : code(`i32x4.trunc_sat_f32x4_${term.least < 0 ? 's' : 'u'}`, inside);
  };
  return { bits: 32, emit };
}

export function roundedSqrt(vectors: Vectors, term: Term): Recipe {
  const [square] = term.args;
  const emit = (part: number): Code => {
    const estimate = code('f32x4.sqrt', toFloat(vectors, square, part));
    // Below 2048 an F32 root cannot round onto a half.
    if (term.most < 2048) return nearestInteger(estimate);
    // Made a little small, it gives the right root r or r − 1, and only the right one has n ≤ r² + r. A true test is −1.
    const root = vectors.name(nearestInteger(code('f32x4.mul', estimate, floats(1 - 2 ** -20))), term);
    const product = code(within(term, S16) ? 'i32x4.dot_i16x8_s' : 'i32x4.mul', root, root);
    return code(
      'i32x4.sub',
      root,
      code('i32x4.gt_s', code('i32x4.sub', vectors.of(square, 32, part), product), root),
    );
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

/** With s = value · factor + bias, the high byte of s + (s >> shift) is the quotient. */
interface ByteDivision {
  readonly factor: number;
  readonly bias: number;
  readonly shift: number;
}

const byteDivisions = new Map<string, ByteDivision | undefined>();

/** It is found by trial, and exists for divisors such as 9, whose reciprocal repeats every few bits. */
function findByteDivision(divisor: number, most: number): ByteDivision | undefined {
  const key = `${divisor} ${most}`;
  if (!byteDivisions.has(key)) {
    const factor = Math.floor(256 / divisor);
    const shift = Math.round(-Math.log2(256 / divisor / factor - 1));
    const isExact = (bias: number): boolean => {
      for (let value = most; value >= 0; value--) {
        const scaled = value * factor + bias;
        if ((scaled + (scaled >> shift)) >> 8 !== Math.trunc(value / divisor)) return false;
      }
      return true;
    };
    const bias = shift >= 1 && shift < 16 ? range(factor + 1).find(isExact) : undefined;
    byteDivisions.set(key, bias === undefined ? undefined : { factor, bias, shift });
  }
  return byteDivisions.get(key);
}

/** 16-bit lanes whose high bytes are a quotient, if there is such a way to it. That is where the odd columns want theirs. */
export function quotientInHighBytes(vectors: Vectors, term: Term): ((part: number) => Code) | undefined {
  const [a, b] = term.args;
  const divisor =
    term.op === 'div' && term.type === 'int' && within(term, U8) && a.least >= 0 ? (constantOf(b) ?? 0) : 0;
  const found = divisor > 2 && divisor < 256 ? findByteDivision(divisor, a.most) : undefined;
  if (!found) return undefined;
  return (part) => {
    const product = code('i16x8.mul', vectors.of(a, 16, part), splat(16, found.factor));
    const scaled = vectors.name(code('i16x8.add', product, splat(16, found.bias)), term);
    return code('i16x8.add', scaled, code('i16x8.shr_u', scaled, found.shift));
  };
}

/** 2⁵² + 2⁵¹ in both lanes. Added to a whole double, it leaves that integer's low 32 bits in the low word. */
const DOUBLE_MAGIC = vectorOf(32, [0, 0x4338_0000]);
const LOW_WORDS = range(16).map((byte) => (byte >> 2) * 8 + (byte % 4));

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
      smallRangeOf(term),
    );
  // With a negative divisor, no one type of 32 bits may hold every quotient. Their low bits are enough.
  const isWide = !fittingLane(term);
  const inDoubles = (part: number): Code => {
    const [low, high] = [0, 1].map((half) => {
      const operands = [a, b].map((operand) => {
        const vector = vectors.of(operand, 32, part);
        return code(
          `f64x2.convert_low_i32x4_${signOf(commonLane([operand], 32))}`,
          half ? zip(vector, vector, 64, 1) : vector,
        );
      });
      const quotient = code('f64x2.div', ...operands);
      return isWide
        ? code('f64x2.add', code('f64x2.trunc', quotient), DOUBLE_MAGIC)
        : code(`i32x4.trunc_sat_f64x2_${signOf(commonLane([term], 32))}_zero`, quotient);
    });
    return isWide ? instruction('i8x16.shuffle', LOW_WORDS, low, high) : zip(low, high, 64, 0);
  };
  const quotient = [a, b, term].every(smallRangeOf) ? inFloats : inDoubles;
  if (b.least > 0 || b.most < 0) return { bits: 32, emit: quotient };
  return {
    bits: 32,
    emit: (part) =>
      code('v128.andnot', quotient(part), code('i32x4.eq', vectors.of(b, 32, part), splat(32, 0))),
  };
}

/** The value that a term clamps to the whole of a lane of 8 or 16 bits, and that lane. */
function saturationOf(term: Term): { value: Term; lane: Lane } | undefined {
  let value = term;
  let [least, most] = [-Infinity, Infinity];
  if (value.op === 'min' && value.args[1].op === 'constant')
    [value, most] = [value.args[0], value.args[1].least];
  if (value.op === 'max' && value.args[1].op === 'constant')
    [value, least] = [value.args[0], value.args[1].least];
  const lane = [U8, laneOf(8, true), laneOf(16, false), S16].find(
    (candidate) =>
      (least === candidate.least || (least === -Infinity && value.least >= candidate.least)) &&
      (most === candidate.most || (most === Infinity && value.most <= candidate.most)),
  );
  return lane && value !== term ? { value, lane } : undefined;
}

/** For a byte that is computed in 32-bit lanes: those lanes, which give it when they are saturated. */
export function wideByte(vectors: Vectors, term: Term): ((part: number) => Code) | undefined {
  if (term.op === 'toInt' && term.most === U8.most) return (part) => unsaturated(vectors, term, part);
  const saturation = saturationOf(term);
  const value = saturation?.lane === U8 && within(saturation.value, S32) ? saturation.value : term;
  return vectors.naturalBits(value) === 32 ? (part) => vectors.of(value, 32, part) : undefined;
}

/** A clamp to the whole of a lane, as a saturating sum or a saturating narrowing. */
export function saturate(vectors: Vectors, term: Term): Recipe | undefined {
  const saturation = saturationOf(term);
  if (!saturation) return undefined;
  const { value, lane } = saturation;
  const { bits } = lane;
  if ((value.op === 'add' || value.op === 'sub') && value.args.every((arg) => within(arg, lane))) {
    const op = `${shapeOf(bits)}.${value.op}_sat_${signOf(lane)}`;
    return { bits, emit: (part) => code(op, ...value.args.map((arg) => vectors.of(arg, bits, part))) };
  }
  if (!within(value, S32) || storageLane(value).bits <= bits) return undefined;
  const emit = (part: number): Code =>
    within(value, S16)
      ? saturatingNarrow(
          vectors.of(value, bits * 2, 2 * part),
          vectors.of(value, bits * 2, 2 * part + 1),
          lane,
        )
      : narrowedTo(lane, part, (half) => vectors.of(value, 32, half));
  return { bits, emit };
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

export const isShortProduct = (term: Term): boolean =>
  term.op === 'mul' && term.args.every((arg) => within(arg, S16));

/** The factors of a term, if it is a product of two values that fit 16 signed bits. */
function shortFactors(term: Term): readonly Term[] | undefined {
  if (isShortProduct(term)) return term.args;
  const [value, count] = term.args;
  const isScaled = term.op === 'shl' && count.op === 'constant' && count.least < 15 && within(value, S16);
  return isScaled ? [value, integer(2 ** count.least)] : undefined;
}

/** 32-bit products of 16-bit values, and sums of two of them, from the 16-bit lanes. */
export function shortProducts(vectors: Vectors, term: Term): Recipe | undefined {
  if (isShortProduct(term)) {
    const [a, b] = term.args;
    const emit = (part: number): Code =>
      b.varies
        ? code(
            `i32x4.extmul_${part % 2 ? 'high' : 'low'}_i16x8_s`,
            ...[a, b].map((arg) => vectors.of(arg, 16, part >> 1)),
          )
        : code('i32x4.dot_i16x8_s', vectors.of(a, 32, part), vectors.pair([b, integer(0)], 0));
    return { bits: 32, emit };
  }
  const found = term.op === 'add' ? term.args.map(shortFactors) : [];
  if (!found.some(Boolean)) return undefined;
  // Beside a product, a short value is its own product with 1.
  const [first, second] = term.args.map(
    (arg, at) => found[at] ?? (arg.varies && within(arg, S16) ? [arg, integer(1)] : undefined),
  );
  if (!first || !second) return undefined;
  const emit = (part: number): Code =>
    code('i32x4.dot_i16x8_s', ...[0, 1].map((factor) => vectors.pair([first[factor], second[factor]], part)));
  return { bits: 32, emit };
}

/** The factors of a term, if it is (a · b + 2¹⁴) >> 15 for 16-bit values and fits 16 bits itself. That is one instruction. */
export function q15Factors(term: Term): readonly Term[] | undefined {
  const [sum, count] = term.args;
  if (term.op !== 'shr' || constantOf(count) !== 15 || sum.op !== 'add' || !within(term, S16))
    return undefined;
  return constantOf(sum.args[1]) === 2 ** 14 ? shortFactors(sum.args[0]) : undefined;
}

export const firstLane = (vector: Code): Code => instruction('i32x4.extract_lane', [0], vector);
