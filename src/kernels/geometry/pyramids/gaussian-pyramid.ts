// `gaussianPyramid`: an image at ever smaller sizes.

import { PYRAMID_SCALES } from '../../../data/pyramid.js';
import { eachChannel } from '../../../nodes/channels.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { EVERYDAY_FORMATS } from '../../../shape/format.js';
import type { Size } from '../../../shape/rectangle.js';
import { everydayImage } from '../../declarations.js';
import { scaleImage } from '../scale-image.js';
import { blurred, halfScaleGaussian } from './half-scale-gaussian.js';

const DEFAULT_LEVELS = 4;

const filter = { inputs: { input: everydayImage }, outputs: { output: everydayImage.like('input') } };
const copyLevel = defineKernel({
  name: 'copyLevel',
  ...filter,
  pixel: ({ input }) => ({ output: eachChannel(input, (channel) => channel) }),
});
const gaussian5x5 = defineKernel({
  name: 'gaussian5x5',
  ...filter,
  pixel: ({ input }) => ({
    output: eachChannel(input, (channel) => blurred(channel, 5, 1), { alpha: 'weight' }),
  }),
});

/** What a pyramid made from `input` must be: by default, four levels that halve. */
export const pyramidOver = (
  { width, height }: Size,
  { levels = DEFAULT_LEVELS, scale = PYRAMID_SCALES.half }: { levels?: number; scale?: number },
): Size & { levels: number; scale: number } => ({ width, height, levels, scale });

export const gaussianPyramid = defineKernel({
  name: 'gaussianPyramid',
  summary:
    'The input, and then each level as a 5×5 Gaussian blur of the one before, made smaller. By default four levels that halve.',
  notes:
    'For a scale of 0.5, each level is the `halfScaleGaussian` of the one before, with a `kernelSize` ' +
    'of 5. For any other scale it takes the nearest pixels of the whole blur.',
  inputs: { input: everydayImage.describe('The image, which becomes the first level.') },
  outputs: {
    output: param
      .pyramid(...EVERYDAY_FORMATS)
      .like('input')
      .describe('The pyramid. Give it `levels` and `scale` for another depth or ratio.'),
  },
  validate: ({ input, output }) => ({ output: pyramidOver(input, output.description) }),
  compose({ input, output: pyramid }, add) {
    add(copyLevel, { input, output: pyramid.level(0) });
    for (let level = 1; level < pyramid.levels; level++) {
      const [larger, output] = [level === 1 ? input : pyramid.level(level - 1), pyramid.level(level)];
      if (pyramid.scale === PYRAMID_SCALES.half)
        add(halfScaleGaussian, { input: larger, kernelSize: 5, output });
      else
        add(scaleImage, {
          input: add(gaussian5x5, { input: larger }).output,
          interpolation: 'nearest',
          output,
        });
    }
  },
});
