import { VxError } from '../base/error.js';
import { inSlices, type Sliced } from '../base/slices.js';

// The three ways to store a sparse matrix, as plain arrays.

export const STORAGES = ['csr', 'csc', 'coo'] as const;
export type SparseStorage = (typeof STORAGES)[number];

export interface SparseShape {
  readonly rows: number;
  readonly columns: number;
  readonly storage: SparseStorage;
}

/** CSR has the offset of each row's first value for `rowIndices`, and then the count; CSC likewise for its columns. */
export interface SparseIndices {
  readonly rowIndices: Int32Array;
  readonly columnIndices: Int32Array;
}

export type IndexName = keyof SparseIndices;

const AXES = {
  rowIndices: { side: 'rows', compressedIn: 'csr' },
  columnIndices: { side: 'columns', compressedIn: 'csc' },
} as const;

export const INDEX_NAMES = ['rowIndices', 'columnIndices'] as const;

const holdsOffsets = ({ storage }: SparseShape, name: IndexName): boolean =>
  AXES[name].compressedIn === storage;

/** How long the list `name` is for `count` values. */
export const indexLength = (shape: SparseShape, name: IndexName, count: number): number =>
  holdsOffsets(shape, name) ? shape[AXES[name].side] + 1 : count;

export function checkIndexLength(shape: SparseShape, name: IndexName, length: number, count: number): void {
  const needed = indexLength(shape, name, count);
  if (length === needed) return;
  const why = holdsOffsets(shape, name)
    ? `${shape.storage.toUpperCase()} needs ${needed} offsets: one more than its ${needed - 1} ${AXES[name].side}`
    : `needs ${needed}: one for each value`;
  throw new VxError('VX_ERROR_INVALID_DIMENSION', `${name} has ${length} entries, but ${why}.`);
}

function problemWithOffsets(name: IndexName, offsets: Int32Array, count: number): string | undefined {
  if (offsets[0] !== 0) return `${name} starts with ${offsets[0]}, but offsets must start with 0.`;
  const at = offsets.findIndex((offset, index) => offset < offsets[index - 1]);
  if (at >= 0)
    return `${name} falls from ${offsets[at - 1]} to ${offsets[at]} at index ${at}, but offsets may only rise.`;
  if (offsets.at(-1) === count) return undefined;
  return `${name} ends with ${offsets.at(-1)}, but offsets must end with the number of values, ${count}.`;
}

function problemWithPlaces(name: IndexName, places: Int32Array, side: number): string | undefined {
  const at = places.findIndex((place) => place < 0 || place >= side);
  if (at < 0) return undefined;
  return `${name}[${at}] is ${places[at]}, but ${side} ${AXES[name].side} are numbered from 0 to ${side - 1}.`;
}

/** Refuses indices that do not place `count` values in the matrix. */
export function checkIndices(shape: SparseShape, indices: SparseIndices, count: number): void {
  for (const name of INDEX_NAMES) {
    checkIndexLength(shape, name, indices[name].length, count);
    const problem = holdsOffsets(shape, name)
      ? problemWithOffsets(name, indices[name], count)
      : problemWithPlaces(name, indices[name], shape[AXES[name].side]);
    if (problem) throw new VxError('VX_ERROR_INVALID_VALUE', problem);
  }
}

// These loops count by index, which is several times as fast as iterators and callbacks are on typed arrays.

function* expanded(offsets: Int32Array): Sliced<Int32Array> {
  const places = new Int32Array(offsets[offsets.length - 1]);
  // Each row marks where it starts, and the marks are then carried forwards.
  yield* inSlices(offsets.length - 1, (start, end) => {
    for (let place = start; place < end; place++)
      if (offsets[place] < places.length) places[offsets[place]] = place;
  });
  yield* inSlices(places.length, (start, end) => {
    for (let at = Math.max(1, start); at < end; at++) places[at] = Math.max(places[at], places[at - 1]);
  });
  return places;
}

/** The row and the column of each value, as COO has them. */
export function* toCoordinates(shape: SparseShape, indices: SparseIndices): Sliced<SparseIndices> {
  const coordinates = { rowIndices: indices.rowIndices, columnIndices: indices.columnIndices };
  for (const name of INDEX_NAMES)
    if (holdsOffsets(shape, name)) coordinates[name] = yield* expanded(indices[name]);
  return coordinates;
}

function* offsetsOf(places: Int32Array, side: number): Sliced<Int32Array> {
  const offsets = new Int32Array(side + 1);
  yield* inSlices(places.length, (start, end) => {
    for (let index = start; index < end; index++) offsets[places[index] + 1]++;
  });
  yield* inSlices(side, (start, end) => {
    for (let place = start; place < end; place++) offsets[place + 1] += offsets[place];
  });
  return offsets;
}

function* isSorted(places: Int32Array): Sliced<boolean> {
  let result = true;
  yield* inSlices(places.length - 1, (start, end) => {
    for (let index = start; result && index < end; index++) result = places[index] <= places[index + 1];
  });
  return result;
}

/** `order`, or else 0, 1, 2…, stably sorted by `places`, whose `offsets` are given. */
function* sortedBy(places: Int32Array, offsets: Int32Array, order?: Int32Array): Sliced<Int32Array> {
  const [next, sorted] = [offsets.slice(), new Int32Array(places.length)];
  yield* inSlices(sorted.length, (start, end) => {
    for (let at = start; at < end; at++) {
      const index = order ? order[at] : at;
      sorted[next[places[index]]++] = index;
    }
  });
  return sorted;
}

function* picked(list: Int32Array, order: Int32Array): Sliced<Int32Array> {
  const result = new Int32Array(order.length);
  yield* inSlices(order.length, (start, end) => {
    for (let at = start; at < end; at++) result[at] = list[order[at]];
  });
  return result;
}

/** The indices for `shape`, by columns for CSC and otherwise by rows, and where each value comes from. */
export function* fromCoordinates(
  shape: SparseShape,
  coordinates: SparseIndices,
): Sliced<SparseIndices & { readonly order: Int32Array }> {
  const offsets = (name: IndexName): Sliced<Int32Array> =>
    offsetsOf(coordinates[name], shape[AXES[name].side]);
  const [minor, major] = shape.storage === 'csc' ? INDEX_NAMES : INDEX_NAMES.toReversed();
  const starts = yield* offsets(major);
  const byMinor = (yield* isSorted(coordinates[minor]))
    ? undefined
    : yield* sortedBy(coordinates[minor], yield* offsets(minor));
  const order = yield* sortedBy(coordinates[major], starts, byMinor);
  const result = { rowIndices: starts, columnIndices: starts, order };
  for (const name of INDEX_NAMES)
    if (!holdsOffsets(shape, name)) result[name] = yield* picked(coordinates[name], order);
  return result;
}
