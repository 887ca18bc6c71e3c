import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { separable, smooth } from './separable.js';

export const gaussian3x3 = defineKernel({
  name: 'gaussian3x3',
  summary: 'A blur with the weights 1 2 1 each way, truncated.',
  inputs: { input: param.image('U8') },
  outputs: { output: param.image('U8') },
  pixel: ({ input }) => ({ output: separable(input, smooth).div(16) }),
});
