// Reference code for `draw`.
import { generate, joinChannels, type Picture, splitChannels } from './picture.js';

interface Point {
  readonly x: number;
  readonly y: number;
}

export type Figure = {
  readonly color: readonly number[];
  readonly width: number;
  readonly fill?: boolean;
} & (
  | { readonly type: 'polyline'; readonly points: readonly Point[] }
  | { readonly type: 'circle'; readonly center: Point; readonly radius: number }
  | { readonly type: 'rectangle'; readonly box: Point & { readonly width: number; readonly height: number } }
);

const apart = (a: Point, b: Point): number => Math.hypot(a.x - b.x, a.y - b.y);

/** By the triangle that the point makes with the ends: its height, unless an angle at the base is obtuse. */
function fromSegment(point: Point, start: Point, end: Point): number {
  const [a, b, base] = [apart(point, start), apart(point, end), apart(start, end)];
  if (Math.abs(a * a - b * b) >= base * base) return Math.min(a, b);
  const twiceArea = (start.x - point.x) * (end.y - point.y) - (start.y - point.y) * (end.x - point.x);
  return Math.abs(twiceArea) / base;
}

function covers(figure: Figure, point: Point): boolean {
  const half = figure.fill ? 0.5 : figure.width / 2;
  if (figure.type === 'polyline')
    return figure.points.slice(1).some((end, index) => fromSegment(point, figure.points[index], end) < half);
  let outside: number;
  if (figure.type === 'circle') outside = apart(point, figure.center) - figure.radius;
  else {
    const { x, y, width, height } = figure.box;
    outside = Math.max(x - point.x, point.x - (x + width - 1), y - point.y, point.y - (y + height - 1));
  }
  return (figure.fill ? outside : Math.abs(outside)) < half;
}

/** Opaque figures with hard edges: a pixel takes the colour of the last one that covers its centre. */
export function draw(input: Picture, figures: readonly Figure[]): Picture {
  const channels = splitChannels(input).map((channel, index) =>
    generate(channel, channel.format, (x, y, at) => {
      const last = figures.filter((figure) => covers(figure, { x, y })).at(-1);
      return last ? last.color[index] : channel.pixels[at];
    }),
  );
  return joinChannels(channels, input.format);
}
