// A threshold that follows the mean of the neighbourhood.

import { VxError } from '../../base/error.js';
import { constant } from '../../compiler/expression.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { checkScalar } from '../check-scalar.js';
import { greyImage, maskImage, sidesOf } from '../declarations.js';
import { bell } from './gaussian-blur.js';
import { boxMean, oddWindowSize, separableSum } from './windows.js';

export const adaptiveThreshold = defineKernel({
  name: 'adaptiveThreshold',
  summary: 'A mask of the pixels that are brighter than the mean around them, less an offset.',
  notes:
    'For integers the mean is rounded to the nearest, and the offset is rounded up, or down if it is inverted. A pixel is 0 where NaN lies in its window.',
  oracle: "OpenCV's adaptiveThreshold",
  inputs: {
    input: greyImage.describe('A grey image.'),
    size: oddWindowSize.describe('The odd side of the neighbourhood, or its { width, height }.'),
    method: param
      .choice('gaussian', 'mean')
      .default('gaussian')
      .describe("How its pixels are weighted. The cost of 'mean' barely depends on the size."),
    offset: param.scalar('F32').default(0).describe('What is subtracted from the mean.'),
    invert: param.boolean().default(false).describe('Whether the darker pixels are set instead.'),
  },
  outputs: { output: maskImage.describe('The mask: 255 or 0 in U8.') },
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
        : separableSum(input, { horizontal: bell(sides.width), vertical: bell(sides.height) }, tools.around);
    const excess = input.sub(mean.roundTo(format));
    const negated = constant(0).sub(offset);
    const whole = invert ? constant(0).sub(offset.floor()) : negated.floor();
    const limit = format === 'F32' ? negated : whole.saturate(format === 'U8' ? 'S16' : 'S32');
    const isSet = invert ? excess.le(limit) : excess.gt(limit);
    return { output: isSet.select(tools.outputs.output.format === 'U1' ? 1 : 255, 0) };
  },
});
