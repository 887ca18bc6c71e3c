// The ellipse that fits a set of points, by least squares on the equation of a conic.
import type { Point, Size } from '../../../shape/rectangle.js';
import { solve } from '../../features/solve.js';
import { type Points, pointsOf } from './arguments.js';
import { spreadOf } from './fit-line.js';
import { minAreaRect, type RotatedRectangle, rotatedRectangle } from './min-area-rect.js';
import { DEGREES } from './vectors.js';

/** a · x² + b · x · y + c · y² = 1, with x and y taken from `center`. */
interface Conic {
  readonly center: Point;
  readonly form: readonly number[];
}

type Column = readonly number[];

const dotOf = (a: Column, b: Column): number => a.reduce((sum, value, index) => sum + value * b[index], 0);
const crossOf = (a: Column, b: Column): number[] =>
  a.map((_, index) => a[(index + 1) % 3] * b[(index + 2) % 3] - a[(index + 2) % 3] * b[(index + 1) % 3]);

/** The weights with which `columns` best add up to `target`. Of several such, the smallest. */
function leastSquares(columns: readonly Column[], target: Column): number[] {
  const ridge = 1e-13 * target.length;
  const matrix = columns.flatMap((a) => columns.map((b) => dotOf(a, b) + (a === b ? ridge : 0)));
  const vector = columns.map((column) => dotOf(column, target));
  return solve(matrix, vector) ?? vector.fill(NaN);
}

const quadraticTerms = (points: readonly Point[], center: Point): Column[] => [
  points.map(({ x }) => (x - center.x) ** 2),
  points.map(({ x, y }) => (x - center.x) * (y - center.y)),
  points.map(({ y }) => (y - center.y) ** 2),
];
const linearTerms = (points: readonly Point[]): Column[] => [
  points.map(({ x }) => x),
  points.map(({ y }) => y),
];

function centerOf([a, b, c, d, e]: Column): Point {
  const determinant = 4 * a * c - b * b;
  return { x: (b * e - 2 * c * d) / determinant, y: (b * d - 2 * a * e) / determinant };
}

/** Fits a conic to find the centre, and then another about that centre. */
function fitInTwoSteps(points: readonly Point[]): Conic {
  const ones = points.map(() => 1);
  const center = centerOf(
    leastSquares([...quadraticTerms(points, { x: 0, y: 0 }), ...linearTerms(points)], ones),
  );
  return { center, form: leastSquares(quadraticTerms(points, center), ones) };
}

/** The method of Fitzgibbon, Pilu and Fisher, in the form of Halíř and Flusser. It cannot give a hyperbola. */
function fitDirectly(points: readonly Point[]): Conic {
  const quadratic = quadraticTerms(points, { x: 0, y: 0 });
  const linear = [...linearTerms(points), points.map(() => 1)];
  const weights = quadratic.map((column) => leastSquares(linear, column));
  const scatter = quadratic.map((a) =>
    quadratic.map(
      (b, column) =>
        dotOf(a, b) -
        dotOf(
          weights[column],
          linear.map((each) => dotOf(each, a)),
        ),
    ),
  );
  // The form is the null vector of scatter − λ · (the matrix of 4ac − b²), at the one λ that is not negative.
  const shifted = (lambda: number): Column[] =>
    scatter.map((row, at) => row.with(2 - at, row[2 - at] + (at === 1 ? lambda : -2 * lambda)));
  let [low, high] = [0, (scatter[0][0] + 2 * scatter[0][2] + scatter[2][2]) / 4];
  for (let step = 0; step < 60; step++) {
    const [first, second, third] = shifted((low + high) / 2);
    if (dotOf(first, crossOf(second, third)) > 0) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  const [form] = shifted(high)
    .map((row, at, rows) => crossOf(row, rows[(at + 1) % 3]))
    .sort((a, b) => dotOf(b, b) - dotOf(a, a));
  const [d, e, f] = linear.map(
    (_, term) =>
      -dotOf(
        form,
        weights.map((each) => each[term]),
      ),
  );
  const center = centerOf([...form, d, e]);
  const level = -f - (d * center.x + e * center.y) / 2;
  return { center, form: form.map((value) => value / level) };
}

function withShortWidth(center: Point, { width, height }: Size, turn: number): RotatedRectangle {
  const angle = (turn + (width > height ? 2.5 : 2) * Math.PI + 1e-9) % Math.PI;
  const size = { width: Math.min(width, height), height: Math.max(width, height) };
  const radians = angle < 2e-9 ? 0 : angle - 1e-9;
  return rotatedRectangle(center, size, { x: Math.cos(radians), y: Math.sin(radians) });
}

/**
 * The ellipse that fits five or more points, as the rectangle round it. Its width is the shorter axis, and its angle is
 * from 0 up to 180. Where none fits, as on a line, it is the one inside their `minAreaRect`.
 */
export function fitEllipse(list: Points): RotatedRectangle {
  const given = pointsOf(list, 'fitEllipse', 5);
  const { point: mean, major, minor } = spreadOf(given);
  const scale = Math.sqrt(major);
  const points = given.map(({ x, y }) => ({ x: (x - mean.x) / scale, y: (y - mean.y) / scale }));
  const methods = given.length === 5 ? [fitDirectly] : [fitInTwoSteps, fitDirectly];
  for (const method of minor > 1e-12 * major ? methods : []) {
    const { center, form } = method(points);
    const [a, b, c] = form;
    const gap = Math.hypot(b, a - c);
    const [width, height] = [gap, -gap].map((part) => scale * Math.sqrt(8 / Math.abs(a + c + part)));
    if (Math.max(width, height) < 1e3 * scale)
      return withShortWidth(
        { x: mean.x + center.x * scale, y: mean.y + center.y * scale },
        { width, height },
        Math.atan2(b, a - c) / 2,
      );
  }
  const { center, size, angle } = minAreaRect(given);
  return withShortWidth(center, size, angle / DEGREES);
}
