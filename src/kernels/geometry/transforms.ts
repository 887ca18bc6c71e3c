// Plain functions that make, invert and apply the transforms that `warp` takes.

import * as z from 'zod';
import {
  check,
  finiteNumber,
  howToRead,
  isList,
  oneOf,
  range,
  show,
  wholeNumber,
} from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { Point, Size } from '../../shape/rectangle.js';
import { adjugate } from './adjugate.js';
import { FITS, type Fit, fitInto } from './fit.js';

/** Two or three rows of three, which take the column (x, y, 1) of the input to the output. Whole numbers are the centres of pixels. */
export type Transform = number[][];

/** A transform as rows, or as the 6 or 9 values that a matrix reads as. */
export type TransformValues = readonly ArrayLike<number>[] | ArrayLike<number>;

/** `{ x, y }` or `[x, y]`. */
export type PointValue = Point | ArrayLike<number>;

function refuse(message: string): never {
  throw new VxError('VX_ERROR_INVALID_VALUE', message);
}

function toPoint(value: unknown, what: () => string): Point {
  const { x, y } = (
    isList(value) && value.length === 2 ? { x: value[0], y: value[1] } : Object(value)
  ) as Point;
  if (Number.isFinite(x) && Number.isFinite(y)) return { x, y };
  return refuse(`${what()} is ${show(value)}, but must be { x, y } of finite numbers.`);
}

function toPoints(values: unknown, what: string): Point[] {
  if (!Array.isArray(values))
    refuse(`${what} is ${show(values)}, but must be a list of { x, y }.${howToRead(values)}`);
  return Array.from(values, (value, index) => toPoint(value, () => `${what}: point ${index}`));
}

/** The rows of a transform, checked and copied. */
export function toTransform(values: unknown, what: string): Transform {
  const given: unknown[] = isList(values) && values.length <= 9 ? Array.from(values) : [];
  const flat = given.every((row) => isList(row) && row.length === 3)
    ? given.flatMap((row) => Array.from(row as ArrayLike<unknown>))
    : given;
  if (flat.length !== 6 && flat.length !== 9)
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      `${what} is ${show(values)}, but must be 2 or 3 rows of 3 numbers.${howToRead(values)}`,
    );
  const wrong = flat.findIndex((value) => !Number.isFinite(value));
  if (wrong >= 0) refuse(`${what} holds ${show(flat[wrong])}, but its numbers must be finite.`);
  return range(flat.length / 3).map((row) => flat.slice(3 * row, 3 * row + 3) as number[]);
}

const squared = (rows: Transform): Transform => (rows.length === 3 ? rows : [...rows, [0, 0, 1]]);

/** The two products whose difference is a cofactor. */
function cofactorTerms(rows: Transform, row: number, column: number): number[] {
  const at = (down: number, across: number): number => rows[(row + down) % 3][(column + across) % 3];
  return [at(1, 1) * at(2, 2), -at(1, 2) * at(2, 1)];
}

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

function adjugateOf(rows: Transform): Transform {
  const values = adjugate(rows.flat());
  return range(3).map((row) => values.slice(3 * row, 3 * row + 3));
}

const product = (a: Transform, b: Transform): Transform =>
  a.map((row) => range(3).map((column) => total(row.map((value, at) => value * b[at][column]))));

/** The same mapping with 1 as its last number, or as its largest if the last is 0. */
function normalised(rows: Transform): Transform {
  const unit = rows[2][2] || Math.max(...rows.flat().map(Math.abs));
  return rows.map((row) => row.map((value) => value / unit + 0));
}

/** The inverse of checked rows. A determinant within `precision` of the size of its terms is rounding error, and so 0. */
export function inverseOf(transform: Transform, what: string, precision = 1e-13): Transform {
  const rows = squared(transform);
  const terms = range(3).flatMap((at) => cofactorTerms(rows, 0, at).map((term) => term * rows[0][at]));
  const inverse = normalised(adjugateOf(rows)).slice(0, transform.length);
  if (
    Math.abs(total(terms)) > precision * total(terms.map(Math.abs)) &&
    inverse.flat().every(Number.isFinite)
  )
    return inverse;
  return refuse(
    `${what} is singular: it takes the whole image to a line or a point, and has no inverse. Check for a scale of 0, or rows that are multiples of each other.`,
  );
}

/** The transform that undoes `transform`, with as many rows. It throws if that is singular. */
export function invertTransform(transform: TransformValues): Transform {
  const what = 'The transform of invertTransform';
  return inverseOf(toTransform(transform, what), what);
}

/** Where `transform` takes each point. One that a perspective takes to the horizon is not finite. */
export function transformPoints(transform: TransformValues, points: readonly PointValue[]): Point[];
export function transformPoints(points: readonly PointValue[], transform: TransformValues): Point[];
export function transformPoints(first: unknown, second: unknown): Point[] {
  const isPoints = (list: unknown): boolean =>
    Array.isArray(list) && (list.length === 0 || (typeof list[0] === 'object' && list[0]?.length !== 3));
  const [transform, points] = isPoints(first) && !isPoints(second) ? [second, first] : [first, second];
  const rows = squared(toTransform(transform, 'The transform of transformPoints'));
  return toPoints(points, 'The list of transformPoints').map(({ x, y }) => {
    const [u, v, w] = rows.map(([a, b, c]) => a * x + b * y + c);
    return { x: u / w, y: v / w };
  });
}

/** A triangle that is thinner than this, for its length, is a line but for the rounding of F32 coordinates. */
const THINNEST = 1e-6;

function isLine([a, b, c]: readonly Point[]): boolean {
  const longest = Math.max(
    ...[
      [a, b],
      [b, c],
      [c, a],
    ].map(([p, q]) => Math.hypot(p.x - q.x, p.y - q.y)),
  );
  return Math.abs((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)) <= THINNEST * longest ** 2;
}

/** `count` points, of which no three lie on a line. */
function toCorners(values: unknown, count: number, what: string): Point[] {
  const points = toPoints(values, what);
  if (points.length !== count) {
    const hint = points.length > 4 ? ' The node homography fits a transform to more.' : '';
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      `${what} has ${points.length} points, but needs ${count}.${hint}`,
    );
  }
  const triangles = count === 3 ? [points] : range(count).map((at) => points.toSpliced(at, 1));
  const line = triangles.find(isLine)?.map(({ x, y }) => `(${x}, ${y})`);
  if (!line) return points;
  return refuse(
    `${what} has three points on a line, ${line.join(', ')}, so they define no transform. Choose points that span an area.`,
  );
}

/** The transform that takes the three axes to the first three points, and (1, 1, 1) to the fourth if there is one. */
function fromAxes(points: readonly Point[]): Transform {
  const rows = [points.map(({ x }) => x), points.map(({ y }) => y), points.map(() => 1)];
  const corners = rows.map((row) => row.slice(0, 3));
  if (points.length === 3) return corners;
  const weights = adjugateOf(corners).map((row) => total(row.map((value, at) => value * rows[at][3])));
  return corners.map((row) => row.map((value, at) => value * weights[at]));
}

const translation = (x: number, y: number): Transform =>
  squared([
    [1, 0, x],
    [0, 1, y],
  ]);

function between(from: unknown, to: unknown, count: number, name: string): Transform {
  const sides = Object.entries({ from, to }).map(([side, values]) =>
    toCorners(values, count, `'${side}' of ${name}`),
  );
  // Measuring from the first point keeps the precision of points far from the origin.
  const [first, second] = sides.map((points) =>
    fromAxes(points.map(({ x, y }) => ({ x: x - points[0].x, y: y - points[0].y }))),
  );
  const [[source], [target]] = sides;
  const steps = [
    translation(target.x, target.y),
    second,
    adjugateOf(first),
    translation(-source.x, -source.y),
  ];
  return normalised(steps.reduce(product));
}

/** The 3 rows that take four points to four others. It throws if three of either lie on a line. */
export const perspectiveTransform = (from: readonly PointValue[], to: readonly PointValue[]): Transform =>
  between(from, to, 4, 'perspectiveTransform');

/** The 2 rows that take three points to three others. It throws if either three lie on a line. */
export const affineTransform = (from: readonly PointValue[], to: readonly PointValue[]): Transform =>
  between(from, to, 3, 'affineTransform').slice(0, 2);

/** The cosine and the sine, exact at quarter turns. */
export function directionOf(degrees: number): number[] {
  const values = [Math.cos, Math.sin].map((of) => of(((degrees % 360) * Math.PI) / 180));
  return degrees % 90 === 0 ? values.map((value) => Math.round(value) + 0) : values;
}

/** What `rotationTransform` takes. */
export interface Rotation {
  /** The point that stays where it is: by default (0, 0). That of a whole image is ((width − 1) / 2, (height − 1) / 2). */
  readonly center?: PointValue;
  /** Clockwise as the image is seen, as for `rotate`. OpenCV's `getRotationMatrix2D` rotates anticlockwise. */
  readonly degrees: number;
  /** By default 1. */
  readonly scale?: number;
}

/** The 2 rows that rotate and scale about a point. */
export function rotationTransform(rotation: Rotation): Transform {
  const what = 'The argument of rotationTransform';
  const schema = z.strictObject(
    { center: z.unknown().optional(), degrees: finiteNumber(), scale: finiteNumber().optional() },
    { error: '{ center, degrees, scale }' },
  );
  const { center = [0, 0], degrees, scale = 1 } = check(schema, rotation, what, 'VX_ERROR_INVALID_VALUE');
  if (scale === 0) refuse(`${what}: a scale of 0 makes a singular transform. Give another, such as 1.`);
  const { x, y } = toPoint(center, () => `${what}: center`);
  const [cos, sin] = directionOf(degrees).map((value) => value * scale);
  return [
    [cos, 0 - sin, x - cos * x + sin * y],
    [sin, cos, y - sin * x - cos * y],
  ];
}

/**
 * The 2 rows that take a pixel of an image to where `resize` and `toTensor` put it. Invert it to map a model's results back.
 * It moves the centres of pixels: for the edges of a box, subtract 0.5 before and add it after.
 */
export function fitTransform(fromSize: Size, toSize: Partial<Size>, fit: Fit = 'stretch'): Transform {
  const side = wholeNumber(1, LIMITS.imageSide);
  const size = z.object({ width: side, height: side }, { error: '{ width, height }' });
  const wanted = check(size.partial(), toSize, 'The second size of fitTransform');
  if (wanted.width === undefined && wanted.height === undefined)
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      'The second size of fitTransform needs a width, a height or both.',
    );
  const { source, target } = fitInto(
    check(size, fromSize, 'The first size of fitTransform'),
    wanted,
    check(oneOf(FITS), fit, 'The fit of fitTransform', 'VX_ERROR_INVALID_VALUE'),
  );
  const [across, down] = [target.width / source.width, target.height / source.height];
  return [
    [across, 0, target.x + (0.5 - source.x) * across - 0.5],
    [0, down, target.y + (0.5 - source.y) * down - 0.5],
  ];
}
