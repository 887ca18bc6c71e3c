// The edge points of an image, sorted into square cells so that those along a circle are quick to gather.

import { range } from '../../../base/checks.js';
import { inSlices, type Sliced } from '../../../base/slices.js';
import type { Size } from '../../../shape/rectangle.js';
import { Grid } from './grid.js';

/** A number of each array for each edge point: its coordinates, its unit normal and its strength. */
export type EdgePoints = Readonly<Record<'xs' | 'ys' | 'normalXs' | 'normalYs' | 'strengths', Float32Array>>;

export interface Ring {
  readonly x: number;
  readonly y: number;
  readonly radius: number;
}

export class EdgeGrid extends Grid {
  /** The points of one cell after another. */
  readonly edges: EdgePoints;
  /** The index of each cell's first point, and then the number of points. */
  readonly #starts: Int32Array;
  /** Where a sample of each cell starts. It varies, so that a sample has no pattern. */
  readonly #phases: Int32Array;
  readonly #gathered: Int32Array;
  /** How many points have been looked at. */
  work = 0;

  constructor(area: Size, side: number, count: number) {
    super(area, side);
    const [xs, ys, normalXs, normalYs, strengths] = range(5).map(() => new Float32Array(count));
    this.edges = { xs, ys, normalXs, normalYs, strengths };
    this.#starts = new Int32Array(this.cellCount + 1);
    this.#phases = new Int32Array(this.cellCount);
    this.#gathered = new Int32Array(count + 1);
  }

  /** Takes the points, by a counting sort. Each has two numbers of `points` and of `normals`. */
  *fill(points: Float32Array, normals: Float32Array, strengths: Float32Array): Sliced {
    const [edges, starts, count] = [this.edges, this.#starts, this.edges.xs.length];
    const cellOf = (point: number): number => this.cellAt(points[2 * point], points[2 * point + 1]);
    yield* inSlices(count, (start, end) => {
      for (let point = start; point < end; point++) starts[cellOf(point)]++;
    });
    for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
    yield* inSlices(count, (start, end) => {
      for (let point = count - 1 - start; point >= count - end; point--) {
        const cell = cellOf(point);
        const at = --starts[cell];
        this.#phases[cell] = point;
        edges.xs[at] = points[2 * point];
        edges.ys[at] = points[2 * point + 1];
        edges.normalXs[at] = normals[2 * point];
        edges.normalYs[at] = normals[2 * point + 1];
        edges.strengths[at] = strengths[point];
      }
    });
  }

  /** Of every `stride`-th point, those within `band` of a circle whose normals are within `skew`, a sine, of its radius. */
  gather({ x, y, radius }: Ring, band: number, skew: number, stride: number): Int32Array {
    const { xs, ys, normalXs, normalYs } = this.edges;
    const starts = this.#starts;
    const gathered = this.#gathered;
    const inner = radius > band ? (radius - band) ** 2 : -1;
    const outer = (radius + band) ** 2;
    let count = 0;
    for (const cell of this.cellsAround(x, y, radius - band, radius + band)) {
      const end = starts[cell + 1];
      for (let at = starts[cell] + (this.#phases[cell] % stride); at < end; at += stride) {
        const dx = xs[at] - x;
        const dy = ys[at] - y;
        const square = dx * dx + dy * dy;
        const across = normalXs[at] * dy - normalYs[at] * dx;
        // A branch here could not be predicted.
        gathered[count] = at;
        count += +(across * across < skew * skew * square) & +(square > inner) & +(square < outer);
      }
    }
    this.work += 16 * count + 1000;
    return gathered.slice(0, count);
  }
}
