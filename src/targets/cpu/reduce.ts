// SIMD code that reduces each row to its sum, minimum or maximum.
// One thread reduces a whole row, so the result cannot depend on how rows are shared among threads.

import { range } from '../../base/checks.js';
import type { Reducer } from '../../compiler/expression.js';
import { SUBNORMAL_SHIFT } from '../../compiler/math.js';
import { type Store, sumsFloats } from '../../compiler/operation.js';
import { type Lane, laneOf, within } from '../../compiler/ranges.js';
import { DIGIT_BITS, FLOAT_DIGITS } from '../../compiler/reduction.js';
import type { Term } from '../../compiler/term.js';
import { VECTOR_PIXELS } from '../../shape/plane-layout.js';
import { isShortProduct, type Vectors } from './arithmetic.js';
import { assign, both, type Code, code, instruction, sub, vectorOf } from './code.js';
import { pickBytes, shapeOf, signOf, splat, storageLane, zip } from './lanes.js';
import type { Rows } from './rows.js';
import { scalarStore } from './stores.js';

/** What a vector of pixels adds to the total: the terms that it is made from, in `lane`, and how. */
interface Contribution {
  readonly terms: readonly Term[];
  readonly lane: Lane;
  make(vectors: Code[]): Code;
}

/** Four floats as the sums of two pairs, in doubles. */
const pairSums = ([floats]: Code[]): Code =>
  code(
    'f64x2.add',
    ...[floats, zip(floats, floats, 64, 1)].map((half) => code('f64x2.promote_low_f32x4', half)),
  );

const doubles = (low: number, high = low): Code =>
  vectorOf(32, [...new Int32Array(Float64Array.of(low, high).buffer)]);

/** Stores the double in both lanes of `total` as the words of a sum of floats, two at a time. Every step is exact. */
function storeDigits(total: Code, address: Code): Code[] {
  const unit = (digit: number): number => 2 ** (SUBNORMAL_SHIFT - DIGIT_BITS * digit);
  const times = (low: number, high: number): Code =>
    code('f64x2.trunc', code('f64x2.mul', total, doubles(low, high)));
  const pairs = range(FLOAT_DIGITS / 2).map((pair) => {
    const [low, high, next] = range(3).map((step) =>
      2 * pair + step < FLOAT_DIGITS ? unit(2 * pair + step) : 0,
    );
    const above = code('f64x2.mul', times(high, next), doubles(2 ** DIGIT_BITS));
    return code('i32x4.trunc_sat_f64x2_s_zero', code('f64x2.sub', times(low, high), above));
  });
  // NaN is not below either infinity.
  const isBelow = code('f64x2.lt', code('f64x2.mul', total, doubles(1, -1)), doubles(Infinity));
  const infinities = code(
    'v128.andnot',
    vectorOf(32, [1]),
    pickBytes(isBelow, [0, 1, 2, 3, 8, 9, 10, 11, 0, 0, 0, 0, 0, 0, 0, 0]),
  );
  return [...pairs, infinities].map((pair, index) =>
    instruction('i64.store', [8 * index], address, instruction('i64x2.extract_lane', [0], pair)),
  );
}

const BYTE = laneOf(8, false);

/** The even bytes and the odd ones, in 16-bit lanes. A sum needs no order, and this needs no shuffle. */
const halves = (bytes: Code): Code[] => [
  code('v128.and', bytes, splat(16, 255)),
  code('i16x8.shr_u', bytes, 8),
];

function contributionOf(value: Term, reducer: Reducer | undefined): Contribution {
  const lane = storageLane(value);
  if (value.type === 'float') return { terms: [value], lane, make: pairSums };
  if (reducer !== 'sum' || (lane.bits === 32 && !isShortProduct(value)))
    return { terms: [value], lane, make: ([vector]) => vector };
  if (lane.bits > 8 && isShortProduct(value) && value.args.every((arg) => within(arg, BYTE))) {
    const make = ([a, b = a]: Code[]): Code =>
      code('i32x4.add', ...[0, 1].map((half) => code('i32x4.dot_i16x8_s', halves(a)[half], halves(b)[half])));
    return { terms: [...new Set(value.args)], lane: BYTE, make };
  }
  if (lane.bits > 8 && isShortProduct(value)) {
    const terms = [...new Set(value.args)];
    return { terms, lane: laneOf(16, true), make: ([a, b = a]) => code('i32x4.dot_i16x8_s', a, b) };
  }
  if (within(value, BYTE)) {
    const make = ([bytes]: Code[]): Code =>
      code('i32x4.dot_i16x8_s', code('i16x8.add', ...halves(bytes)), splat(16, 1));
    return { terms: [value], lane: BYTE, make };
  }
  const make = ([vector]: Code[]): Code =>
    code(
      `i32x4.extadd_pairwise_i16x8_${within(value, laneOf(16, true)) ? 's' : 'u'}`,
      lane.bits === 8 ? code(`i16x8.extadd_pairwise_i8x16_${signOf(lane)}`, vector) : vector,
    );
  return { terms: [value], lane, make };
}

/**
 * Adds to the loop of a pass what reduces a row to one number, and returns the statements that follow it.
 * Each iteration accumulates the pixels of the one before, so only the last, after the loop, needs its spare lanes masked.
 */
export function reduce(rows: Rows, vectors: Vectors, store: Store, index: number, dy: number): Code[] {
  const { plane, values, reducer } = store;
  const { terms, lane, make } = contributionOf(values[0], reducer);
  const isFloat = sumsFloats(store);
  const bits = isFloat ? 64 : reducer === 'sum' ? 32 : lane.bits;
  const op = `${isFloat ? 'f64x2' : shapeOf(bits)}.${reducer === 'sum' ? 'add' : `${reducer}_${signOf(lane)}`}`;
  const identity = splat(lane.bits, reducer === 'sum' ? 0 : reducer === 'min' ? lane.most : lane.least);
  const total = rows.target.local('v128', identity);
  const pending = range(lane.bits / 8).map(() => terms.map(() => rows.target.local('v128', identity)));
  const accumulate = (parts: Code[][]): Code =>
    assign(
      total,
      [...parts.map(make), total].reduce((a, b) => code(op, a, b)),
    );
  rows.loop.push(accumulate(pending));
  for (const [part, locals] of pending.entries())
    for (const [at, local] of locals.entries())
      rows.loop.push(assign(local, vectors.of(terms[at], lane.bits, part)));

  const shape = shapeOf(lane.bits);
  const last = code(`${shape}.splat`, both(sub(rows.width, 1), VECTOR_PIXELS - 1));
  const masked = pending.map((locals, part) => {
    const lanes = range(128 / lane.bits).map((at) => at + (part * 128) / lane.bits);
    const isSpare = code(`${shape}.gt_s`, vectorOf(lane.bits, lanes), last);
    return locals.map((local) => code('v128.bitselect', identity, local, isSpare));
  });
  const folds = [8, 4, 2, 1]
    .filter((bytes) => bytes >= bits / 8)
    .map((bytes) => {
      const rotated = instruction(
        'i8x16.shuffle',
        range(16).map((byte) => (byte + bytes) % 16),
        total,
        total,
      );
      return assign(total, code(op, total, rotated));
    });
  if (isFloat) return [accumulate(masked), ...folds, ...storeDigits(total, rows.outputRow(index, dy))];
  const result = instruction(
    `${shapeOf(bits)}.extract_lane${bits < 32 ? `_${signOf(lane)}` : ''}`,
    [0],
    total,
  );
  return [accumulate(masked), ...folds, scalarStore(plane.pixelBytes, rows.outputRow(index, dy), result)];
}
