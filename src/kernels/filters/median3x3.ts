import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { greatest, least, symmetric, type Triple } from './separable.js';

const middle: Triple = ([a, b, c]) => a.min(b).max(a.max(b).min(c));
const image = param.image('U8', 'U1');

export const median3x3 = defineKernel({
  name: 'median3x3',
  summary: 'The median of the 3×3 neighbourhood.',
  inputs: { input: image },
  outputs: { output: image.like('input') },
  // With each row sorted, the median is the middle of the greatest low, the middle middle and the least high.
  pixel: ({ input }) => ({
    output: middle([
      symmetric(input, least, greatest),
      symmetric(input, middle),
      symmetric(input, greatest, least),
    ]),
  }),
});
