import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { symmetric } from './separable.js';

export const box3x3 = defineKernel({
  name: 'box3x3',
  summary: 'The mean of the 3×3 neighbourhood, truncated.',
  inputs: { input: param.image('U8') },
  outputs: { output: param.image('U8') },
  pixel: ({ input }) => ({ output: symmetric(input, ([a, b, c]) => a.add(b).add(c)).div(9) }),
});
