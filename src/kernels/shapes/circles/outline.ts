// A circle or a mild ellipse, and the robust least squares that move it onto edge points.

import { range } from '../../../base/checks.js';
import { solve } from '../../features/solve.js';
import type { EdgePoints } from './edge-grid.js';

/** How far from the fitted outline a point may be to count for its score. */
const TOLERANCE = { share: 0.012, pixels: 0.7 };
/** The greatest share by which an ellipse's axes differ from their mean. */
export const MOST_STRETCH = 0.16;
/** Edges count in full from this strength on. */
export const FULL_STRENGTH = 1.5;
/** Keeps a term that the points say nothing about as it is. */
const DAMPING = 0.01;

/** The points p for which (I − S) · (p − centre) has the length `radius`, where S is [[stretch, shear], [shear, −stretch]]. */
export class Outline {
  stretch = 0;
  shear = 0;
  /** It is fitted to one in so many of the edge points. */
  stride = 1;
  score = 0;
  inliers: number[] = [];

  constructor(
    public x: number,
    public y: number,
    public radius: number,
    readonly isEllipse: boolean,
  ) {}

  get tolerance(): number {
    return TOLERANCE.pixels + TOLERANCE.share * this.radius;
  }
}

/**
 * A number of each array for each point, with the ellipse made a circle: its direction from the centre, its distance
 * from the outline, the sine of its normal's angle to the radius, and 1 if the outside is the brighter side.
 */
type Measures = Readonly<Record<'cosines' | 'sines' | 'distances' | 'skews' | 'sides', Float64Array>>;

function createMeasures(capacity: number): Measures {
  const [cosines, sines, distances, skews, sides] = range(5).map(() => new Float64Array(capacity));
  return { cosines, sines, distances, skews, sides };
}

let measures: Measures | undefined;

/** Measures each of `near` against the outline. The next call overwrites the result. */
export function measure(outline: Outline, edges: EdgePoints, near: Int32Array): Measures {
  if (!measures || measures.sides.length < near.length) measures = createMeasures(2 * near.length);
  const { cosines, sines, distances, skews, sides } = measures;
  const { xs, ys, normalXs, normalYs } = edges;
  const { x, y, radius, stretch, shear } = outline;
  for (let index = 0; index < near.length; index++) {
    const point = near[index];
    const dx = xs[point] - x;
    const dy = ys[point] - y;
    const u = dx - stretch * dx - shear * dy;
    const v = dy + stretch * dy - shear * dx;
    const length = Math.sqrt(u * u + v * v) + 1e-9;
    const nx = normalXs[point] * (1 + stretch) + normalYs[point] * shear;
    const ny = normalYs[point] * (1 - stretch) + normalXs[point] * shear;
    const reciprocal = 1 / length;
    const cosine = u * reciprocal;
    const sine = v * reciprocal;
    const isBrighterOutside = +(nx * cosine + ny * sine > 0);
    cosines[index] = cosine;
    sines[index] = sine;
    distances[index] = length - radius;
    skews[index] = (nx * sine - ny * cosine) * (2 * isBrighterOutside - 1);
    sides[index] = isBrighterOutside;
  }
  return measures;
}

/** The lesser of two numbers, with no branch: for edge points, one could not be predicted. */
export const lesser = (a: number, b: number): number => (a + b - Math.abs(a - b)) / 2;

/** Tukey's weight of an error, as a share of the greatest that counts. */
function biweight(error: number): number {
  const rest = 1 - lesser(1, error * error);
  return rest * rest;
}

/** How an error changes with the radius, x, y, stretch and shear: a factor times one of 1, cos θ, sin θ, cos 2θ and sin 2θ. */
const DISTANCE_SLOPES = { terms: [0, 1, 2, 3, 4], factors: [1, 1, 1, 1, 1] };
const SKEW_SLOPES = { terms: [0, 2, 1, 4, 3], factors: [0, -1, 1, -2, 2] };

/**
 * One step of Gauss and Newton, in the radius, the centre and an ellipse's two terms. It lessens the points' distances,
 * or without a `band` the skews of their normals, which say nothing of the radius. Gives whether the outline is still sound.
 */
export function refine(
  outline: Outline,
  edges: EdgePoints,
  near: Int32Array,
  skew: number,
  band?: number,
): boolean {
  const { cosines, sines, distances, skews } = measure(outline, edges, near);
  const { strengths } = edges;
  const perSkew = 1 / skew;
  const perBand = 1 / (band ?? Infinity);
  const misfits = band ? distances : skews;
  // Every slope is a cosine or a sine of the point's angle or of twice that. So the normal equations need only the
  // weighted sums of those up to four times the angle, and of the errors times those up to twice it.
  let c0 = 0;
  let c1 = 0;
  let s1 = 0;
  let c2 = 0;
  let s2 = 0;
  let c3 = 0;
  let s3 = 0;
  let c4 = 0;
  let s4 = 0;
  let errorC0 = 0;
  let errorC1 = 0;
  let errorS1 = 0;
  let errorC2 = 0;
  let errorS2 = 0;
  const { isEllipse } = outline;
  for (let index = 0; index < near.length; index++) {
    const weight =
      biweight(skews[index] * perSkew) *
      biweight(distances[index] * perBand) *
      lesser(FULL_STRENGTH, strengths[near[index]]);
    const error = misfits[index];
    const twiceCosine = 2 * cosines[index];
    const cosine1 = weight * cosines[index];
    const sine1 = weight * sines[index];
    const cosine2 = twiceCosine * cosine1 - weight;
    const sine2 = twiceCosine * sine1;
    c0 += weight;
    c1 += cosine1;
    s1 += sine1;
    c2 += cosine2;
    s2 += sine2;
    errorC0 += error * weight;
    errorC1 += error * cosine1;
    errorS1 += error * sine1;
    if (!isEllipse) continue;
    const cosine3 = twiceCosine * cosine2 - cosine1;
    const sine3 = twiceCosine * sine2 - sine1;
    c3 += cosine3;
    s3 += sine3;
    c4 += twiceCosine * cosine3 - cosine2;
    s4 += twiceCosine * sine3 - sine2;
    errorC2 += error * cosine2;
    errorS2 += error * sine2;
  }
  // Twice the weighted sums of the products of each two terms.
  const products = [
    [2 * c0, 2 * c1, 2 * s1, 2 * c2, 2 * s2],
    [2 * c1, c0 + c2, s2, c1 + c3, s1 + s3],
    [2 * s1, s2, c0 - c2, s3 - s1, c1 - c3],
    [2 * c2, c1 + c3, s3 - s1, c0 + c4, s4],
    [2 * s2, s1 + s3, c1 - c3, s4, c0 - c4],
  ];
  const errors = [errorC0, errorC1, errorS1, errorC2, errorS2];
  const { terms, factors } = band ? DISTANCE_SLOPES : SKEW_SLOPES;
  const [matrix, vector, size] = [[] as number[], [] as number[], isEllipse ? 5 : 3];
  for (let row = 0; row < size; row++) {
    vector.push(factors[row] * errors[terms[row]] * (band ? 1 : outline.radius));
    for (let column = 0; column < size; column++)
      matrix.push(
        (factors[row] * factors[column] * products[terms[row]][terms[column]]) / 2 +
          (row === column ? DAMPING : 0),
      );
  }
  const step = solve(matrix, vector);
  if (!step) return false;
  const { radius } = outline;
  outline.radius += step[0];
  outline.x += step[1];
  outline.y += step[2];
  outline.stretch += (step[3] ?? 0) / radius;
  outline.shear += (step[4] ?? 0) / radius;
  return outline.radius > 0 && Math.hypot(outline.stretch, outline.shear) < 1.5 * MOST_STRETCH;
}
