import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { medianOf } from './median/network.js';

const image = param.image('U8', 'U1');

export const median3x3 = defineKernel({
  name: 'median3x3',
  summary: 'The median of the 3×3 neighbourhood.',
  inputs: { input: image },
  outputs: { output: image.like('input') },
  pixel: ({ input }) => ({ output: medianOf(input.window(3)) }),
});
