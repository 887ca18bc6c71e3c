// Overlays for what is found in a mask: contours, the boxes of components, and labels.
import { show } from '../../base/checks.js';
import type { Point, Rectangle } from '../../shape/rectangle.js';
import { channelsOf, OVERLAY_COLORS } from '../colors.js';
import { columnsOf, isObject, readItems, readTable, refuse } from '../numbers.js';
import type { Colored } from './pixels.js';

/** How much of a label's colour is mixed into the image. */
const TINT = 0.6;

/** The x and y of both ends of every side of some closed polygons. */
function sidesOf(polygons: readonly (readonly ArrayLike<number>[])[]): number[][] {
  const columns: number[][] = [[], [], [], []];
  for (const [x, y] of polygons) {
    for (let from = 0; from < x.length; from++) {
      const to = (from + 1) % x.length;
      // A lone point gets a side that is long enough to be seen.
      const ends = [x[from], y[from], x[to] + (x.length === 1 ? 0.5 : 0), y[to]];
      for (const [column, value] of ends.entries()) columns[column].push(value);
    }
  }
  return columns;
}

export async function readContours(source: unknown, what: string): Promise<number[][]> {
  const list = isObject(source) && source.kind === 'contours' ? await source.read() : source;
  if (!Array.isArray(list)) return refuse(what, `is ${show(source)}`, 'be contours, or lists of { x, y }');
  return sidesOf(
    list.map((item, index) => {
      const points: Point[] = item?.points ?? item;
      const subject = `${what}: item ${index}`;
      if (!Array.isArray(points) || !points.every((point) => typeof point === 'object' && point))
        refuse(subject, `is ${show(item)}`, 'be { points } or a list of { x, y }');
      return points.length > 0 ? columnsOf(points as never, ['x', 'y'], subject) : [[], []];
    }),
  );
}

/** The sides run along the outer edges of a box's pixels. */
export async function readBoxes(source: unknown, what: string): Promise<number[][]> {
  const items = await readItems(source, what);
  if (!items) {
    const isEmpty = (source as { length?: number } | null)?.length === 0;
    return isEmpty
      ? sidesOf([])
      : refuse(what, `is ${show(source)}`, 'be components, or { x, y, width, height }');
  }
  const boxes = items.map((item) => (item.box ?? item) as Record<keyof Rectangle, unknown>);
  const [x, y, width, height] = columnsOf(boxes, ['x', 'y', 'width', 'height'], what);
  return sidesOf(
    boxes.map((_, at) => [
      [0, 1, 1, 0].map((corner) => x[at] - 0.5 + corner * width[at]),
      [0, 0, 1, 1].map((corner) => y[at] - 0.5 + corner * height[at]),
    ]),
  );
}

/** Mixes a colour for each label but 0 into the image. Labels whose numbers are close get different colours. */
export async function tintLabels(
  { width, height, bitmap }: Colored,
  source: unknown,
  what: string,
): Promise<void> {
  const { values } = await readTable(source, what);
  if (values.length !== width * height)
    refuse(what, `has ${values.length} values`, `have one for each of ${width}×${height} pixels`);
  const palette = [1, 0.55].flatMap((shade) =>
    OVERLAY_COLORS.map((color) => channelsOf(color).map((value) => value * shade)),
  );
  // The bitmap of a large image is smaller than it.
  const step = Math.max(Math.ceil(width / bitmap.width), Math.ceil(height / bitmap.height));
  for (let y = 0, at = 0; y < bitmap.height; y++) {
    for (let x = 0; x < bitmap.width; x++, at += 4) {
      const label = values[y * step * width + x * step];
      const color = label ? palette[Math.abs(Math.trunc(label) - 1) % palette.length] : undefined;
      for (let channel = 0; color && channel < 3; channel++)
        bitmap.data[at + channel] += TINT * (color[channel] - bitmap.data[at + channel]);
    }
  }
}
