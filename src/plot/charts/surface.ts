// `surface`: heights over a grid, in three dimensions.
import { check, wholeNumber } from '../../base/checks.js';
import type { ColorMap } from '../chart.js';
import { Figure } from '../figure.js';
import { type Numbers, readTable, refuse, squeeze, type Table } from '../numbers.js';
import { field, type SpaceOptions, spaceOptions } from '../options.js';
import { axesOf, SPACE_SIZE, splitArguments, viewpointOf } from './axes.js';

/** The options of `surface`. */
export interface SurfaceOptions extends SpaceOptions {
  /** How heights are coloured. */
  readonly colorMap?: ColorMap;
  /** The number of points in a row. It is needed only if all the data is given as flat lists. */
  readonly columns?: number;
}

const surfaceOptions = spaceOptions.extend({
  colorMap: field.colorMap,
  columns: wholeNumber(2, 2 ** 31).optional(),
});

function rowLengthOf(heights: Table, [x, y]: readonly Table[], columns: number | undefined): number {
  const count = heights.values.length;
  if (count === 0) return 1;
  const isVector = (table?: Table): table is Table => table !== undefined && table.values.length < count;
  const shaped = [heights, x, y].find(
    (table) => table?.values.length === count && squeeze(table.dims).length === 2,
  );
  const length =
    columns ??
    (shaped
      ? squeeze(shaped.dims)[0]
      : isVector(x)
        ? x.values.length
        : isVector(y)
          ? count / y.values.length
          : 0);
  if (length >= 2 && Number.isInteger(length) && count % length === 0 && count > length) return length;
  const found = `are ${heights.dims.join('×')}${length ? `, in rows of ${length}` : ''}`;
  return refuse(
    'The heights of surface',
    found,
    'be whole rows, 2×2 or more. Flat ones need x and y, or the option columns',
  );
}

/** Heights over their columns and rows. */
export function surface(heights: Numbers, options?: SurfaceOptions): Promise<Figure>;
/** `x` has a value for each column or for each point, and `y` for each row or for each point. */
export function surface(x: Numbers, y: Numbers, heights: Numbers, options?: SurfaceOptions): Promise<Figure>;
export async function surface(...all: unknown[]): Promise<Figure> {
  const { data, options: given } = splitArguments(all);
  const options = check(surfaceOptions, given, 'The options of surface');
  if (data.length !== 1 && data.length !== 3)
    refuse('surface', `was given ${data.length} sets of data`, 'have heights, or x, y and heights');
  const [heights, ...positions] = await Promise.all([
    readTable(data.at(-1), 'The data of surface'),
    ...data.slice(0, -1).map((source, axis) => readTable(source, `The ${'xy'[axis]} of surface`)),
  ]);
  const count = heights.values.length;
  const rowLength = rowLengthOf(heights, positions, options.columns);
  const [x, y] = [rowLength, count / rowLength].map((side, axis) => {
    const values = positions[axis]?.values;
    if (values?.length === count) return Float64Array.from(values);
    if (values && values.length !== side)
      refuse(
        `The ${'xy'[axis]} of surface`,
        `has ${values.length} values`,
        `have ${side}, one for each ${axis ? 'row' : 'column'}, or ${count}`,
      );
    return new Float64Array(count).map((_, point) => {
      const index = axis ? Math.floor(point / rowLength) : point % rowLength;
      return values ? values[index] : index;
    });
  });
  const columns = [x, y, Float64Array.from(heights.values)];
  const axes = axesOf(
    columns.map((column) => [column]),
    options,
  );
  const colors = { map: options.colorMap ?? 'viridis', range: axes[2].range };
  return new Figure(
    { kind: 'surface', axes, columns, rowLength, colors, viewpoint: viewpointOf(options) },
    options,
    SPACE_SIZE,
  );
}
