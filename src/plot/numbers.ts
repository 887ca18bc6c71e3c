// Reads whatever holds numbers into one form.
import { isList, show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import type { DataObject } from '../data/data-object.js';
import type { Image } from '../data/image.js';
import { toRaster } from '../io/convert.js';
import { isGrey } from '../shape/format.js';
import { type Range, tame } from './chart.js';

/** Numbers to plot: a data object, a typed array, a list of numbers, or a list of rows. */
export type Numbers = DataObject | ArrayLike<number> | ArrayLike<bigint> | readonly ArrayLike<number>[];

/** A point in two or three dimensions. */
export interface Point {
  readonly x: number;
  readonly y: number;
  readonly z?: number;
}

/** Points to plot: a list of `{ x, y }` or `{ x, y, z }`, or their coordinates as numbers. */
export type Points = Numbers | readonly Point[];

export interface Table {
  readonly values: ArrayLike<number>;
  /** The first varies fastest. */
  readonly dims: readonly number[];
}

type Item = Readonly<Record<string, unknown>>;

/** By its shape, so that an object from another copy of the engine is one too. */
export const isObject = (value: unknown): value is DataObject<Item> =>
  typeof (value as DataObject | undefined)?.read === 'function' && 'kind' in (value as object);

const isItem = (value: unknown): value is Item =>
  typeof value === 'object' && value !== null && !isList(value);

export function refuse(what: string, found: string, needed: string): never {
  throw new VxError('VX_ERROR_INVALID_PARAMETERS', `${what} ${found}, but must ${needed}.`);
}

function toNumber(value: unknown, what: string): number {
  if (value === null || value === undefined) return NaN;
  if (['number', 'bigint', 'boolean'].includes(typeof value)) return Number(value);
  throw new VxError('VX_ERROR_INVALID_TYPE', `${what} holds ${show(value)}, but must hold numbers.`);
}

function fromList(list: ArrayLike<unknown>, what: string): Table {
  const [first, dims] = [list[0], [list.length]];
  if (ArrayBuffer.isView(list) && typeof first !== 'bigint')
    return { values: list as ArrayLike<number>, dims };
  if (!isList(first)) return { values: Float64Array.from(list, (value) => toNumber(value, what)), dims };
  const rows = Array.from(list, (row, index) =>
    isList(row) && row.length === first.length
      ? row
      : refuse(`${what}: row ${index}`, `is ${show(row)}`, `have ${first.length} numbers, as the first has`),
  );
  const values = new Float64Array(first.length * rows.length);
  for (let index = 0; index < values.length; index++)
    values[index] = toNumber(rows[Math.floor(index / first.length)][index % first.length], what);
  return { values, dims: [first.length, rows.length] };
}

async function fromImage(image: Image, what: string): Promise<Table> {
  const { width, height, format } = image;
  if (!isGrey(format)) refuse(what, `is ${format}`, 'have one channel. Take one with channelExtract');
  const values = format === 'U1' ? (await toRaster(image)).data.map((bit) => bit & 1) : await image.read();
  return { values, dims: [width, height] };
}

/** The contents of an object, or the list itself. */
async function contentsOf(source: unknown, what: string): Promise<ArrayLike<unknown>> {
  const contents = isObject(source) ? await source.read() : source;
  if (isList(contents)) return contents;
  throw new VxError(
    'VX_ERROR_INVALID_TYPE',
    `${what} is ${show(source)}, but must be a list, a typed array, or an image, tensor, matrix or array.`,
  );
}

/** Complex numbers become their magnitudes. A typed array is not copied. */
export async function readTable(source: unknown, what: string): Promise<Table> {
  if (isObject(source) && source.kind === 'image') return fromImage(source as unknown as Image, what);
  const table = fromList(isList(source) ? source : await contentsOf(source, what), what);
  if (!isObject(source)) return table;
  const { type, dims, columns, rows } = source.description;
  const shape = (dims ?? (columns ? [columns, rows] : table.dims)) as number[];
  const { values } = table;
  // A list of vectors gives only those that it holds.
  if (source.description.isList) return { values, dims: [shape[0], values.length / shape[0]] };
  if (type === 'Q78') return { values: Float64Array.from(values, (value) => value / 256), dims: shape };
  if (type !== 'C32' && type !== 'C64') return { values, dims: shape };
  const magnitude = (_: unknown, index: number): number =>
    Math.hypot(values[2 * index], values[2 * index + 1]);
  return { values: Float64Array.from({ length: values.length / 2 }, magnitude), dims: shape };
}

/** The dimensions that are longer than 1. */
export const squeeze = (dims: readonly number[]): number[] => dims.filter((side) => side !== 1);

export async function readVector(source: unknown, what: string): Promise<Float64Array> {
  const { values, dims } = await readTable(source, what);
  if (squeeze(dims).length > 1) refuse(what, `is ${dims.join('×')}`, 'have one dimension');
  return Float64Array.from(values);
}

/** The items of a list or an array of structures, and nothing for anything else. */
export async function readItems(source: unknown, what: string): Promise<readonly Item[] | undefined> {
  const list = isObject(source) && source.kind === 'array' ? await source.read() : source;
  if (!Array.isArray(list) || !isItem(list[0])) return undefined;
  const odd = list.findIndex((item) => !isItem(item));
  return odd < 0
    ? list
    : refuse(`${what}: item ${odd}`, `is ${show(list[odd])}`, 'be an object, as the first is');
}

export function columnsOf(items: readonly Item[], fields: readonly string[], what: string): Float64Array[] {
  const lacking = fields.find((name) => !(name in items[0]));
  if (lacking) refuse(what, `has items without '${lacking}'`, `have { ${fields.join(', ')} }`);
  return fields.map((name) => Float64Array.from(items, (item) => toNumber(item[name], what)));
}

/** One column for each of `count` coordinates, from a table that is count×n, n×count or flat. */
export function splitTable({ values, dims }: Table, count: number, what: string): Float64Array[] {
  const shape = squeeze(dims);
  const length = values.length / count;
  const isInterleaved =
    shape.length === 2 ? shape[0] === count : shape.length < 2 && Number.isInteger(length);
  if (!isInterleaved && !(shape.length === 2 && shape[1] === count))
    refuse(
      what,
      `is ${dims.join('×')}`,
      `be n×${count}, ${count}×n, or flat with ${count} numbers for each point`,
    );
  return Array.from({ length: count }, (_, axis) =>
    new Float64Array(length).map(
      (_, point) => values[isInterleaved ? point * count + axis : axis * length + point],
    ),
  );
}

/** One column for each of `fields`, from structures or from a table. */
export async function readColumns(
  source: unknown,
  fields: readonly string[],
  what: string,
): Promise<Float64Array[]> {
  const items = await readItems(source, what);
  return items
    ? columnsOf(items, fields, what)
    : splitTable(await readTable(source, what), fields.length, what);
}

export function assertSameLength(columns: readonly ArrayLike<number>[], what: string): void {
  const lengths = columns.map(({ length }) => length);
  if (new Set(lengths).size > 1) refuse(what, `have ${lengths.join(' and ')} values`, 'have the same number');
}

export const indices = (length: number): Float64Array => new Float64Array(length).map((_, index) => index);

/** The least and greatest finite value, if there is one. */
export function extent(columns: readonly ArrayLike<number>[]): Range | undefined {
  let [low, high] = [Infinity, -Infinity];
  for (const column of columns) {
    for (let index = 0; index < column.length; index++) {
      const value = column[index];
      if (value < low && value > -Infinity) low = value;
      if (value > high && value < Infinity) high = value;
    }
  }
  return low <= high ? [low, high] : undefined;
}

/** A range that a scale can divide by: neither empty nor so wide that its length overflows. */
export function widen(range: Range = [0, 1]): Range {
  const [low, high] = range.map(tame);
  if (high - low > Math.max(1e-300, Math.abs(low) * 1e-13)) return [low, high];
  const spare = Math.abs(low) > 1e-290 ? Math.abs(low) / 10 : 1;
  return [low - spare, high + spare];
}
