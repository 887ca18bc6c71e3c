// findContours: packs the mask into bits, traces its borders, and puts the contours in OpenCV's order.
import { VxError } from '../../../base/error.js';
import { LIMITS } from '../../../base/limits.js';
import { inSlices, type Sliced } from '../../../base/slices.js';
import { RECORD } from '../../../data/contours.js';
import type { Plane } from '../../../data/plane.js';
import { defineKernel } from '../../../nodes/define.js';
import type { Loops } from '../../../nodes/loops.js';
import { param } from '../../../nodes/parameter.js';
import { maskImage } from '../../declarations.js';
import { warnOfUnusedBorder } from '../../unused-border.js';
import { packMask } from '../pack-mask.js';
import { stepTable } from './steps.js';
import { FRAME_BITS, traceBorders } from './tracer.js';

const DEFAULT_CAPACITY = 2 ** 18;
const LEAST_DEFAULT_POINTS = 2 ** 22;
const MOST_DEFAULT_POINTS = 2 ** 25;

const options = {
  mode: param
    .choice('external', 'tree')
    .default('external')
    .describe("'external' gives the outermost contours only. 'tree' adds holes, and what lies in them."),
  simplify: param
    .boolean()
    .default(true)
    .describe('Whether a straight run of pixels, along an axis or a diagonal, keeps only its ends.'),
  minArea: param
    .number(0)
    .default(0)
    .describe('Contours whose `contourArea` is less than this many square pixels are left out.'),
};
const outputs = {
  contours: param.contours().describe('The contours, which read as `[{ points, parent, isHole }]`.'),
};

/** A row of the framed mask has a blank word before it, and at least one blank pixel after it. */
const rowWordsOf = (width: number): number => Math.ceil((FRAME_BITS + width + 9) / 32);

/** Copies `mask` into its frame, whose other bits stay 0, and clears `passed`. */
function frameMask(plan: Loops, mask: Plane, framed: Plane, passed: Plane): void {
  plan.split(mask.height, { work: mask.rowBytes * mask.height }, (f, start, end) => {
    const [source, target, marks] = [mask, framed, passed].map((plane) => f.plane(plane));
    const [bytes, lastBits] = [mask.rowBytes, 0xff >> (-mask.width & 7)].map((value) => f.argument(value));
    f.for(start, end, (y) => {
      const row = target.row(y.add(1)).add(FRAME_BITS / 8);
      const last = row.add(bytes).sub(1);
      f.copy(row, source.row(y), bytes);
      f.store('u8', last, f.load('u8', last).and(lastBits));
      f.fill(marks.row(y.add(1)), 0, marks.stride);
    });
  });
}

/** Orders the records as OpenCV does: each contour before those inside it, and of siblings the last found first. */
function* putInOrder(found: Int32Array, length: number, ordered: Int32Array): Sliced {
  // Both have an entry for each contour, after one for the whole image.
  const [sizes, slots] = [new Int32Array(length + 1).fill(1), new Int32Array(length + 1)];
  const parentOf = (index: number): number => found[RECORD.words * index + RECORD.parent] + 1;
  yield* inSlices(length, (start, end) => {
    for (let index = length - 1 - start; index >= length - end; index--)
      sizes[parentOf(index)] += sizes[index + 1];
  });
  slots[0] = -1;
  // A subtree is filled from its end, so a size counts down to what is still free of it.
  yield* inSlices(length, (start, end) => {
    for (let index = start; index < end; index++) {
      const parent = parentOf(index);
      sizes[parent] -= sizes[index + 1];
      slots[index + 1] = slots[parent] + sizes[parent];
      const [from, to] = [RECORD.words * index, RECORD.words * slots[index + 1]];
      for (let word = 0; word < RECORD.words; word++) ordered[to + word] = found[from + word];
      ordered[to + RECORD.parent] = slots[parent];
    }
  });
}

const traceContours = defineKernel({
  name: 'traceContours',
  inputs: { input: param.image('U1'), ...options },
  outputs,
  loops({ input: { plane: mask }, mode, simplify, minArea, contours }, plan) {
    const rowWords = rowWordsOf(mask.width);
    const frame = { type: 'S32', width: rowWords, height: mask.height + 2 } as const;
    const [framed, passed] = [plan.scratch(frame), plan.scratch(frame)];
    const owners = mode === 'tree' ? plan.uninitialised({ ...frame, width: 32 * rowWords }) : undefined;
    const found = plan.uninitialised({ type: 'S32', width: RECORD.words, height: contours.capacity });
    const [steps, outcome] = [plan.table('U8', stepTable()), plan.scratch({ type: 'S32', width: 2 })];
    // If the run is aborted, the list is empty and not half written.
    plan.host(() => contours.setLength(0, false));
    frameMask(plan, mask, framed, passed);
    plan.resumable((f, progress) => {
      const given = {
        bits: f.plane(framed),
        passed: f.plane(passed),
        owners: owners && f.plane(owners),
        steps: f.plane(steps),
        records: f.plane(found),
        points: f.plane(contours.planes[1]),
        outcome: f.plane(outcome),
        framedRows: f.argument(frame.height),
        capacity: f.argument(contours.capacity),
        pointCapacity: f.argument(contours.pointCapacity),
        keepsAll: f.argument(Number(!simplify)),
        leastTwiceArea: f.argument(Math.min(Math.ceil(2 * minArea), 2 ** 31 - 1)),
      };
      f.reuse(`trace ${mode} borders`, () => traceBorders(f, progress, given));
    });
    plan.host(function* (): Sliced {
      const [length, hasOverflowed] = outcome.data;
      yield* putInOrder(found.data, length, contours.records);
      contours.setLength(length, hasOverflowed !== 0);
    });
  },
});

export const findContours = defineKernel({
  name: 'findContours',
  summary: 'The outlines of the shapes in a mask, and of their holes, by the method of Suzuki and Abe.',
  notes:
    'Pixels that touch at a corner belong together, and all outside the image is 0. The points, the ' +
    "order and the hierarchy are OpenCV's: `parent` is the index of the contour that directly encloses " +
    'one, or −1. A contour comes before those inside it, and of siblings the one that starts last in ' +
    'row order comes first.\n\n' +
    'An outline runs through the centres of pixels, so a square of 3×3 has a `contourArea` of 4, and a ' +
    'line one pixel wide has none.\n\n' +
    'By default the list holds 262,144 contours, with 4 million points between them, or one for each ' +
    'pixel up to 33 million. To change that, give `contours: { capacity, pointCapacity }`. A list that ' +
    'overflows keeps the contours that start first in row order.\n\n' +
    'Tracing is serial, so it runs on the CPU, after a first step that fuses with whatever makes the ' +
    'mask.',
  oracle: "OpenCV's `findContours`",
  inputs: { input: maskImage.describe('The mask, which is set where it is not 0.'), ...options },
  outputs,
  validate({ input: { width, height }, contours }, node) {
    warnOfUnusedBorder(node, 'all outside the image is 0', { constant: 0 });
    if (128 * rowWordsOf(width) * (height + 2) > LIMITS.objectBytes)
      throw new VxError(
        'VX_ERROR_INVALID_DIMENSION',
        `'input' is ${width}×${height}, but may have about ${LIMITS.objectBytes / 4} pixels. Take a region().`,
      );
    // A border has a point for at most every side of a pixel that it runs along.
    const sides = 2 * width * height + width + height;
    const generous = Math.min(Math.max(LEAST_DEFAULT_POINTS, width * height), MOST_DEFAULT_POINTS);
    const {
      capacity = Math.min(Math.ceil(sides / 4), DEFAULT_CAPACITY),
      pointCapacity = Math.min(sides, generous),
    } = contours.description;
    return { contours: { capacity, pointCapacity } };
  },
  compose(parameters, add) {
    add(traceContours, { ...parameters, input: add(packMask, { input: parameters.input }).output });
  },
});
