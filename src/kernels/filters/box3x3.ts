import { sum } from '../../compiler/expression.js';
import { defineKernel } from '../define.js';
import { param } from '../parameter.js';
import { separable } from './separable.js';

export const box3x3 = defineKernel({
  name: 'box3x3',
  summary: 'The mean of the 3×3 neighbourhood, truncated.',
  inputs: { input: param.image('U8') },
  outputs: { output: param.image('U8') },
  pixel: ({ input }) => ({ output: separable(input, sum).div(9) }),
});
