// Complex numbers and grids of them, which the signal references work on.

export type Complex = readonly [real: number, imaginary: number];

/** Numbers on up to four axes, of which the first varies fastest. Real numbers have an imaginary part of 0. */
export interface Grid {
  readonly dims: readonly number[];
  readonly values: readonly Complex[];
}

export const ZERO: Complex = [0, 0];
export const real = (value: number): Complex => [value, 0];
export const plus = (a: Complex, b: Complex): Complex => [a[0] + b[0], a[1] + b[1]];
export const times = (a: Complex, b: Complex): Complex => [
  a[0] * b[0] - a[1] * b[1],
  a[0] * b[1] + a[1] * b[0],
];

export function sumOf(count: number, term: (index: number) => Complex): Complex {
  let sum = ZERO;
  for (let index = 0; index < count; index++) sum = plus(sum, term(index));
  return sum;
}

export const sideOf = ({ dims }: Pick<Grid, 'dims'>, axis: number): number => dims[axis] ?? 1;

/** The four coordinates of the element at `index`. */
export function placeOf(dims: readonly number[], index: number): number[] {
  let rest = index;
  return [0, 1, 2, 3].map((axis) => {
    const coordinate = rest % sideOf({ dims }, axis);
    rest = Math.floor(rest / sideOf({ dims }, axis));
    return coordinate;
  });
}

export function tabulate(dims: readonly number[], value: (place: number[]) => Complex): Grid {
  const length = dims.reduce((a, b) => a * b, 1);
  return { dims, values: Array.from({ length }, (_, index) => value(placeOf(dims, index))) };
}

/** Zero outside the grid. From the axis `batchAxis` on, a side of 1 serves every member of a batch. */
export function valueAt(grid: Grid, place: readonly number[], batchAxis = 4): Complex {
  let index = 0;
  for (let axis = 3; axis >= 0; axis--) {
    const side = sideOf(grid, axis);
    const coordinate = axis >= batchAxis && side === 1 ? 0 : (place[axis] ?? 0);
    if (coordinate < 0 || coordinate >= side) return ZERO;
    index = index * side + coordinate;
  }
  return grid.values[index];
}

export const replaced = (list: readonly number[], axis: number, value: number): number[] =>
  Object.assign([...list], { [axis]: value });

/** The shape that starts with `leading`, and goes on with the batch of all `grids`. */
export function batched(leading: readonly number[], ...grids: Grid[]): number[] {
  const length = Math.max(leading.length, ...grids.map(({ dims }) => dims.length));
  return Array.from({ length }, (_, axis) => leading[axis] ?? Math.max(...grids.map((g) => sideOf(g, axis))));
}
