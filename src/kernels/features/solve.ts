// Solves a small system of linear equations.
type Numbers = number[] | Float64Array;

function swap(list: Numbers, a: number, b: number): void {
  const first = list[a];
  list[a] = list[b];
  list[b] = first;
}

/**
 * The x for which `matrix` · x = `vector`, or nothing if there is no single one. It is Gaussian elimination with partial
 * pivoting, which overwrites `vector` with x and uses up `matrix`. That is row by row, with `size` rows and columns.
 */
export function solve<Vector extends Numbers>(
  matrix: Numbers,
  vector: Vector,
  size = vector.length,
): Vector | undefined {
  for (let column = 0; column < size; column++) {
    let pivot = column;
    for (let row = column + 1; row < size; row++)
      if (Math.abs(matrix[row * size + column]) > Math.abs(matrix[pivot * size + column])) pivot = row;
    for (let at = column; at < size && pivot !== column; at++)
      swap(matrix, pivot * size + at, column * size + at);
    swap(vector, pivot, column);
    for (let row = column + 1; row < size; row++) {
      const factor = matrix[row * size + column] / matrix[column * size + column];
      for (let at = column; at < size; at++) matrix[row * size + at] -= factor * matrix[column * size + at];
      vector[row] -= factor * vector[column];
    }
  }
  for (let row = size - 1; row >= 0; row--) {
    for (let at = row + 1; at < size; at++) vector[row] -= matrix[row * size + at] * vector[at];
    vector[row] /= matrix[row * size + row];
    if (!Number.isFinite(vector[row])) return undefined;
  }
  return vector;
}
