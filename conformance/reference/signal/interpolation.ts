// Reference code for signal interpolation.
import { batched, type Complex, type Grid, real, replaced, sideOf, tabulate, valueAt } from './grid.js';

/** Hermite's cubic from y[1] to y[2], whose slopes are `tension` times the difference of the neighbours. */
const hermite =
  (tension: number) =>
  (y: number[], t: number): number =>
    (2 * t ** 3 - 3 * t ** 2 + 1) * y[1] +
    (t ** 3 - 2 * t ** 2 + t) * tension * (y[2] - y[0]) +
    (3 * t ** 2 - 2 * t ** 3) * y[2] +
    (t ** 3 - t ** 2) * tension * (y[3] - y[1]);

/** The value at `t` of the way from y[1] to y[2]. */
const CURVES = {
  lower: (y: number[]) => y[1],
  nearest: (y: number[], t: number) => (t < 0.5 ? y[1] : y[2]),
  linear: (y: number[], t: number) => y[1] + t * (y[2] - y[1]),
  cosine: (y: number[], t: number) => y[1] + ((1 - Math.cos(Math.PI * t)) / 2) * (y[2] - y[1]),
  cubic: hermite(1),
  spline: hermite(0.5),
};

/** Samples `input` along as many axes as there are grids of positions. */
export function interpolation(
  input: Grid,
  positions: readonly Grid[],
  method: keyof typeof CURVES,
  offGrid: number,
): Grid {
  const rank = positions.length;
  const sides = positions.map((_, axis) => sideOf(positions[0], axis));
  return tabulate(batched(sides, input, ...positions), (place): Complex => {
    const point = positions.map((grid) => valueAt(grid, place, rank)[0]);
    if (!point.every((at, axis) => at >= 0 && at <= sideOf(input, axis) - 1)) return real(offGrid);
    const along = (axis: number, where: number[], part: number): number => {
      if (axis === rank) return valueAt(input, where, rank)[part];
      const whole = Math.floor(point[axis]);
      const samples = [-1, 0, 1, 2].map((step) => {
        const at = Math.min(Math.max(whole + step, 0), sideOf(input, axis) - 1);
        return along(axis + 1, replaced(where, axis, at), part);
      });
      return CURVES[method](samples, point[axis] - whole);
    };
    return [along(0, place, 0), along(0, place, 1)];
  });
}
