// The shapes that `around` takes: their checks, and the cells that they stand for.
import * as z from 'zod';
import { check, finiteNumber, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import type { Tap, Window } from '../compiler/window.js';
import type { Size } from '../shape/rectangle.js';

/**
 * The side of a square, a box, rows of weights, or the weights of one row or one column. `anchor` is the cell that lies on
 * the current pixel: by default the middle one, or the later of the middle two. A cell of weight 0 is left out.
 */
export type WindowShape =
  | number
  | ((
      | Size
      | { readonly weights: readonly (readonly number[])[] }
      | { readonly horizontal: readonly number[] }
      | { readonly vertical: readonly number[] }
    ) & { readonly anchor?: { readonly x: number; readonly y: number } });

const shapeSchemas = (): Record<string, z.ZodType> => {
  const side = wholeNumber(1, LIMITS.windowSide);
  const error = `a plain list of 1 to ${LIMITS.windowSide} items`;
  const list = <T>(item: z.ZodType<T>): z.ZodType<T[]> =>
    z.array(item, { error }).min(1, { error }).max(LIMITS.windowSide, { error });
  const anchor = z.strictObject({
    x: wholeNumber(0, LIMITS.windowSide),
    y: wholeNumber(0, LIMITS.windowSide),
  });
  const shape = (fields: z.ZodRawShape): z.ZodType =>
    z.strictObject({ ...fields, anchor: anchor.optional() });
  return {
    weights: shape({ weights: list(list(finiteNumber())) }),
    horizontal: shape({ horizontal: list(finiteNumber()) }),
    vertical: shape({ vertical: list(finiteNumber()) }),
    box: shape({ width: side, height: side }),
  };
};
let schemas: Record<string, z.ZodType> | undefined;

export interface Cells extends Size {
  readonly anchor: { readonly x: number; readonly y: number };
  readonly axis: Window['axis'];
  /** A box has none. */
  readonly weights?: readonly (readonly number[])[];
}

export const invalid = (message: string): VxError => new VxError('VX_ERROR_INVALID_VALUE', message);

export function cellsOf(given: WindowShape): Cells {
  const shape = typeof given === 'object' && given ? given : { width: given, height: given };
  schemas ??= shapeSchemas();
  check(schemas[Object.keys(schemas).find((key) => key in shape) ?? 'box'], shape, 'The window');
  const weights =
    'weights' in shape
      ? shape.weights
      : 'horizontal' in shape
        ? [shape.horizontal]
        : 'vertical' in shape
          ? shape.vertical.map((weight) => [weight])
          : undefined;
  const { width, height } = weights ? { width: weights[0].length, height: weights.length } : (shape as Size);
  if (weights?.some(({ length }) => length !== width))
    throw invalid(`The rows of a window's weights must all be as long as the first, which has ${width}.`);
  const anchor = ('anchor' in shape && shape.anchor) || { x: width >> 1, y: height >> 1 };
  if (anchor.x >= width || anchor.y >= height)
    throw invalid(`The anchor (${anchor.x}, ${anchor.y}) lies outside its window of ${width}×${height}.`);
  const axis = 'horizontal' in shape ? 'x' : width === 1 ? 'y' : height === 1 ? 'x' : 'both';
  return { width, height, anchor, axis, weights };
}

/** The cells that count, row by row. */
export function tapsOf({ width, height, anchor, weights }: Cells): Tap[] {
  if (width * height > LIMITS.windowCells) {
    const message = `A window of ${width}×${height} is too large to visit cell by cell: the limit is ${LIMITS.windowCells} cells. Use a row and then a column.`;
    throw new VxError('VX_ERROR_NO_RESOURCES', message);
  }
  const taps: Tap[] = [];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const weight = weights?.[y][x] ?? 1;
      if (weight !== 0) taps.push({ dx: x - anchor.x, dy: y - anchor.y, weight });
    }
  }
  return taps;
}
