// Between sRGB and CIE L*a*b*, with the white of D65. RGB is from 0 to 1, and L from 0 to 100.

import { range } from '../../base/checks.js';
import { type Expression, sum } from '../../compiler/expression.js';
import type { Sampler } from '../../nodes/sampler.js';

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

/** The matrices between linear light and X, Y and Z as shares of the white's. */
const toRelative = (): number[][] =>
  RGB_TO_XYZ.map((row, index) => row.map((weight) => weight / WHITE[index]));
const fromRelative = (): number[][] =>
  XYZ_TO_RGB.map((row) => row.map((weight, index) => weight * WHITE[index]));

const times = (matrix: readonly number[][], values: readonly Expression[]): Expression[] =>
  matrix.map((row) => sum(values.map((value, index) => value.mul(row[index]))));

export function toLab(rgb: readonly Expression[]): Expression[] {
  const linear = rgb.map((value) => {
    const base = value.mul(1 / 1.055).add(0.055 / 1.055);
    return value.gt(0.04045).select(base.mul(base).mul(base.pow(0.4)), value.mul(1 / 12.92));
  });
  const [x, y, z] = times(toRelative(), linear).map((value) =>
    value.gt(KNEE ** 3).select(value.cbrt(), value.mul(1 / (3 * KNEE ** 2)).add(4 / 29)),
  );
  return [y.mul(116).sub(16), x.sub(y).mul(500), y.sub(z).mul(200)];
}

/** Linear red, green and blue, with `white` for 1. They are not clipped. */
function linearOf([lightness, a, b]: readonly Expression[], white: number): Expression[] {
  const y = lightness.add(16).mul(1 / 116);
  const relative = [y.add(a.mul(1 / 500)), y, y.sub(b.mul(1 / 200))].map((root) =>
    root.gt(KNEE).select(root.pow(3), root.sub(4 / 29).mul(3 * KNEE ** 2)),
  );
  return times(
    fromRelative().map((row) => row.map((weight) => weight * white)),
    relative,
  );
}

/** A colour that sRGB does not have is clipped. */
export const fromLab = (lab: readonly Expression[]): Expression[] =>
  linearOf(lab, 1).map((value) => {
    const light = value.lt(1).select(
      value
        .pow(1 / 2.4)
        .mul(1.055)
        .sub(0.055),
      1,
    );
    return value.gt(LINEAR_KNEE).select(light, value.gt(0).select(value.mul(12.92), 0));
  });

/** L*, a* and b* from the integers of an image whose white is `white`. */
export const unscaled = ([lightness, ...colors]: readonly Expression[], white: number): Expression[] => [
  lightness.mul(100 / white),
  ...colors.map((value) => value.mul(255 / white).sub(128)),
];

/** What stands for 1 in 15 bits, with a margin for rounding, and in the 14 bits that index a table. */
const ONE = 32_760;
const STEPS = ONE / 2;

/** Linear light for each byte of sRGB, and after that the root, less 4/29, for each step of X, Y or Z. */
function curvesToLab(): Int16Array {
  const linear = (value: number): number =>
    value > 0.04045 ? ((value + 0.055) / 1.055) ** 2.4 : value / 12.92;
  const root = (value: number): number =>
    value > KNEE ** 3 ? Math.cbrt(value) - 4 / 29 : value / (3 * KNEE ** 2);
  // A step stands for two values of 15 bits, and has the root of their mean.
  return Int16Array.from(range(256 + STEPS + 1), (index) =>
    Math.round(ONE * (index < 256 ? linear(index / 255) : root((index - 256 + 0.25) / STEPS))),
  );
}

/** The byte of sRGB for each step of linear light. */
const curveFromLab = (): Uint8Array =>
  Uint8Array.from(range(STEPS + 1), (index) => {
    const value = index / STEPS;
    return Math.round(255 * (value > LINEAR_KNEE ? 1.055 * value ** (1 / 2.4) - 0.055 : 12.92 * value));
  });

const tables: { to?: Int16Array | Uint8Array; from?: Int16Array | Uint8Array } = {};

/** The table for `bytesToLab` or `bytesFromLab`, which is made when it is first needed. */
export function labTable(way: 'to' | 'from'): Int16Array | Uint8Array {
  tables[way] ??= way === 'to' ? curvesToLab() : curveFromLab();
  return tables[way];
}

/** The bytes of L*a*b* from those of sRGB, wholly in integers. */
export function bytesToLab(rgb: readonly Expression[], table: Sampler): Expression[] {
  const scaled = (value: Expression, factor: number, bits: number): Expression =>
    value
      .mul(Math.round(factor * 2 ** bits))
      .add(2 ** (bits - 1))
      .shr(bits);
  const linear = rgb.map((value) => table.lookup(value));
  const [x, y, z] = toRelative().map((row) => {
    const relative = sum(linear.map((value, index) => scaled(value, row[index], 15)));
    return table.lookup(relative.wrap('U16').shr(1).add(256));
  });
  const color = (difference: Expression, factor: number): Expression =>
    scaled(difference.wrap('S16'), factor / ONE, 21).add(128);
  return [scaled(y, (116 * 2.55) / ONE, 21), color(x.sub(y), 500), color(y.sub(z), 200)];
}

export const bytesFromLab = (lab: readonly Expression[], table: Sampler): Expression[] =>
  linearOf(unscaled(lab, 255), STEPS).map((value) => table.lookup(value.roundTo('U16')));
