import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { separable, smooth, type Triple } from './separable.js';

const slope: Triple = ([before, , after]) => after.sub(before);

export const sobel3x3 = defineKernel({
  name: 'sobel3x3',
  summary: 'The gradient to the right and downwards. An output that nothing uses is not computed.',
  inputs: { input: param.image('U8') },
  outputs: { gradientX: param.image('S16'), gradientY: param.image('S16') },
  pixel: ({ input }) => ({
    gradientX: separable(input, slope, smooth),
    gradientY: separable(input, smooth, slope),
  }),
});
