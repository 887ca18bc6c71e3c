// Reference code for signal convolutions and recursive filters.
import {
  batched,
  type Complex,
  type Grid,
  placeOf,
  plus,
  real,
  replaced,
  sideOf,
  sumOf,
  tabulate,
  times,
  valueAt,
} from './grid.js';

/** For a signal of n and a filter of m: the first value of the full convolution that is kept, and how many are. */
const WINDOWS = {
  full: (n: number, m: number) => [0, n + m - 1],
  same: (n: number, m: number) => [Math.floor(m / 2), n],
  valid: (n: number, m: number) => [m - 1, n - m + 1],
  causal: (n: number) => [0, n],
};

export function convolution(input: Grid, filter: Grid, rank: number, mode: keyof typeof WINDOWS): Grid {
  const taps = Array.from({ length: rank }, (_, axis) => sideOf(filter, axis));
  const windows = taps.map((m, axis) => WINDOWS[mode](sideOf(input, axis), m));
  const offsets = Array.from({ length: taps.reduce((a, b) => a * b) }, (_, tap) => placeOf(taps, tap));
  const sides = windows.map(([, length]) => length);
  return tabulate(batched(sides, input, filter), (place) =>
    sumOf(offsets.length, (tap) => {
      const offset = offsets[tap];
      const inFilter = place.map((at, axis) => (axis < rank ? offset[axis] : at));
      const inInput = place.map((at, axis) => (axis < rank ? at + windows[axis][0] - offset[axis] : at));
      return times(valueAt(filter, inFilter, rank), valueAt(input, inInput, rank));
    }),
  );
}

export const outerProduct = (column: Grid, row: Grid): Grid =>
  tabulate([column.values.length, row.values.length], ([i, j]) => times(column.values[i], row.values[j]));

/** Solves Σ a[k]·y[n − k] = Σ b[k]·x[n − k], from rest. */
export function recursion(input: Grid, b: Grid, a: Grid): Grid {
  const driven = convolution(input, b, 1, 'causal');
  const past: Complex[] = [];
  return tabulate(batched([input.dims[0]], driven, a), (place) => {
    const [n] = place;
    const coefficient = (k: number): Complex => valueAt(a, replaced(place, 0, k), 1);
    const fedBack = sumOf(Math.min(n, a.dims[0] - 1), (k) => times(coefficient(k + 1), past[n - k - 1]));
    const [re, im] = coefficient(0);
    const norm = re * re + im * im;
    past[n] = times(plus(valueAt(driven, place, 1), times(fedBack, real(-1))), [re / norm, -im / norm]);
    return past[n];
  });
}

export const runningSum = (input: Grid, axis: number): Grid =>
  tabulate(input.dims, (place) => sumOf(place[axis] + 1, (at) => valueAt(input, replaced(place, axis, at))));
