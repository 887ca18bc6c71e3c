// Projects 3-D plots, and draws their walls and axes.
import type { Axis, TraceChart, Viewpoint } from '../chart.js';
import { type Box, INK, polyline, type Shape, shorten, text, textWidth } from '../shapes.js';
import { legend, noData } from './frame.js';
import { type Scale, scaleOf, ticksOf } from './scales.js';
import { hasPoints, traceShapes } from './traces.js';

type Vector = readonly number[];

/** Half of each side of the box that holds the data. */
const HALVES = [1, 1, 0.72];
const AXES = [0, 1, 2];

const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** Where two axes meet, their last numbers would run together. The earlier one stays. */
function withoutClashes(shapes: readonly Shape[]): Shape[] {
  const clash = (a: Shape, b: Shape): boolean =>
    a.kind === 'text' &&
    b.kind === 'text' &&
    a.color === INK.faint &&
    b.color === INK.faint &&
    Math.abs(a.y - b.y) < 11 &&
    Math.abs(a.x - b.x) < textWidth(a.text + b.text, 11) / 2 + 4;
  const kept: Shape[] = [];
  for (const shape of shapes) if (!kept.some((other) => clash(shape, other))) kept.push(shape);
  return kept;
}

/** Three axes, seen without perspective. Its shapes and coordinates are relative to the corner of its box. */
export class Space {
  readonly #axes: readonly Axis[];
  readonly #scales: Scale[];
  /** The directions, in the data's box, of the screen's right and down, and of the viewer. */
  readonly #basis: Vector[];
  readonly #centre: Vector;
  readonly #zoom: number;

  constructor(axes: readonly Axis[], { azimuth, elevation }: Viewpoint, { width, height }: Box) {
    const [turn, tilt] = [azimuth, elevation].map((degrees) => (degrees * Math.PI) / 180);
    const [sin, cos, rise, flat] = [Math.sin(turn), Math.cos(turn), Math.sin(tilt), Math.cos(tilt)];
    this.#axes = axes;
    this.#scales = axes.map((axis, index) => scaleOf(axis, [-HALVES[index], HALVES[index]], 0.02));
    this.#basis = [
      [cos, sin, 0],
      [sin * rise, -cos * rise, -flat],
      [sin * flat, -cos * flat, rise],
    ];
    // The size does not depend on the azimuth, so that the plot holds still as it is rotated.
    const tall = Math.SQRT2 * Math.abs(rise) + HALVES[2] * flat;
    this.#zoom = Math.max(1, Math.min((width - 100) / (2 * Math.SQRT2), (height - 36) / (2 * tall)));
    this.#centre = [width / 2 + 14, height / 2 - 14, 0];
  }

  /** The x and y on the screen, and the nearness, of each point. One outside the axes is left out, or with `clamps` moved in. */
  project(columns: readonly Float64Array[], clamps = false): Float64Array[] {
    const [xs, ys, zs] = columns.map((column, axis) => {
      const [scale, half] = [this.#scales[axis], HALVES[axis] + 1e-9];
      return column.map((value) => {
        const at = Number.isFinite(value) ? scale(value) : NaN;
        return Math.abs(at) <= half ? at : clamps ? Math.sign(at) * half : NaN;
      });
    });
    return this.#basis.map(([a, b, c], row) =>
      xs.map((x, index) => this.#centre[row] + this.#zoom * (a * x + b * ys[index] + c * zs[index])),
    );
  }

  /** The three far walls with their grids, and the ticks and labels. */
  get shapes(): Shape[] {
    const far = AXES.map((axis) => (this.#basis[2][axis] > 0 ? -1 : 1) * HALVES[axis]);
    const walls: string[] = [];
    const grid: string[] = [];
    for (const wall of AXES) {
      const [u, v] = AXES.filter((axis) => axis !== wall);
      const at = (a: number, b: number): Vector => this.#toScreen(far.with(u, a).with(v, b));
      const [p, q] = [HALVES[u], HALVES[v]];
      walls.push(`${polyline([at(-p, -q), at(p, -q), at(p, q), at(-p, q)])}Z`);
      for (const tick of this.#ticks(u)) grid.push(polyline([at(tick.at, -q), at(tick.at, q)]));
      for (const tick of this.#ticks(v)) grid.push(polyline([at(-p, tick.at), at(p, tick.at)]));
    }
    return [
      ...walls.map((path): Shape => ({ kind: 'path', path, fill: '#f6f7f9', stroke: '#cfd5dd' })),
      { kind: 'path', path: grid.join(''), stroke: '#dfe3e9' },
      ...withoutClashes(AXES.flatMap((axis) => this.#labels(axis, far))),
    ];
  }

  #toScreen(point: Vector): Vector {
    return [0, 1].map((row) => this.#centre[row] + this.#zoom * dot(this.#basis[row], point));
  }

  #length(axis: number): number {
    return 2 * HALVES[axis] * this.#zoom * Math.hypot(this.#basis[0][axis], this.#basis[1][axis]);
  }

  #ticks(axis: number): ReturnType<typeof ticksOf> {
    return ticksOf(this.#scales[axis], this.#length(axis) / 48);
  }

  /** Along a near edge of the floor, or for z along the leftmost upright. */
  #labels(axis: number, far: Vector): Shape[] {
    if (this.#length(axis) < 40) return [];
    const [right] = this.#basis;
    const edge = axis === 2 ? right.map((part) => (part > 0 ? -1 : 1)) : [-far[0], -far[1], -HALVES[2]];
    if (axis < 2 && far[2] > 0) edge[1 - axis] *= -1;
    const along = (at: number): Vector => this.#toScreen(edge.with(axis, at));
    const [start, middle, end] = [along(-HALVES[axis]), along(0), along(HALVES[axis])];
    const normal = [end[1] - start[1], start[0] - end[0]].map((part) => part / this.#length(axis));
    const side = Math.sign(
      normal[0] * (middle[0] - this.#centre[0]) + normal[1] * (middle[1] - this.#centre[1]),
    );
    const [outX, outY] = normal.map((part) => part * side);
    const beside = ([x, y]: Vector, gap: number, width: number): [number, number] => [
      x + outX * (gap + width / 2),
      y + outY * (gap + 5),
    ];
    const ticks = this.#ticks(axis);
    const widest = Math.max(0, ...ticks.map(({ label }) => textWidth(label, 11)));
    const name = shorten(this.#axes[axis].label ?? '', axis === 2 ? this.#length(axis) : 110);
    const isUpright = axis === 2 && name.length > 2;
    const nameAt = beside(
      middle,
      14 + Math.abs(outX) * widest + Math.abs(outY) * 12,
      isUpright ? 10 : textWidth(name),
    );
    return [
      { kind: 'path', path: polyline([start, end]), stroke: INK.axis },
      ...ticks.map(({ at, label }) =>
        text(label, ...beside(along(at), 7, textWidth(label, 11)), { size: 11, color: INK.faint }),
      ),
      text(name, ...nameAt, { isUpright }),
    ];
  }
}

export function renderSpaceTraces({ axes, traces }: TraceChart, box: Box, viewpoint: Viewpoint): Shape[] {
  const { shapes, rest } = legend(traces, box);
  const space = new Space(axes, viewpoint, rest);
  const marks = traces.flatMap((trace) => {
    const [xs, ys] = space.project(trace.columns);
    return traceShapes(trace, xs, ys, rest);
  });
  shapes.push({ kind: 'group', shapes: [...space.shapes, ...marks], box: rest, scale: 1 });
  return traces.some(({ columns }) => hasPoints(columns)) ? shapes : [...shapes, noData(rest)];
}
