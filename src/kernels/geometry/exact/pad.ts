// `pad`: the image with margins.
import { VxError } from '../../../base/error.js';
import { LIMITS } from '../../../base/limits.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { movable } from './pixels.js';
import { addShift, shiftedRegion } from './shift.js';

const margin = param.integer(0, LIMITS.imageSide - 1).default(0);

export const pad = defineKernel({
  name: 'pad',
  summary: "The image with margins, which the node's border fills.",
  notes:
    "The border may be `'replicate'`, `'mirror'` or `{ constant }`. With an undefined border the " +
    'margins are 0, which in RGBA is transparent.',
  oracle: "OpenCV's `copyMakeBorder`",
  inputs: {
    input: movable.describe('The image to pad.'),
    left: margin.describe('The number of columns to add on the left.'),
    top: margin.describe('The number of rows to add above.'),
    right: margin.describe('The number of columns to add on the right.'),
    bottom: margin.describe('The number of rows to add below.'),
  },
  outputs: { output: movable.like('input').anySize().describe('The padded image.') },
  validate({ input, left, top, right, bottom }) {
    const [width, height] = [left + input.width + right, top + input.height + bottom];
    if (Math.max(width, height) <= LIMITS.imageSide) return { output: { width, height } };
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      `The result would be ${width}×${height}, but a side may have ${LIMITS.imageSide} pixels. Give smaller margins.`,
    );
  },
  compose: ({ input, left, top, output }, add, { border }) =>
    addShift(add, input, output, [[-left, -top]], border),
  validRegion: ({ input, left, top, output }) => ({
    output: shiftedRegion(input, output, { x: -left, y: -top }),
  }),
});
