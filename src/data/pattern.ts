// Masks for non-linear filters: matrices filled with a box, a cross or a disk.
import * as z from 'zod';
import { check, oneOf, wholeNumber } from '../base/checks.js';
import { createData } from './create.js';
import type { Home } from './data-kind.js';
import { type Mask, type Matrix, matrixKind, type Pattern } from './matrix.js';

/** What `createMatrixFromPattern` takes. */
export interface PatternDescription extends Mask {
  /** The width of the mask. */
  readonly columns: number;
  /** The height of the mask. */
  readonly rows: number;
}

/** Whether each pattern has the element that is `dx` and `dy` from the centre of a matrix of `columns` and `rows`. */
const PATTERNS: Record<Pattern, (dx: number, dy: number, columns: number, rows: number) => boolean> = {
  box: () => true,
  cross: (dx, dy) => Math.floor(dx) === 0 || Math.floor(dy) === 0,
  disk: (dx, dy, columns, rows) => (dx / columns) ** 2 + (dy / rows) ** 2 <= 0.25,
  other: () => false,
};

/** Gives a matrix the pattern and the origin that it reports. */
export function setMask(matrix: Matrix, mask: unknown): void {
  const origin = z.strictObject({
    x: wholeNumber(0, matrix.columns - 1),
    y: wholeNumber(0, matrix.rows - 1),
  });
  const schema = z.strictObject({
    pattern: oneOf(Object.keys(PATTERNS) as Pattern[]),
    origin: origin.optional(),
  });
  matrix.mask = check(schema, mask, 'The new mask');
}

export function createPattern(home: Home, options: PatternDescription): Matrix<'U8'> {
  const { pattern, origin, ...size } = { ...options };
  const matrix = createData(matrixKind, home, { ...size, type: 'U8' }) as Matrix<'U8'>;
  try {
    setMask(matrix, { pattern, origin });
    const { columns, rows } = matrix;
    const has = (index: number): boolean =>
      PATTERNS[pattern](
        (index % columns) - (columns - 1) / 2,
        Math.floor(index / columns) - (rows - 1) / 2,
        columns,
        rows,
      );
    matrix.write(Uint8Array.from({ length: columns * rows }, (_, index) => (has(index) ? 255 : 0)));
    return matrix;
  } catch (error) {
    matrix.free();
    throw error;
  }
}
