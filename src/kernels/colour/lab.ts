// Between sRGB and CIE L*a*b*, with the white of D65. RGB is from 0 to 1, and L from 0 to 100.

import { range } from '../../base/checks.js';
import { type Expression, sum } from '../../compiler/expression.js';

const WHITE = [0.950456, 1, 1.088754];
const RGB_TO_XYZ = [
  [0.412453, 0.35758, 0.180423],
  [0.212671, 0.71516, 0.072169],
  [0.019334, 0.119193, 0.950227],
];
const XYZ_TO_RGB = [
  [3.240479, -1.53715, -0.498535],
  [-0.969256, 1.875991, 0.041556],
  [0.055648, -0.204043, 1.057311],
];
/** Where the cube root of L*a*b* gives way to a line, as a root. */
const KNEE = 6 / 29;
/** The same for the curve of sRGB, in linear light. */
const LINEAR_KNEE = 0.0031308;

/** `value` to the power of `exponent`, for a value from `least` to 1. */
export type Power = (value: Expression, exponent: number, least: number) => Expression;

export const exactPower: Power = (value, exponent) =>
  exponent === 1 / 3 ? value.cbrt() : value.pow(exponent);

const DEGREE = 4;

/** Good to about 1e-4, and so for bytes: a polynomial in a root of the value, through the Chebyshev points of its range. */
export const roughPower: Power = (value, exponent, least) => {
  // A range that comes near 0 bends more, and needs the fourth root.
  const degreeOfRoot = least > 0.05 ? 2 : 4;
  const start = least ** (1 / degreeOfRoot);
  const points = range(DEGREE + 1).map(
    (index) => start + ((1 - start) * (1 + Math.cos((Math.PI * (index + 0.5)) / (DEGREE + 1)))) / 2,
  );
  // Newton's divided differences, and then his form multiplied out, with the highest power first.
  const differences = points.map((point) => point ** (degreeOfRoot * exponent));
  for (let order = 1; order <= DEGREE; order++)
    for (let at = DEGREE; at >= order; at--)
      differences[at] = (differences[at] - differences[at - 1]) / (points[at] - points[at - order]);
  const coefficients: number[] = [];
  for (let at = DEGREE; at >= 0; at--) {
    coefficients.push(differences[at]);
    for (let index = coefficients.length - 1; index > 0; index--)
      coefficients[index] -= coefficients[index - 1] * points[at];
  }
  const [first, second, ...rest] = coefficients;
  const root = degreeOfRoot === 2 ? value.sqrt() : value.sqrt().sqrt();
  return rest.reduce((result, coefficient) => result.mul(root).add(coefficient), root.mul(first).add(second));
};

const times = (matrix: readonly number[][], values: readonly Expression[]): Expression[] =>
  matrix.map((row) => sum(values.map((value, index) => value.mul(row[index]))));

export function toLab(rgb: readonly Expression[], power: Power): Expression[] {
  const linear = rgb.map((value) => {
    const base = value.mul(1 / 1.055).add(0.055 / 1.055);
    return value.gt(0.04045).select(base.mul(base).mul(power(base, 0.4, 0.09)), value.mul(1 / 12.92));
  });
  const relative = RGB_TO_XYZ.map((row, index) => row.map((weight) => weight / WHITE[index]));
  const [x, y, z] = times(relative, linear).map((value) =>
    value.gt(KNEE ** 3).select(power(value, 1 / 3, KNEE ** 3), value.mul(1 / (3 * KNEE ** 2)).add(4 / 29)),
  );
  return [y.mul(116).sub(16), x.sub(y).mul(500), y.sub(z).mul(200)];
}

/** A colour that sRGB does not have is clipped. */
export function fromLab([lightness, a, b]: readonly Expression[], power: Power): Expression[] {
  const y = lightness.add(16).mul(1 / 116);
  const relative = [y.add(a.mul(1 / 500)), y, y.sub(b.mul(1 / 200))].map((root) =>
    root.gt(KNEE).select(root.pow(3), root.sub(4 / 29).mul(3 * KNEE ** 2)),
  );
  const matrix = XYZ_TO_RGB.map((row) => row.map((weight, index) => weight * WHITE[index]));
  return times(matrix, relative).map((value) => {
    const light = value.lt(1).select(
      power(value, 1 / 2.4, LINEAR_KNEE)
        .mul(1.055)
        .sub(0.055),
      1,
    );
    return value.gt(LINEAR_KNEE).select(light, value.gt(0).select(value.mul(12.92), 0));
  });
}
