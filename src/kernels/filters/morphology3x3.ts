import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { greatest, least, symmetric } from './separable.js';

const image = param.image('U8', 'U1');
const filter = { inputs: { input: image }, outputs: { output: image.like('input') } };

export const erode3x3 = defineKernel({
  name: 'erode3x3',
  summary: 'The least of the 3×3 neighbourhood.',
  ...filter,
  pixel: ({ input }) => ({ output: symmetric(input, least) }),
});

export const dilate3x3 = defineKernel({
  name: 'dilate3x3',
  summary: 'The greatest of the 3×3 neighbourhood.',
  ...filter,
  pixel: ({ input }) => ({ output: symmetric(input, greatest) }),
});
