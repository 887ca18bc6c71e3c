// Finds circles: a coarse Hough transform proposes them, and a fit to the edges refines and scores each.

import { VxError } from '../../../base/error.js';
import { LIMITS } from '../../../base/limits.js';
import { eachInSlices, SLICE_ELEMENTS, type Sliced, sortInSlices } from '../../../base/slices.js';
import { defineKernel } from '../../../nodes/define.js';
import type { Objects } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import { greyImage } from '../../declarations.js';
import { warnOfUnusedBorder } from '../../unused-border.js';
import { EdgeGrid } from './edge-grid.js';
import { edgeLists, findEdges } from './edges.js';
import { type Circle, fitCircle } from './fit.js';
import { Grid } from './grid.js';
import { levelsOf, MARGIN, markCentres, searchRange } from './votes.js';

const DEFAULT_CAPACITY = 16_384;
const LEAST_RADIUS = 2;

const float = param.scalar('F32');
const fitInputs = {
  ...edgeLists,
  ...searchRange,
  marks: param.tensor('U8'),
  minDistance: param.number(),
  threshold: float,
};
const outputs = {
  circles: param
    .array('circle')
    .describe(
      'The circles, best first. A score is the share of the outline that has an edge, beyond what chance gives.',
    ),
};
type Job = Objects<typeof fitInputs & typeof outputs>;

function* fitCandidates(job: Job): Sliced<Circle[]> {
  const levels = levelsOf(job);
  const grid = new EdgeGrid(
    job,
    Math.max(16, levels[levels.length - 1].radius / 10),
    job.points.open().length,
  );
  const [points, normals, strengths] = [job.points, job.normals, job.strengths].map(
    ({ plane }) => plane.data as Float32Array,
  );
  yield* grid.fill(points, normals, strengths);
  const search = {
    minRadius: job.minRadius,
    maxRadius: job.maxRadius,
    threshold: job.threshold.open().value,
  };
  const circles: Circle[] = [];
  for (const { radius, cell, columns, rows, start } of levels) {
    const marks = (job.marks.plane.data as Uint8Array).slice(start, start + columns * rows);
    for (let mark = marks.indexOf(255); mark >= 0; mark = marks.indexOf(255, mark + 1)) {
      const [x, y] = [mark % columns, Math.floor(mark / columns)].map((index) => (index + 1 - MARGIN) * cell);
      const circle = fitCircle(grid, { x, y, radius }, search);
      if (circle) circles.push(circle);
      if (grid.work < SLICE_ELEMENTS) continue;
      grid.work = 0;
      yield;
    }
  }
  return circles;
}

/** Keeps each circle that is not too near a better one, and still has the least score without the edges of those. */
function* listCircles(job: Job): Sliced {
  const { minRadius, maxRadius, minDistance } = job;
  const found = yield* sortInSlices(yield* fitCandidates(job), (a, b) => b.score - a.score);
  const [kept, grid] = [[] as Circle[], new Grid(job, Math.max(16, minDistance))];
  const keptIn = new Map<number, Circle[]>();
  const [isTaken, threshold] = [new Uint8Array(job.points.open().length), job.threshold.open().value];
  yield* eachInSlices(found, (circle) => {
    const { x, y, score, inliers } = circle;
    const isRival = (other: Circle): boolean => Math.hypot(other.x - x, other.y - y) < minDistance;
    if (grid.cellsAround(x, y, 0, minDistance).some((cell) => keptIn.get(cell)?.some(isRival))) return;
    const ownShare = inliers.filter((point) => !isTaken[point]).length / inliers.length;
    if (!(ownShare > 0.5 && score * ownShare >= threshold)) return;
    for (const point of inliers) isTaken[point] = 1;
    kept.push({ ...circle, radius: Math.min(Math.max(circle.radius, minRadius), maxRadius) });
    const cell = grid.cellAt(x, y);
    keptIn.set(cell, [...(keptIn.get(cell) ?? []), circle]);
  });
  job.circles.open().items = kept;
}

const fitCircles = defineKernel({
  name: 'fitCircles',
  inputs: fitInputs,
  outputs,
  loops: (job, plan) => plan.host(() => listCircles(job)),
});

export const houghCircles = defineKernel({
  name: 'houghCircles',
  summary: 'The circles in a grey image, light or dark, whole or partly hidden.',
  notes:
    'It needs no blur before it.\n\n' +
    '1. Edges are the ridges of a smoothed gradient, located to a fraction of a pixel.\n' +
    '2. Each edge votes along its normal, in a coarse grid for each of a series of radii.\n' +
    '3. A circle is fitted to the edges near each peak. So is an ellipse, down to axes of 3 to 4, which ' +
    'stands for a circle that is seen at an angle. It is given with its mean radius, and scores at most ' +
    '0.85.\n\n' +
    'No two circles share most of their edges. Centres must lie in or near the image. Circles whose ' +
    'edges are no stronger than a texture around them are missed. A list that overflows keeps the best. ' +
    'The fits run on the CPU for either target.',
  inputs: {
    input: greyImage.describe('The image to search.'),
    minRadius: param
      .number(0, LIMITS.imageSide)
      .default(10)
      .describe('The least radius, in pixels. None under 2 is found.'),
    maxRadius: param
      .number(LEAST_RADIUS, LIMITS.imageSide)
      .optional()
      .describe("The greatest radius, in pixels. By default it is half the image's shorter side."),
    minDistance: param
      .number(0, 2 * LIMITS.imageSide)
      .optional()
      .describe(
        'The least distance between two centres, in pixels. By default it is `minRadius`. With 0, concentric circles are all found, and so are both sides of a ring.',
      ),
    threshold: float
      .default(0.3)
      .describe(
        'The least score, from 0 to 1. The default finds a circle of radius 15 or more that is half hidden. Raise it if all circles are whole.',
      ),
    edgeThreshold: float
      .optional()
      .describe(
        "The least gradient of an edge, in grey levels per pixel. By default it follows the image's contrast. Set it to find faint circles beside strong edges.",
      ),
  },
  outputs,
  validate({ minRadius, maxRadius = Infinity, threshold, edgeThreshold, circles }, node) {
    warnOfUnusedBorder(node, 'the image is blurred with its edges replicated', 'replicate');
    const refuse = (message: string): never => {
      throw new VxError('VX_ERROR_INVALID_VALUE', message);
    };
    if (minRadius > maxRadius)
      refuse(`'minRadius' is ${minRadius}, but may be no more than 'maxRadius', which is ${maxRadius}.`);
    const [score, slope] = [threshold, edgeThreshold].map((scalar) =>
      scalar?.isConstant ? scalar.open().value : 1,
    );
    if (!(score >= 0 && score <= 1))
      refuse(`'threshold' is ${score}, but must be a share of the outline, from 0 to 1.`);
    if (!(slope >= 0)) refuse(`'edgeThreshold' is ${slope}, but must be 0 or more.`);
    return { circles: { capacity: circles.description.capacity ?? DEFAULT_CAPACITY } };
  },
  compose({ input, threshold, edgeThreshold, circles, ...given }, add) {
    const minRadius = Math.max(LEAST_RADIUS, given.minRadius);
    const maxRadius = given.maxRadius ?? Math.max(minRadius, Math.min(input.width, input.height) / 2);
    const search = { width: input.width, height: input.height, minRadius, maxRadius, threshold };
    const edges = findEdges(add, input, Math.min(Math.max(minRadius / 6, 1), 1.5), edgeThreshold);
    const { marks } = add(markCentres, { points: edges.points, normals: edges.normals, ...search });
    add(fitCircles, { ...edges, ...search, marks, minDistance: given.minDistance ?? minRadius, circles });
  },
});
