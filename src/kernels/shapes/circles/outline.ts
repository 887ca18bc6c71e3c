// A circle or a mild ellipse, and the robust least squares that move it onto edge points.

import { solve } from '../../features/solve.js';

/** Edge points, each as two numbers of `points` and of `normals`, and one of `strengths`. */
export interface EdgePoints {
  readonly points: Float32Array;
  readonly normals: Float32Array;
  readonly strengths: Float32Array;
}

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
  /** Of the last point that was measured, with the ellipse made a circle: its direction from the centre, and its errors. */
  cosine = 0;
  sine = 0;
  distance = 0;
  skew = 0;
  isBrighterOutside = false;

  constructor(
    public x: number,
    public y: number,
    public radius: number,
    readonly isEllipse: boolean,
  ) {}

  get tolerance(): number {
    return TOLERANCE.pixels + TOLERANCE.share * this.radius;
  }

  measure({ points, normals }: EdgePoints, point: number): void {
    const { stretch, shear } = this;
    const dx = points[2 * point] - this.x;
    const dy = points[2 * point + 1] - this.y;
    const u = dx - stretch * dx - shear * dy;
    const v = dy + stretch * dy - shear * dx;
    const length = Math.sqrt(u * u + v * v) + 1e-9;
    const nx = normals[2 * point] * (1 + stretch) + normals[2 * point + 1] * shear;
    const ny = normals[2 * point + 1] * (1 - stretch) + normals[2 * point] * shear;
    const cosine = u / length;
    const sine = v / length;
    this.cosine = cosine;
    this.sine = sine;
    this.distance = length - this.radius;
    this.isBrighterOutside = nx * cosine + ny * sine > 0;
    this.skew = (nx * sine - ny * cosine) * (this.isBrighterOutside ? 1 : -1);
  }
}

/** Tukey's weight of an error, as a share of the greatest that counts. */
const biweight = (error: number): number => (error * error < 1 ? (1 - error * error) ** 2 : 0);

/**
 * One step of Gauss and Newton, in the radius, the centre and an ellipse's two terms. It lessens the points' distances,
 * or without a `band` the skews of their normals, which say nothing of the radius. Gives whether the outline is still sound.
 */
export function refine(
  outline: Outline,
  edges: EdgePoints,
  near: readonly number[],
  skew: number,
  band?: number,
): boolean {
  const size = outline.isEllipse ? 5 : 3;
  const [matrix, vector] = [new Array<number>(size * size).fill(0), new Array<number>(size).fill(0)];
  const slopes = [0, 0, 0, 0, 0];
  for (const point of near) {
    outline.measure(edges, point);
    const weight =
      biweight(outline.skew / skew) *
      (band ? biweight(outline.distance / band) : 1) *
      Math.min(FULL_STRENGTH, edges.strengths[point]);
    if (weight === 0) continue;
    const { cosine, sine } = outline;
    const cosine2 = cosine * cosine - sine * sine;
    const sine2 = 2 * cosine * sine;
    slopes[0] = band ? 1 : 0;
    slopes[1] = band ? cosine : -sine;
    slopes[2] = band ? sine : cosine;
    slopes[3] = band ? cosine2 : -2 * sine2;
    slopes[4] = band ? sine2 : 2 * cosine2;
    const error = band ? outline.distance : outline.skew * outline.radius;
    for (let row = 0; row < size; row++) {
      const weighted = weight * slopes[row];
      vector[row] += weighted * error;
      for (let column = 0; column <= row; column++) matrix[row * size + column] += weighted * slopes[column];
    }
  }
  for (let row = 0; row < size; row++) {
    matrix[row * size + row] += DAMPING;
    for (let column = 0; column < row; column++) matrix[column * size + row] = matrix[row * size + column];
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
