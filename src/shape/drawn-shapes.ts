// The shapes that `draw` takes, as plain data. Whole coordinates are the centres of pixels.
import * as z from 'zod';
import { check, finiteNumber, show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import type { Point, Rectangle } from './rectangle.js';

/** How a shape is drawn. A field that is left out comes from the parameters of the `draw` node. */
export interface ShapeStyle {
  /** A number for grey, [r, g, b] or [r, g, b, a] in the image's own scale, or '#rrggbb'. */
  readonly color?: number | readonly number[] | string;
  /** The width of its lines, in pixels. */
  readonly width?: number;
  /** Whether its inside is painted. */
  readonly fill?: boolean;
  /** Whether its edges are anti-aliased. */
  readonly smooth?: boolean;
  /** From 0 (invisible) to 1 (opaque). */
  readonly opacity?: number;
}

/** Text for `draw`. Make one with `textShape`. */
export interface TextShape extends ShapeStyle {
  readonly type: 'text';
  /** The text to draw. */
  readonly text: string;
  /** The left end of the first line's baseline. */
  readonly at: Point;
  /** The height of a capital, in pixels. */
  readonly size?: number;
}

/**
 * A shape for `draw`: a line, rectangle, circle, polygon, polyline, contours, keypoints or text. Whole coordinates are
 * the centres of pixels.
 */
export type Shape =
  | TextShape
  | (ShapeStyle &
      (
        | { readonly type: 'line'; readonly from: Point; readonly to: Point }
        | { readonly type: 'rectangle'; readonly box: Rectangle }
        | { readonly type: 'circle'; readonly center: Point; readonly radius: number }
        | { readonly type: 'polygon' | 'polyline'; readonly points: readonly Point[] }
        | { readonly type: 'contours'; readonly contours: readonly { readonly points: readonly Point[] }[] }
        | { readonly type: 'keypoints'; readonly keypoints: readonly (Point & { readonly size?: number })[] }
      ));

/** A shape, or an item of a list that a node gives, such as a component, a circle, a line, a contour or a keypoint. */
export type ShapeLike = Shape | (object & { readonly type?: never });

/** Far enough for a line to cross any image. */
const FAR = 200_000;

/** The shape that stands for an item without a `type`, by the fields that it has. */
export function asShape(given: unknown): Shape {
  const item = Object(given) as Record<string, never>;
  if ('type' in item) return given as Shape;
  const { x, y, width, height, startX, startY, endX, endY, rho, theta, color, fill, smooth, opacity } = item;
  // Beside a height, a width is that of a box, and not of its line.
  const style = { color, fill, smooth, opacity, width: 'height' in item ? undefined : width };
  if (Array.isArray(given)) return { type: 'polygon', points: given };
  if ('points' in item) return { ...style, type: 'polygon', points: item.points };
  if ('corners' in item) return { ...style, type: 'polygon', points: item.corners };
  if ('box' in item) return { ...style, type: 'rectangle', box: item.box };
  if ('height' in item) return { ...style, type: 'rectangle', box: { x, y, width, height } };
  if ('radius' in item)
    return { ...style, type: 'circle', center: item.center ?? { x, y }, radius: item.radius };
  if ('startX' in item)
    return { ...style, type: 'line', from: { x: startX, y: startY }, to: { x: endX, y: endY } };
  if ('from' in item) return { ...style, type: 'line', from: item.from, to: item.to };
  if ('x' in item) return { ...style, type: 'keypoints', keypoints: [{ x, y, size: item.size }] };
  if (!('rho' in item))
    throw new VxError(
      'VX_ERROR_INVALID_VALUE',
      `${show(given)} is no shape. Give it a type, such as 'line'.`,
    );
  const [cosine, sine] = [Math.cos(theta), Math.sin(theta)];
  const [from, to] = [-FAR, FAR].map((step) => ({
    x: rho * cosine - step * sine,
    y: rho * sine + step * cosine,
  }));
  return { ...style, type: 'line', from, to };
}

let schema: z.ZodType<Shape> | undefined;

function makeSchema(): z.ZodType<Shape> {
  const [number, length] = [finiteNumber(), finiteNumber(0)];
  const flag = z.boolean({ error: 'true or false' });
  const point = z.object({ x: number, y: number }, { error: '{ x, y }' });
  const list = <T>(item: z.ZodType<T>): z.ZodType<T[]> => z.array(item, { error: 'a list' });
  const color = z.union([number, list(number), z.string()], { error: 'a colour' });
  const style = z
    .object({ color, width: length, fill: flag, smooth: flag, opacity: finiteNumber(0, 1) })
    .partial().shape;
  const fields = {
    line: { from: point, to: point },
    rectangle: {
      box: z.object(
        { x: number, y: number, width: length, height: length },
        { error: '{ x, y, width, height }' },
      ),
    },
    circle: { center: point, radius: length },
    polygon: { points: list(point) },
    polyline: { points: list(point) },
    contours: { contours: list(z.object({ points: list(point) }, { error: '{ points }' })) },
    keypoints: { keypoints: list(point.extend({ size: length.optional() })) },
    text: { text: z.string({ error: 'a string' }), at: point, size: length.optional() },
  };
  const options = Object.entries(fields).map(([type, own]) =>
    z.strictObject({ type: z.literal(type), ...own, ...style }),
  );
  const error = `one of ${Object.keys(fields).map(show).join(', ')}`;
  return z.discriminatedUnion('type', options as [(typeof options)[number]], {
    error,
  }) as unknown as z.ZodType<Shape>;
}

/** `given`, which is a list of shapes or just one, as checked shapes. */
export function checkShapes(given: unknown): Shape[] {
  schema ??= makeSchema();
  return (Array.isArray(given) ? given : [given]).map((item, index) =>
    check(schema as z.ZodType<Shape>, asShape(item), `Shape ${index}`, 'VX_ERROR_INVALID_VALUE'),
  );
}
