// findQuadrilateral: the corners of a page, a screen or a card in a mask, ready for a perspective transform.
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

/** The four corners of an outline, if it has that many. */
function cornersOf(outline: readonly Point[]): Point[] | undefined {
  const hull = convexHull(outline);
  const corners = approxPolygon(hull, TOLERANCE * arcLength(hull));
  const fill = contourArea(outline) / contourArea(corners);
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
      for (const { points } of contours.open().items) {
        const area = contourArea(points);
        const own = area > most && cornersOf(points);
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
