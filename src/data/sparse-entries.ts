// The three ways to store a sparse matrix, as plain arrays, and the checks of their indices.
import { VxError } from '../base/error.js';

export const STORAGES = ['csr', 'csc', 'coo'] as const;
export type SparseStorage = (typeof STORAGES)[number];

/** The size of a sparse matrix, and how its indices are stored. */
export interface SparseShape {
  readonly rows: number;
  readonly columns: number;
  readonly storage: SparseStorage;
}

/**
 * The indices of a sparse matrix. In CSR, `rowIndices` holds the offset of each row's first value, followed by the
 * number of values. In CSC, `columnIndices` does the same for columns.
 */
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

function problemWithCoordinates(name: IndexName, coordinates: Int32Array, side: number): string | undefined {
  const at = coordinates.findIndex((coordinate) => coordinate < 0 || coordinate >= side);
  if (at < 0) return undefined;
  return `${name}[${at}] is ${coordinates[at]}, but ${side} ${AXES[name].side} are numbered from 0 to ${side - 1}.`;
}

/** Refuses indices that do not locate `count` values in the matrix. */
export function checkIndices(shape: SparseShape, indices: SparseIndices, count: number): void {
  for (const name of INDEX_NAMES) {
    checkIndexLength(shape, name, indices[name].length, count);
    const problem = holdsOffsets(shape, name)
      ? problemWithOffsets(name, indices[name], count)
      : problemWithCoordinates(name, indices[name], shape[AXES[name].side]);
    if (problem) throw new VxError('VX_ERROR_INVALID_VALUE', problem);
  }
}
