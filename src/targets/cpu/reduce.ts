// SIMD code that reduces each row to its sum, minimum or maximum.
// The result is an exact integer, so it cannot depend on how rows are shared among threads.
import { range } from '../../base/checks.js';
import type { Reducer } from '../../compiler/expression.js';
import type { Store } from '../../compiler/operation.js';
import { type Lane, laneOf, within } from '../../compiler/ranges.js';
import type { Term } from '../../compiler/term.js';
import { VECTOR_PIXELS } from '../../shape/plane-layout.js';
import { isShortProduct, type Vectors } from './arithmetic.js';
import { assign, both, type Code, code, instruction, sub, vectorOf } from './code.js';
import { shapeOf, signOf, splat, storageLane } from './lanes.js';
import type { Rows } from './rows.js';
import { scalarStore } from './stores.js';

/** What a vector of pixels adds to the total: the terms that it is made from, in `lane`, and how. */
interface Contribution {
  readonly terms: readonly Term[];
  readonly lane: Lane;
  make(vectors: Code[]): Code;
}

function contributionOf(value: Term, reducer: Reducer | undefined): Contribution {
  const lane = storageLane(value);
  if (reducer !== 'sum' || (lane.bits === 32 && !isShortProduct(value)))
    return { terms: [value], lane, make: ([vector]) => vector };
  if (lane.bits > 8 && isShortProduct(value)) {
    const terms = [...new Set(value.args)];
    return { terms, lane: laneOf(16, true), make: ([a, b = a]) => code('i32x4.dot_i16x8_s', a, b) };
  }
  const make = ([vector]: Code[]): Code =>
    code(
      `i32x4.extadd_pairwise_i16x8_${within(value, laneOf(16, true)) ? 's' : 'u'}`,
      lane.bits === 8 ? code(`i16x8.extadd_pairwise_i8x16_${signOf(lane)}`, vector) : vector,
    );
  return { terms: [value], lane, make };
}

/**
 * Adds to the loop of a pass what reduces a row to one integer, and returns the statements that follow it.
 * Each iteration accumulates the pixels of the one before, so only the last, after the loop, needs its spare lanes masked.
 */
export function reduce(
  rows: Rows,
  vectors: Vectors,
  { plane, values, reducer }: Store,
  index: number,
  dy: number,
): Code[] {
  const { terms, lane, make } = contributionOf(values[0], reducer);
  const bits = reducer === 'sum' ? 32 : lane.bits;
  const op = `${shapeOf(bits)}.${reducer === 'sum' ? 'add' : `${reducer}_${signOf(lane)}`}`;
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
  const result = instruction(
    `${shapeOf(bits)}.extract_lane${bits < 32 ? `_${signOf(lane)}` : ''}`,
    [0],
    total,
  );
  return [accumulate(masked), ...folds, scalarStore(plane.pixelBytes, rows.outputRow(index, dy), result)];
}
