// houghLinesP: line segments, by the progressive probabilistic Hough transform (Matas, Galambos and Kittler, 2000).
import { LIMITS } from '../../base/limits.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { binarize } from './binarize.js';
import { searchLines } from './hough-search.js';
import { houghSpace } from './hough-space.js';

const DEFAULT_CAPACITY = 16_384;

const angle = param.number(-2 * Math.PI, 2 * Math.PI);
const options = {
  rho: param
    .number(0.1, 1000)
    .default(1)
    .describe("The step between the accumulator's distances, in pixels."),
  theta: param
    .number(1e-6, 2 * Math.PI)
    .default(Math.PI / 180)
    .describe("The step between the accumulator's angles, in radians."),
  threshold: param
    .integer(1, LIMITS.imageSide)
    .default(50)
    .describe(
      'The votes that a line needs before a segment is looked for along it. Raise it for fewer segments.',
    ),
  lineLength: param
    .integer(0, LIMITS.imageSide)
    .default(50)
    .describe('The least length of a segment, in pixels along the longer of its width and height.'),
  lineGap: param
    .integer(0, LIMITS.imageSide)
    .default(10)
    .describe(
      'The longest gap that a segment may bridge, in pixels along the longer of its width and height.',
    ),
  thetaMin: angle
    .default(0)
    .describe(
      "The least direction of a line's normal, in radians: 0 is a vertical line, and π/2 a horizontal one.",
    ),
  thetaMax: angle.default(Math.PI).describe("The greatest direction of a line's normal, in radians."),
};
const edges = param.image('U8', 'U1');
const outputs = {
  lines: param
    .array('line')
    .describe(
      'The segments, each with `startX`, `startY`, `endX` and `endY`, from its left end. By default it holds 16,384.',
    ),
  lineCount: param
    .scalar('U32', 'U64')
    .describe('The number of segments that were found, including those that did not fit in `lines`.'),
};

const search = defineKernel({
  name: 'houghLinesP',
  inputs: { input: param.image('U8'), ...options },
  outputs,
  loops: (parameters, plan) => searchLines(plan, parameters, houghSpace(parameters.input, parameters)),
});

export const houghLinesP = defineKernel({
  name: 'houghLinesP',
  summary: 'The line segments of an edge image, by the progressive probabilistic Hough transform.',
  notes:
    'It visits the edge pixels in a fixed random order, so the segments are the same on every run. Each ' +
    'pixel depends on those before it, so the search runs on one thread of the CPU for either target.',
  inputs: {
    input: edges.describe("The edges. Every pixel that is not 0 is one, whatever the image's valid region."),
    ...options,
  },
  outputs,
  validate(parameters) {
    houghSpace(parameters.input, parameters);
    return { lines: { capacity: parameters.lines.description.capacity ?? DEFAULT_CAPACITY } };
  },
  compose(parameters, add) {
    add(search, { ...parameters, input: add(binarize, { input: parameters.input }).output });
  },
});
