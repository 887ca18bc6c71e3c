import { PYRAMID_SCALES } from '../../../data/pyramid.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import type { Size } from '../../../shape/rectangle.js';
import { scaleImage } from '../scale-image.js';
import { blurred, halfScaleGaussian } from './half-scale-gaussian.js';

const DEFAULT_LEVELS = 4;

const filter = { inputs: { input: param.image('U8') }, outputs: { output: param.image('U8') } };
const copyLevel = defineKernel({ name: 'copyLevel', ...filter, pixel: ({ input }) => ({ output: input }) });
const gaussian5x5 = defineKernel({
  name: 'gaussian5x5',
  ...filter,
  pixel: ({ input }) => ({ output: blurred(input, 5, 1) }),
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
  inputs: { input: param.image('U8') },
  outputs: { output: param.pyramid('U8') },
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
