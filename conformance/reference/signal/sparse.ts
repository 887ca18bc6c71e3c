// Reference code for sparse matrices.
import { type Complex, type Grid, sideOf, sumOf, tabulate, times, valueAt } from './grid.js';

/** The entries of a dense matrix that are not zero: by columns for CSC, and otherwise by rows. */
export function entriesOf(
  dense: Grid,
  storage: 'csr' | 'csc' | 'coo',
): { values: Complex[]; rowIndices: number[]; columnIndices: number[] } {
  const entries = dense.values
    .map((value, index) => ({ value, row: index % dense.dims[0], column: Math.floor(index / dense.dims[0]) }))
    .filter(({ value }) => value[0] !== 0 || value[1] !== 0)
    .sort((a, b) => (storage === 'csc' ? 0 : a.row - b.row));
  const [rows, columns] = [entries.map(({ row }) => row), entries.map(({ column }) => column)];
  const offsets = (indices: number[], axis: number): number[] =>
    Array.from({ length: sideOf(dense, axis) + 1 }, (_, at) => indices.filter((index) => index < at).length);
  return {
    values: entries.map(({ value }) => value),
    rowIndices: storage === 'csr' ? offsets(rows, 0) : rows,
    columnIndices: storage === 'csc' ? offsets(columns, 1) : columns,
  };
}

export const matrixProduct = (a: Grid, b: Grid): Grid =>
  tabulate([a.dims[0], ...b.dims.slice(1)], ([row, ...rest]) =>
    sumOf(b.dims[0], (k) => times(valueAt(a, [row, k]), valueAt(b, [k, ...rest]))),
  );
