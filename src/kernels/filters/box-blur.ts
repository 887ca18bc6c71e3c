// The mean of a box of any size.
import { defineKernel } from '../../nodes/define.js';
import { everydayImage, sidesOf } from '../declarations.js';
import { boxMean, meanOfChannels, windowSize } from './windows.js';

export const boxBlur = defineKernel({
  name: 'boxBlur',
  summary: 'The mean of a box of any size, at a cost that barely depends on it.',
  notes:
    'A side of even length reaches one pixel further to the left or up. RGBA is weighted by alpha. A half ' +
    'may be rounded the other way than in OpenCV.',
  oracle: "OpenCV's `blur`",
  inputs: {
    input: everydayImage.describe('The image to blur.'),
    size: windowSize.describe('The side of the box in pixels, or its { width, height }.'),
  },
  outputs: { output: everydayImage.like('input').describe('The blurred image.') },
  pixel: ({ input, size }, tools) => ({
    output: meanOfChannels(input, (value) =>
      boxMean(value, sidesOf(size), tools, input.object.format === 'RGBA'),
    ),
  }),
});
