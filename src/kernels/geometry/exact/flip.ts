// `flip`: the mirror image.
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { addOrientation, type Orientation, orientedRegion } from './orient.js';
import { movable } from './pixels.js';

const orientationOf = (axis: string): Orientation => ({
  reversesColumns: axis !== 'vertical',
  reversesRows: axis !== 'horizontal',
  isTransposed: false,
});

export const flip = defineKernel({
  name: 'flip',
  summary: 'The mirror image.',
  oracle: "OpenCV's `flip`",
  inputs: {
    input: movable.describe('The image to flip.'),
    axis: param
      .choice('horizontal', 'vertical', 'both')
      .default('horizontal')
      .describe(
        "The direction of the flip: 'horizontal' exchanges left and right, and 'vertical' top and bottom.",
      ),
  },
  outputs: { output: movable.like('input').describe('The flipped image.') },
  compose: ({ input, axis, output }, add) => addOrientation(add, input, output, orientationOf(axis)),
  validRegion: ({ input, axis }) => ({ output: orientedRegion(input, orientationOf(axis)) }),
});
