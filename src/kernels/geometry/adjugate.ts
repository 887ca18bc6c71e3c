// The adjugate of a 3×3 matrix: its inverse times its determinant, which as a perspective transform is its inverse.

/** Both have nine numbers, row by row. */
export const adjugate = ([a, b, c, d, e, f, g, h, i]: readonly number[]): number[] => [
  e * i - f * h,
  c * h - b * i,
  b * f - c * e,
  f * g - d * i,
  a * i - c * g,
  c * d - a * f,
  d * h - e * g,
  b * g - a * h,
  a * e - b * d,
];
