// findQuadrilateral: the corners of a page, a screen or a card in a mask, ready for a perspective transform.
import { RECORD } from '../../data/contours.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Point, Size } from '../../shape/rectangle.js';
import { maskImage } from '../declarations.js';
import { warnOfUnusedBorder } from '../unused-border.js';
import { findContours } from './contours/find-contours.js';
import { approxPolygon, arcLength, contourArea, convexHull } from './polygons/index.js';

/** How far a side may bend, as a share of the outline's length. */
const TOLERANCE = 0.02;
/** The share of the quadrilateral that the outline must enclose, and the other way round. */
const LEAST_FILL = 0.85;

const outputs = {
  corners: param
    .array('pointF32')
    .describe("Four points, clockwise from the top left. If nothing is found, the image's own corners."),
  found: param.scalar('B8').describe('Whether there is such a shape.'),
};

/** The area inside an outline, whose x and y alternate. */
function areaOf(outline: Float32Array): number {
  let twice = 0;
  for (let at = 0, before = outline.length - 2; at < outline.length; before = at, at += 2)
    twice += outline[before] * outline[at + 1] - outline[at] * outline[before + 1];
  return Math.abs(twice) / 2;
}

/**
 * The points of an outline that may be corners of its hull, in their order: those that are higher, or lower, than all
 * on their left or than all on their right. They are few, and their whole coordinates find them without a sort.
 */
function outerPoints(outline: Float32Array, { width, height }: Size): Point[] {
  const [tops, bottoms] = [new Int32Array(width).fill(height), new Int32Array(width).fill(-1)];
  for (let at = 0; at < outline.length; at += 2) {
    const x = outline[at];
    tops[x] = Math.min(tops[x], outline[at + 1]);
    bottoms[x] = Math.max(bottoms[x], outline[at + 1]);
  }
  const isOuter = new Uint8Array(width);
  for (const [first, step] of [
    [0, 1],
    [width - 1, -1],
  ]) {
    for (let x = first, top = height, bottom = -1; x >= 0 && x < width; x += step) {
      if (tops[x] < top || bottoms[x] > bottom) isOuter[x] = 1;
      top = Math.min(top, tops[x]);
      bottom = Math.max(bottom, bottoms[x]);
    }
  }
  const points: Point[] = [];
  for (let at = 0; at < outline.length; at += 2) {
    const [x, y] = [outline[at], outline[at + 1]];
    if (isOuter[x] && (y === tops[x] || y === bottoms[x])) points.push({ x, y });
  }
  return points;
}

/** The four corners of an outline of this area, if it has that many. */
function cornersOf(outline: Float32Array, area: number, image: Size): Point[] | undefined {
  const hull = convexHull(outerPoints(outline, image));
  const corners = approxPolygon(hull, TOLERANCE * arcLength(hull));
  const fill = area / contourArea(corners);
  if (corners.length !== 4 || !(Math.min(fill, 1 / fill) >= LEAST_FILL)) return undefined;
  const sums = corners.map(({ x, y }) => x + y);
  const first = sums.indexOf(Math.min(...sums));
  return corners.map((_, index) => corners[(first + index) % 4]);
}

const cornersOfImage = ({ width, height }: Size): Point[] =>
  [0, 1, 3, 2].map((corner) => ({ x: (corner & 1) * (width - 1), y: (corner >> 1) * (height - 1) }));

const side = param.integer(1, 65_535);

const chooseQuadrilateral = defineKernel({
  name: 'chooseQuadrilateral',
  inputs: { contours: param.contours(), width: side, height: side },
  outputs,
  loops: ({ contours, width, height, corners, found }, plan) =>
    plan.host(function* () {
      let [best, most] = [cornersOfImage({ width, height }), 0];
      const { records, length } = contours;
      const points = contours.planes[1].data as Float32Array;
      for (let record = 0; record < RECORD.words * length; record += RECORD.words) {
        const start = 2 * records[record + RECORD.start];
        const outline = points.subarray(start, start + 2 * records[record + RECORD.count]);
        const area = areaOf(outline);
        const own = area > most && cornersOf(outline, area, { width, height });
        if (own) [best, most] = [own, area];
        yield;
      }
      corners.open().items = best;
      found.open().value = most > 0;
    }),
});

export const findQuadrilateral = defineKernel({
  name: 'findQuadrilateral',
  summary: 'The corners of the largest four-sided shape in a mask, such as a page in a photograph.',
  notes:
    'It simplifies the convex hull of each contour by 2% of its length. Holes count too, so an outline may have clutter outside it. ' +
    'The contour and its four corners must enclose about the same area.',
  inputs: {
    input: maskImage.describe('The mask, in which the shape is filled or outlined.'),
    minShare: param
      .number(0, 1)
      .default(0.05)
      .describe("The least share of the image's area that the shape must cover."),
  },
  outputs,
  validate(_, node) {
    warnOfUnusedBorder(node, 'all outside the image is 0', { constant: 0 });
    return { corners: { capacity: 4 } };
  },
  compose({ input, minShare, corners, found }, add) {
    const { width, height } = input;
    const minArea = Math.max(1, minShare * (width - 1) * (height - 1));
    const { contours } = add(findContours, { input, minArea, mode: 'tree' });
    add(chooseQuadrilateral, { contours, width, height, corners, found });
  },
});
