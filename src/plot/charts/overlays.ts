// Reads the overlays of an image: keypoints, lines, circles and flow.
import * as z from 'zod';
import { wholeNumber } from '../../base/checks.js';
import type { NewContour } from '../../data/contours.js';
import type { DataObject } from '../../data/data-object.js';
import type { Rectangle } from '../../shape/rectangle.js';
import type { Overlay } from '../chart.js';
import { OVERLAY_COLORS } from '../colors.js';
import {
  assertSameLength,
  columnsOf,
  type Numbers,
  type Points,
  readColumns,
  readItems,
  readTable,
  refuse,
} from '../numbers.js';
import { field } from '../options.js';
import { readBoxes, readContours } from './shapes.js';

/** Pairs of points, such as matches or tracks. */
export interface Pairs {
  /** Where each pair starts. */
  readonly from: Points;
  /** Where each pair ends. */
  readonly to: Points;
  /** Whether each was found, as `trackPoints` gives it. */
  readonly found?: Numbers | readonly boolean[];
}

/** How far each pixel moves across and down. */
export interface FlowField {
  /** For each pixel, its movement to the right. */
  readonly x: Numbers;
  /** For each pixel, its movement downwards. */
  readonly y: Numbers;
  /** The pixels between arrows. */
  readonly step?: number;
}

/** A line segment. */
export interface Line {
  readonly startX: number;
  readonly startY: number;
  readonly endX: number;
  readonly endY: number;
}

/** What to draw on top of an image, in the coordinates of its pixels. */
export interface Overlays {
  /** Rings, which show a keypoint's `size` and `orientation` if it has them. */
  readonly keypoints?: Points;
  /** Segments, or four numbers for each; or whole lines, as `houghLines` gives them. */
  readonly lines?: Numbers | readonly Line[] | readonly { readonly rho: number; readonly theta: number }[];
  /** Closed outlines. */
  readonly contours?: DataObject | readonly NewContour[];
  /** Upright rectangles, or components, which have one each. */
  readonly boxes?: DataObject | readonly (Rectangle | { readonly box: Rectangle })[];
  /** A number for each pixel. Each but 0 tints its pixels with a colour. */
  readonly labels?: Numbers;
  /** Arrows. A point that was not `found`, or whose `trackingStatus` is 0, gets none. */
  readonly flow?: Pairs | FlowField;
  /** Circles, or three numbers for each. */
  readonly circles?: Numbers | readonly { readonly x: number; readonly y: number; readonly radius: number }[];
}

const FLOW = '{ from, to } or { x, y }';
const given = z.custom((value) => value !== undefined, { error: 'points' });
export const pairsSchema = z.object({ from: given, to: given, found: field.data }, { error: '{ from, to }' });
const fieldSchema = z.strictObject({ x: given, y: given, step: wholeNumber(1, 65_535).optional() });
export const overlayFields = {
  circles: field.data,
  keypoints: field.data,
  lines: field.data,
  contours: field.data,
  boxes: field.data,
  labels: field.data,
  flow: z.union([pairsSchema, fieldSchema], { error: FLOW }).optional(),
};

const interleave = (columns: readonly ArrayLike<number>[]): Float64Array =>
  new Float64Array(columns[0].length * 4).map((_, index) => columns[index % 4]?.[index >> 2] ?? NaN);

export const overlayOf = (
  kind: Overlay['kind'],
  columns: readonly ArrayLike<number>[],
  color: number,
): Overlay => ({
  kind,
  values: interleave(columns),
  color: OVERLAY_COLORS[color % OVERLAY_COLORS.length],
});

async function readKeypoints(source: unknown, what: string): Promise<ArrayLike<number>[]> {
  const items = await readItems(source, what);
  if (!items) return readColumns(source, ['x', 'y'], what);
  // A detector that finds no angles leaves them all 0.
  const extras = !('size' in items[0])
    ? []
    : items.some(({ orientation }) => orientation)
      ? ['size', 'orientation']
      : ['size'];
  const [x, y, size = [], angles = new Float64Array()] = columnsOf(items, ['x', 'y', ...extras], what);
  // ORB gives radians and SIFT degrees, as in ArrayFire, and a feature does not say which.
  const isInDegrees = angles.some((angle) => Math.abs(angle) > 6.3);
  return [x, y, size, isInDegrees ? angles.map((angle) => (angle * Math.PI) / 180) : angles];
}

async function readFlags(source: unknown, what: string, count: number): Promise<ArrayLike<number>> {
  const { values } = await readTable(source, what);
  return values.length === count
    ? values
    : refuse(what, `has ${values.length} values`, `have one for each of ${count} points`);
}

/** The x and y of both ends of each line. One without ends gets a pair that lies outside the image. */
async function readLines(source: unknown, diagonal: number, what: string): Promise<ArrayLike<number>[]> {
  const items = await readItems(source, what);
  if (!items || !('rho' in items[0])) return readColumns(source, ['startX', 'startY', 'endX', 'endY'], what);
  const [rhos, thetas] = columnsOf(items, ['rho', 'theta'], what);
  return [-diagonal, diagonal].flatMap((along) => [
    thetas.map((theta, line) => rhos[line] * Math.cos(theta) - along * Math.sin(theta)),
    thetas.map((theta, line) => rhos[line] * Math.sin(theta) + along * Math.cos(theta)),
  ]);
}

/** The x and y of both ends of each pair. Those of a point that was lost are NaN. */
export async function readPairs({ from, to, found }: Pairs, name: string): Promise<Float64Array[]> {
  const [starts, ends] = await Promise.all(
    [from, to].map((points, end) =>
      readColumns(points, ['x', 'y'], `The '${end ? 'to' : 'from'}' of ${name}`),
    ),
  );
  assertSameLength([starts[0], ends[0]], `The 'from' and 'to' of ${name}`);
  const items = await readItems(to, name);
  const flags = found && (await readFlags(found, `The 'found' of ${name}`, ends[0].length));
  return [...starts, ...ends].map((column) =>
    column.map((value, index) => (items?.[index].trackingStatus === 0 || flags?.[index] === 0 ? NaN : value)),
  );
}

async function readField({ x, y, step }: FlowField, width: number, height: number): Promise<number[][]> {
  const [across, down] = await Promise.all(
    [x, y].map(async (source, axis) => {
      const what = `The ${'xy'[axis]} of flow`;
      const { values } = await readTable(source, what);
      return values.length === width * height
        ? values
        : refuse(what, `has ${values.length} values`, `have one for each of ${width}×${height} pixels`);
    }),
  );
  const spacing = step ?? Math.ceil(Math.max(width, height) / 24);
  const columns: number[][] = [[], [], [], []];
  for (let row = Math.min(spacing, height) >> 1; row < height; row += spacing) {
    for (let column = Math.min(spacing, width) >> 1; column < width; column += spacing) {
      const pixel = row * width + column;
      for (const [end, value] of [column, row, column + across[pixel], row + down[pixel]].entries())
        columns[end].push(value);
    }
  }
  return columns;
}

export async function readOverlays(
  { keypoints, lines, flow, contours, boxes, circles }: Overlays,
  width: number,
  height: number,
): Promise<Overlay[]> {
  const overlays: Overlay[] = [];
  if (contours !== undefined)
    overlays.push(overlayOf('lines', await readContours(contours, 'The option contours'), 0));
  if (boxes !== undefined) overlays.push(overlayOf('lines', await readBoxes(boxes, 'The option boxes'), 1));
  if (lines !== undefined)
    overlays.push(
      overlayOf('lines', await readLines(lines, Math.hypot(width, height), 'The option lines'), 2),
    );
  if (flow)
    overlays.push(
      overlayOf(
        'arrows',
        await ('from' in flow ? readPairs(flow, 'flow') : readField(flow, width, height)),
        1,
      ),
    );
  if (circles !== undefined) {
    const [x, y, radii] = await readColumns(circles, ['x', 'y', 'radius'], 'The option circles');
    overlays.push(overlayOf('rings', [x, y, radii.map((radius) => 2 * radius)], 0));
  }
  if (keypoints !== undefined)
    overlays.push(overlayOf('rings', await readKeypoints(keypoints, 'The option keypoints'), 0));
  return overlays;
}
