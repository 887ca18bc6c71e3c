// A threshold that follows the mean of the neighbourhood.

import { VxError } from '../../base/error.js';
import { constant } from '../../compiler/expression.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { checkScalar } from '../check-scalar.js';
import { greyImage, maskImage, sidesOf } from '../declarations.js';
import { gaussianWindow } from './gaussian-blur.js';
import { boxMean, oddWindowSize, separableSum } from './windows.js';

export const adaptiveThreshold = defineKernel({
  name: 'adaptiveThreshold',
  summary: 'A mask of the pixels that are brighter than the mean around them, less an offset.',
  notes:
    'For integers the mean is rounded to the nearest, and the offset is rounded up, or down with ' +
    '`invert`. A pixel is 0 where NaN lies in its window. With no border the edge is replicated, as in ' +
    "OpenCV. The results are OpenCV's, except for the rare Gaussian mean that floats round to the other " +
    'side of a half.\n\n' +
    'The cost on the CPU is that of `gaussianBlur` or `boxBlur`.',
  oracle: "OpenCV's `adaptiveThreshold`",
  inputs: {
    input: greyImage.describe('The grey image to threshold.'),
    size: oddWindowSize.describe(
      'The odd side of the neighbourhood in pixels, or its { width, height }. Make it larger than the marks that you want to keep.',
    ),
    method: param
      .choice('gaussian', 'mean')
      .default('gaussian')
      .describe(
        "How the pixels of the neighbourhood are weighted. The cost of 'mean' barely depends on the size.",
      ),
    offset: param
      .scalar('F32')
      .default(0)
      .describe(
        "What is subtracted from the mean, in the image's own scale (OpenCV's C). Raise it to keep noise in flat areas from counting as dark.",
      ),
    invert: param.boolean().default(false).describe('Whether the darker pixels are set instead.'),
  },
  outputs: {
    output: maskImage.describe('The mask, which is 255 (1 in U1) where a pixel is set, and 0 elsewhere.'),
  },
  validate({ size, offset }) {
    checkScalar('offset', offset);
    const { width, height } = sidesOf(size);
    if (width * height === 1)
      throw new VxError(
        'VX_ERROR_INVALID_VALUE',
        "'size' is 1, but must be 3 or more, so that a pixel has neighbours.",
      );
  },
  pixel({ input, size, method, offset, invert }, tools) {
    const sides = sidesOf(size);
    const { format } = input.object;
    const mean =
      method === 'mean'
        ? boxMean(input, sides, tools)
        : separableSum(
            input,
            { horizontal: gaussianWindow(sides.width), vertical: gaussianWindow(sides.height) },
            tools.around,
          );
    const excess = input.sub(mean.roundTo(format));
    const negated = constant(0).sub(offset);
    const whole = invert ? constant(0).sub(offset.floor()) : negated.floor();
    const limit = format === 'F32' ? negated : whole.saturate(format === 'U8' ? 'S16' : 'S32');
    const isSet = invert ? excess.le(limit) : excess.gt(limit);
    return { output: isSet.select(tools.outputs.output.format === 'U1' ? 1 : 255, 0) };
  },
});
