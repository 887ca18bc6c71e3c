// The elementary functions, written in simpler operators so that both targets compute them in the same way.
// WGSL's own are loose, and undefined for special arguments. Those are found here by their bits, since a GPU may assume
// that no float is infinite or NaN. docs/guide/your-own-kernels.md states the errors, and test/compiler/math.test.ts measures them.
import type { Expression } from './expression.js';
import { bitsOf } from './term.js';

const SIGN = -(2 ** 31);
const MANTISSA_BITS = 23;
const LEAST_NORMAL = 1 << MANTISSA_BITS;
const INFINITE = 0x7f80_0000;
const ONE = 0x3f80_0000;
const ROOT_HALF = 0x3f35_04f3;
/** A subnormal float is its bits times 2 to the power of minus this. */
export const SUBNORMAL_SHIFT = 149;

const magnitudeBits = (x: Expression): Expression => x.toBits().and(~SIGN);
const isNegative = (x: Expression): Expression => x.toBits().lt(0);
export const isNotANumber = (x: Expression): Expression => magnitudeBits(x).gt(INFINITE);
export const isFiniteNumber = (x: Expression): Expression => magnitudeBits(x).lt(INFINITE);

/** `value`, negated if the sign bit of `bits` is set. */
const withSign = (value: Expression, bits: Expression): Expression =>
  value.toBits().xor(bits.and(SIGN)).fromBits();

/** The polynomial in `x` whose coefficients are given from the constant up. */
function polynomial(x: Expression, coefficients: readonly number[]): Expression {
  const [first, ...rest] = coefficients;
  return x.mul(rest.length > 1 ? polynomial(x, rest) : rest[0]).add(first);
}

/** `value` in `count` parts. All but the last have eight bits, so that their products with 16-bit integers are exact. */
function inParts(value: number, count: number): number[] {
  if (count === 1) return [value];
  const unit = 2 ** (Math.floor(Math.log2(value)) - 7);
  const first = Math.floor(value / unit) * unit;
  return [first, ...inParts(value - first, count - 1)];
}

/** `x − times · period`, by the method of Cody and Waite. */
const reduced = (x: Expression, times: Expression, period: number, parts: number): Expression =>
  inParts(period, parts).reduce((rest, part) => rest.sub(times.toFloat().mul(part)), x);

/** Past 2 to the power of this, and of minus this, a result is infinite or 0. */
const MOST_EXPONENT = 160;
const EXPONENTS = { least: -MOST_EXPONENT, most: MOST_EXPONENT };

/** eʳ · 2ⁿ, for |r| up to ln 2 / 2. Two factors let it overflow, and become subnormal, as it should. */
function scaledExp(r: Expression, n: Expression): Expression {
  const series = polynomial(r, [1, 1, 1 / 2, 1 / 6, 1 / 24, 1 / 120, 1 / 720, 1 / 5040]);
  const powerOfTwo = (exponent: Expression): Expression => exponent.add(127).shl(MANTISSA_BITS).fromBits();
  const half = n.shr(1);
  return series.mul(powerOfTwo(half)).mul(powerOfTwo(n.sub(half).wrap('S32')));
}

export function exp(x: Expression): Expression {
  const n = x.mul(Math.LOG2E).nearestWithin(EXPONENTS);
  const inRange = scaledExp(reduced(x, n, Math.LN2, 2), n);
  const outOfRange = isNotANumber(x).select(Number.NaN, isNegative(x).select(0, Infinity));
  return magnitudeBits(x).gt(bitsOf(104, 'float')).select(outOfRange, inRange);
}

/** |x| as a normal float. If it is subnormal, that is 2¹⁴⁹ times as large: its bits as a number. */
function normalised(x: Expression): { value: Expression; isSubnormal: Expression } {
  const bits = magnitudeBits(x);
  const isSubnormal = bits.lt(LEAST_NORMAL);
  return { value: isSubnormal.select(bits.toFloat(), bits.fromBits()), isSubnormal };
}

/** ln |x| as `exponent` · ln 2 + `rest`, where |rest| is up to ln 2 / 2. */
function logInParts(x: Expression): { exponent: Expression; rest: Expression } {
  const { value, isSubnormal } = normalised(x);
  const offset = value.toBits().sub(ROOT_HALF).wrap('S32');
  const f = offset
    .and(LEAST_NORMAL - 1)
    .add(ROOT_HALF)
    .fromBits()
    .sub(1);
  // ln(1 + f) = 2 atanh s, arranged so that an error in the quotient counts for little.
  const s = f.div(f.add(2));
  const tail = s.mul(s).mul(polynomial(s.mul(s), [2 / 3, 2 / 5, 2 / 7, 2 / 9]));
  return {
    exponent: offset.shr(MANTISSA_BITS).sub(isSubnormal.select(SUBNORMAL_SHIFT, 0)).toFloat(),
    rest: f.sub(s.mul(f.sub(tail))),
  };
}

export function log(x: Expression): Expression {
  const { exponent, rest } = logInParts(x);
  const [high, low] = inParts(Math.LN2, 2);
  const bits = x.toBits();
  const special = magnitudeBits(x).eq(0).select(-Infinity, bits.eq(INFINITE).select(Infinity, Number.NaN));
  return bits
    .gt(0)
    .and(bits.lt(INFINITE))
    .select(rest.add(exponent.mul(low)).add(exponent.mul(high)), special);
}

/** `x` to a small whole power of 1 or more, by squaring. */
export function wholePower(x: Expression, exponent: number): Expression {
  if (exponent === 1) return x;
  const square = wholePower(x.mul(x), exponent >> 1);
  return exponent % 2 ? square.mul(x) : square;
}

export function pow(x: Expression, y: Expression): Expression {
  const [base, power] = [magnitudeBits(x), magnitudeBits(y)];
  const { exponent, rest } = logInParts(x);
  const estimate = y.mul(exponent.add(rest.mul(Math.LOG2E)));
  const n = estimate.nearestWithin(EXPONENTS);
  // The upper half of y times the exponent is exact, so the error does not grow with the exponent.
  const upper = y.toBits().and(-4096).fromBits();
  const fraction = upper.mul(exponent).sub(n).add(y.sub(upper).mul(exponent));
  const inRange = scaledExp(fraction.mul(Math.LN2).add(y.mul(rest)), n);

  const isBaseExtreme = base.eq(0).or(base.eq(INFINITE));
  const isPowerInfinite = power.eq(INFINITE);
  const isOutOfRange = isBaseExtreme.or(isPowerInfinite).or(estimate.abs().gt(MOST_EXPONENT));
  const size = isOutOfRange.select(base.gt(ONE).xor(isNegative(y)).select(Infinity, 0), inRange);
  const isWhole = y.floor().toBits().eq(y.toBits()).or(isPowerInfinite);
  const isOdd = isWhole.and(y.mul(0.5).floor().lt(y.mul(0.5))).and(isFiniteNumber(y));
  const hasNoValue = isNotANumber(x)
    .or(isNotANumber(y))
    .or(base.eq(ONE).and(isPowerInfinite))
    .or(isNegative(x).and(isWhole.not()).and(isBaseExtreme.not()));
  return power.eq(0).select(1, hasNoValue.select(Number.NaN, withSign(size, isOdd.select(x.toBits(), 0))));
}

/** The sine of `x` plus a number of quarter turns. The sine and the cosine of one angle share nearly all of it. */
export function sin(x: Expression, quarterTurns = 0): Expression {
  const n = x.mul(2 / Math.PI).nearestWithin({ least: -(2 ** 22), most: 2 ** 22 });
  const rest = reduced(x, n, Math.PI / 2, 4);
  // A huge angle is not reduced well, but its result stays between −1 and 1.
  const r = rest.abs().lt(1).select(rest, 0);
  const square = r.mul(r);
  const sine = r.mul(polynomial(square, [1, -1 / 6, 1 / 120, -1 / 5040, 1 / 362_880]));
  const cosine = polynomial(square, [1, -1 / 2, 1 / 24, -1 / 720, 1 / 40_320, -1 / 3_628_800]);
  const quadrant = n.add(quarterTurns);
  const value = withSign(quadrant.and(1).eq(0).select(sine, cosine), quadrant.shl(30).wrap('S32'));
  return isFiniteNumber(x).select(value, Number.NaN);
}

/** atan(t) / t as a polynomial in t², fitted for the least relative error (1.7e-8) from 0 to 1. */
const ARCTANGENT = [
  1, -0.333331527, 0.199937728, -0.142110551, 0.106660039, -0.0755221241, 0.0432118364, -0.0163679116,
  0.00292068779,
];

export function atan2(y: Expression, x: Expression): Expression {
  const [across, down] = [magnitudeBits(x), magnitudeBits(y)];
  const [small, large] = [across.min(down), across.max(down)];
  const isLevel = small.eq(0).or(large.eq(INFINITE).and(small.lt(INFINITE)));
  const ratio = isLevel.select(0, small.eq(large).select(1, small.fromBits().div(large.fromBits())));
  const octant = ratio.mul(polynomial(ratio.mul(ratio), ARCTANGENT));
  const from = (angle: number, part: Expression): Expression => part.mul(-1).add(angle);
  const quadrant = down.gt(across).select(from(Math.PI / 2, octant), octant);
  const angle = withSign(isNegative(x).select(from(Math.PI, quadrant), quadrant), y.toBits());
  return large.gt(INFINITE).select(Number.NaN, angle);
}

export function cbrt(x: Expression): Expression {
  const { value, isSubnormal } = normalised(x);
  // 2¹⁵⁰ is a cube.
  const cube = isSubnormal.select(value.mul(2), value);
  // The bits are nearly a logarithm, so a third of them is within 6% of the root. Each of Newton's steps squares that.
  const third = cube
    .toBits()
    .shr(8)
    .toFloat()
    .mul(1 / 3)
    .nearestWithin({ least: 0, most: 2 ** 22 });
  let root = third
    .shl(8)
    .add(Math.round((ONE * 2) / 3 - LEAST_NORMAL / 30))
    .fromBits();
  for (let step = 0; step < 3; step++)
    root = root.add(
      cube
        .div(root.mul(root))
        .sub(root)
        .mul(1 / 3),
    );
  const signed = withSign(root.mul(isSubnormal.select(2 ** -50, 1)), x.toBits());
  return magnitudeBits(x).eq(0).or(isFiniteNumber(x).not()).select(x, signed);
}

/** The remainder of floats, with the sign of `b`. */
export function floatMod(a: Expression, b: Expression): Expression {
  // For a negative b, it is minus that of −a and −b.
  const [value, period] = [withSign(a, b.toBits()), b.abs()];
  const rest = value.sub(value.div(period).floor().mul(period));
  // The quotient may have been rounded across a whole number.
  const inside = rest.lt(0).select(rest.add(period), rest.lt(period).select(rest, rest.sub(period)));
  const result = withSign(inside.gt(0).and(inside.lt(period)).select(inside, 0), b.toBits());
  return isFiniteNumber(a).and(isFiniteNumber(b)).and(magnitudeBits(b).ne(0)).select(result, Number.NaN);
}

/** The remainder of integers, with the sign of `b`; 0 if that is 0. */
export function integerMod(a: Expression, b: Expression): Expression {
  const { least, most } = b.term;
  if (least === most && most > 0 && Number.isInteger(Math.log2(most))) return a.and(most - 1);
  const low32 = (value: Expression, like: Expression): Expression =>
    value.wrap(like.term.least < 0 ? 'S32' : 'U32');
  const rest = low32(a.sub(a.div(b).mul(b)), a);
  const isOpposite = rest.ne(0).and(rest.lt(0).xor(b.lt(0)));
  const result = b.eq(0).select(0, low32(rest.add(isOpposite.select(b, 0)), b));
  return result.max(Math.min(0, least + 1)).min(Math.max(0, most - 1));
}
