// Pyramidal Lucas–Kanade tracking of points, to a fraction of a pixel (Bouguet, 2000).
import { either, statusOfField } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { inSlices, type Sliced } from '../../base/slices.js';
import type { DataObject } from '../../data/data-object.js';
import { Image } from '../../data/image.js';
import { PYRAMID_SCALES, Pyramid } from '../../data/pyramid.js';
import type { Tensor } from '../../data/tensor.js';
import { howToConvert } from '../../nodes/advice.js';
import { defineKernel } from '../../nodes/define.js';
import type { Objects } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import { EVERYDAY_FORMATS, type EverydayFormat } from '../../shape/format.js';
import { warnOfUnusedBorder } from '../unused-border.js';
import { followPoints, MOTION_FIELDS, motions } from './follow-points.js';
import { type Levels, pairLevels, toGreyBytes } from './frame-pair.js';
import { windowSize } from './track-level.js';

const pointList = param.array('pointF32');

const outputs = {
  tracked: pointList.describe('Where each point is in `next`. One that is not found has the last estimate.'),
  found: param
    .array('B8', 'U8')
    .describe('Whether each was found. It is not if its window is flat, or if it lies outside either frame.'),
  errors: param
    .array('F32')
    .describe(
      'The mean absolute difference in brightness between the two windows of each, or 0 if it is not found.',
    ),
};

const finishing = {
  points: pointList,
  motions,
  width: param.integer(1, LIMITS.imageSide),
  height: param.integer(1, LIMITS.imageSide),
  lower: param.scalar('F32').optional(),
  upper: param.scalar('F32').optional(),
};

function* finish(parameters: Objects<typeof finishing & typeof outputs>): Sliced {
  const { width, height, lower, upper } = parameters;
  const { data: points, length } = parameters.points.open();
  const rows = parameters.motions.open().data;
  const [tracked, found, errors] = [parameters.tracked, parameters.found, parameters.errors].map((list) => {
    list.open().length = length;
    return list.open().data;
  });
  const greyLevel = lower && upper ? (upper.open().value - lower.open().value) / 255 : 1;
  const isInside = (x: number, y: number): boolean =>
    x >= -0.5 && y >= -0.5 && x < width - 0.5 && y < height - 0.5;
  // A typed array drops what is written past its end, so a list that overflows keeps the first.
  yield* inSlices(length, (start, end) => {
    for (let index = start; index < end; index++) {
      const [x, y, row] = [Number(points[2 * index]), Number(points[2 * index + 1]), MOTION_FIELDS * index];
      const [toX, toY] = isInside(x, y) ? [x + rows[row], y + rows[row + 1]] : [x, y];
      const isFound = rows[row + 2] > 0 && isInside(toX, toY);
      tracked[2 * index] = toX;
      tracked[2 * index + 1] = toY;
      found[index] = Number(isFound);
      errors[index] = isFound ? rows[row + 3] * greyLevel : 0;
    }
  });
}

const listTracks = defineKernel({
  name: 'listTracks',
  inputs: finishing,
  outputs,
  loops: (parameters, plan) => plan.host(() => finish(parameters)),
});

type Frame = Image<EverydayFormat> | Pyramid<EverydayFormat>;

function checkFrame(name: string, frame: DataObject): Frame {
  if (!(frame instanceof Image || frame instanceof Pyramid))
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      `'${name}' is the ${frame.label}, but must be an image or a pyramid.`,
    );
  if (EVERYDAY_FORMATS.includes(frame.format)) return frame;
  throw new VxError(
    'VX_ERROR_INVALID_FORMAT',
    `'${name}' is ${frame.format}, but must be ${either(EVERYDAY_FORMATS)}.${howToConvert(frame, frame.format, EVERYDAY_FORMATS)}`,
  );
}

const scaleOf = (frame: Frame): number => (frame instanceof Pyramid ? frame.scale : PYRAMID_SCALES.half);

function checkFrames(previous: Frame, next: Frame): void {
  const [wanted, found] = [previous, next].map((frame) => {
    const { width, height, format } = frame;
    return { width, height, format, scale: scaleOf(frame) };
  });
  for (const field of ['width', 'height', 'format', 'scale'] as const) {
    if (found[field] === wanted[field]) continue;
    const message = `The ${field} of 'next' is ${found[field]}, but must be ${wanted[field]}, as that of 'previous' is.`;
    throw new VxError(statusOfField(field), message);
  }
}

export const trackPoints = defineKernel({
  name: 'trackPoints',
  summary: 'Follows points from one frame to the next, to a fraction of a pixel, by Lucas and Kanade.',
  notes:
    'This is the pyramidal method of Bouguet (2000). Coordinates move in steps of 1/128 of a pixel. On ' +
    'photographs that are shifted by a fraction of a pixel, the median error is about 0.03 pixels.\n\n' +
    'Unlike OpenCV, it counts only the part of a window that lies inside both frames, so a point that ' +
    'leaves the image is seen to leave, and one near an edge is not held back. It assumes that ' +
    'brightness stays the same. A point that is hidden, or moves too far, may be found at wrong ' +
    'coordinates, and its item of `errors` is then large.\n\n' +
    'Colour counts by its brightness. Frames of more than 8 bits are stretched to 8 over the range of ' +
    "their values. For a video, keep each frame's `gaussianPyramid` in a delay and pass two of its " +
    'slots, so that each pyramid is made once.',
  oracle: "OpenCV's `calcOpticalFlowPyrLK`",
  inputs: {
    previous: param
      .any()
      .describe('The frame that the points are in: a grey or RGB image, or a pyramid of them.'),
    next: param.any().describe('The frame to find them in, of the same size and format.'),
    points: pointList.describe('The points to follow, in the pixel coordinates of `previous`.'),
    window: windowSize
      .default(21)
      .describe(
        'The side of the square that is compared around each point, in pixels. A larger one resists noise, and a smaller one follows finer motion.',
      ),
    levels: param
      .integer(1, LIMITS.pyramidLevels)
      .default(4)
      .describe(
        'The most pyramid levels to use. Each doubles the motion that can be followed. A level is made only if it is larger than the window.',
      ),
  },
  outputs,
  validate(parameters, node) {
    const { previous, next, points } = parameters;
    warnOfUnusedBorder(node, 'what lies past the edges is left out of each window');
    checkFrames(checkFrame('previous', previous), checkFrame('next', next));
    const [tracked, found, errors] = [parameters.tracked, parameters.found, parameters.errors].map(
      (list) => ({
        capacity: list.description.capacity ?? points.capacity,
      }),
    );
    return { tracked, found, errors };
  },
  compose({ previous, next, points, window, levels, tracked, found, errors }, add) {
    const given = [previous, next] as Frame[];
    const most = Math.min(levels, ...given.map((frame) => frame.members.length || levels));
    const imagesOf = (frame: Frame): Levels =>
      frame instanceof Image ? [frame] : (frame.members.slice(0, most) as Levels);
    const { frames, range } = toGreyBytes(add, given.map(imagesOf));
    const scale = scaleOf(given[0]);
    let guesses: Tensor<'F32'> | undefined;
    for (const [level, [before, after]] of [
      ...pairLevels(add, frames, window + 1, most).entries(),
    ].reverse()) {
      const scales = { pointScale: scale ** level, guessScale: 1 / scale };
      guesses = add(followPoints, { before, after, ...scales, points, guesses, windowSize: window }).output;
    }
    const { width, height } = given[0];
    add(listTracks, {
      points,
      motions: guesses as Tensor<'F32'>,
      width,
      height,
      ...range,
      tracked,
      found,
      errors,
    });
  },
});
