// Takes each type of shape apart into the lines, rings, boxes and areas that `Coverage` knows.
import { SLICE_ELEMENTS, type Sliced } from '../../base/slices.js';
import type { Shape } from '../../shape/drawn-shapes.js';
import type { Point, Rectangle } from '../../shape/rectangle.js';
import type { Coverage } from './coverage.js';
import { strokesOfText, TEXT_SIZE } from './text.js';

export interface Pen {
  /** Absent if neither the shape nor its node says. */
  readonly width: number | undefined;
  readonly fill: boolean;
}

/** The radius of the ring around a point that has no size. */
const POINT_RADIUS = 3;
/** A capital is this many times as high as its strokes are wide. */
const TEXT_WEIGHT = 9;

/** Yields when about a millisecond of work has gathered. */
export function* pauseIfDue(coverage: Coverage): Sliced {
  if (coverage.work < SLICE_ELEMENTS) return;
  coverage.work = 0;
  yield;
}

function* path(coverage: Coverage, points: readonly Point[], isClosed: boolean, width: number): Sliced {
  const count = isClosed || points.length === 1 ? points.length : points.length - 1;
  for (let index = 0; index < count; index++) {
    coverage.line(points[index], points[(index + 1) % points.length], width);
    if (coverage.work >= SLICE_ELEMENTS) yield* pauseIfDue(coverage);
  }
}

/** A filled outline includes the pixels that it passes through, as a contour does. */
function* outlines(coverage: Coverage, all: readonly (readonly Point[])[], { width = 1, fill }: Pen): Sliced {
  if (fill) coverage.inside(all);
  for (const points of all) yield* path(coverage, points, true, fill ? 1 : width);
}

function circle(coverage: Coverage, center: Point, radius: number, { width = 1, fill }: Pen): void {
  if (fill) coverage.ring(center, 0, radius + 0.5);
  else coverage.ring(center, radius - width / 2, radius + width / 2);
}

/** Its lines are centred on the box's outermost pixels. */
function rectangle(coverage: Coverage, box: Rectangle, { width = 1, fill }: Pen): void {
  if (box.width === 0 || box.height === 0) return;
  const half = fill ? 0.5 : width / 2;
  const [left, top, right, bottom] = [box.x, box.y, box.x + box.width - 1, box.y + box.height - 1];
  const around = (x1: number, y1: number, x2: number, y2: number): void =>
    coverage.box(x1 - half, y1 - half, x2 + half, y2 + half);
  if (fill) around(left, top, right, bottom);
  else {
    around(left, top, right, top);
    around(left, bottom, right, bottom);
    around(left, top, left, bottom);
    around(right, top, right, bottom);
  }
}

export function* coverShape(coverage: Coverage, shape: Shape, pen: Pen): Sliced {
  switch (shape.type) {
    case 'line':
      return coverage.line(shape.from, shape.to, pen.width ?? 1);
    case 'rectangle':
      return rectangle(coverage, shape.box, pen);
    case 'circle':
      return circle(coverage, shape.center, shape.radius, pen);
    case 'polyline':
      return yield* path(coverage, shape.points, false, pen.width ?? 1);
    case 'polygon':
      return yield* outlines(coverage, [shape.points], pen);
    case 'contours':
      return yield* outlines(
        coverage,
        shape.contours.map(({ points }) => points),
        pen,
      );
    case 'keypoints':
      for (const keypoint of shape.keypoints) {
        circle(coverage, keypoint, Math.max(POINT_RADIUS, (keypoint.size ?? 0) / 2), pen);
        yield* pauseIfDue(coverage);
      }
      return;
    case 'text': {
      const width = shape.width ?? Math.max(1, (shape.size ?? TEXT_SIZE) / TEXT_WEIGHT);
      for (const stroke of strokesOfText(shape)) yield* path(coverage, stroke, false, width);
    }
  }
}
