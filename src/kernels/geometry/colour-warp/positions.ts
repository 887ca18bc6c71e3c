// Where the output pixels of a warp lie in the input, four at a time.
import { POSITION_BITS } from '../../../compiler/interpolate.js';
import type { PlaneAccess, Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import { SPARE_BITS, TERM_BITS } from '../sampling.js';

/** The nearest integers within ±2 to the power `bits`. NaN gives the least. */
const nearestWithin = (f: Routine, values: Value, bits: number): Value =>
  f
    .of('f32x4', -(2 ** bits))
    .max(values)
    .min(2 ** bits)
    .round()
    .to('i32x4');

/** How the positions of a transform are found, with the arithmetic of `sampleAffine` and `samplePerspective`. */
export interface Locator {
  /** What four columns, and what a row, add to each coordinate. */
  columnTerms(x: Value): Value[];
  rowTerms(y: Value): Value[];
  positions(columns: readonly Value[], rows: readonly Value[]): Value[];
}

export function locatorOf(f: Routine, matrix: PlaneAccess, isAffine: boolean): Locator {
  const coordinates = isAffine ? [0, 1] : [0, 1, 2];
  const termsOf = (term: number, factor: Value): Value[] =>
    coordinates.map((coordinate) => {
      const product = factor.to('f32x4').mul(matrix.get(coordinate, term));
      return isAffine
        ? nearestWithin(f, product.mul(2 ** (POSITION_BITS + SPARE_BITS)), TERM_BITS + term)
        : product;
    });
  return {
    columnTerms: (x) => termsOf(0, f.vector('i32x4', [0, 1, 2, 3]).add(x)),
    rowTerms(y) {
      const offsets = termsOf(2, f.of('i32x4', 1));
      const sums = termsOf(1, f.of('i32x4', y)).map((term, at) => term.add(offsets[at]));
      return isAffine ? sums.map((sum) => sum.add(2 ** (SPARE_BITS - 1))) : sums;
    },
    positions(columns, rows) {
      const [u, v, z] = rows.map((row, at) => row.add(columns[at].as(row.type)));
      return [u, v].map((sum) =>
        isAffine ? sum.shr(SPARE_BITS) : nearestWithin(f, sum.div(z).mul(2 ** POSITION_BITS), 30),
      );
    },
  };
}
