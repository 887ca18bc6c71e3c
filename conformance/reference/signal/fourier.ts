// Reference code for the Fourier transforms.
import { type Complex, type Grid, real, replaced, sideOf, sumOf, tabulate, times, valueAt } from './grid.js';

/** Pads with zeros, or cuts, at the far end of the first axes. */
export const resize = (grid: Grid, sides: readonly number[]): Grid =>
  tabulate(Object.assign([...grid.dims], sides), (place) => valueAt(grid, place));

/** The discrete Fourier transform by its definition, over the first `rank` axes. `sign` is that of the exponent. */
export function fourier(input: Grid, rank: number, sign: -1 | 1, scale: number): Grid {
  let grid = tabulate(input.dims, (place) => times(valueAt(input, place), real(scale)));
  for (let axis = 0; axis < rank; axis++) {
    const source = grid;
    const n = sideOf(source, axis);
    const roots = Array.from({ length: n }, (_, k): Complex => {
      const angle = (2 * Math.PI * k) / n;
      return [Math.cos(angle), sign * Math.sin(angle)];
    });
    const lines = new Map<string, Complex[]>();
    grid = tabulate(source.dims, (place) => {
      const key = String(replaced(place, axis, 0));
      const line = lines.get(key) ?? roots.map((_, j) => valueAt(source, replaced(place, axis, j)));
      lines.set(key, line);
      return sumOf(n, (j) => times(line[j], roots[(j * place[axis]) % n]));
    });
  }
  return grid;
}

/** The whole spectrum of real data that is `length` long, from the first half of its first axis. */
export function wholeSpectrum(half: Grid, rank: number, length: number): Grid {
  const dims = replaced(half.dims, 0, length);
  return tabulate(dims, (place) => {
    if (place[0] <= length / 2) return valueAt(half, place);
    const opposite = place.map((at, axis) => (axis < rank && at > 0 ? dims[axis] - at : at));
    const [re, im] = valueAt(half, opposite);
    return [re, -im];
  });
}
