import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

const operand = param.image('U8', 'S16');

export const absDiff = defineKernel({
  name: 'absDiff',
  summary: 'The absolute difference of two images, saturated.',
  inputs: { a: operand, b: operand.like('a') },
  outputs: { output: operand.like('a') },
  pixel: ({ a, b }) => ({ output: a.sub(b).abs().saturate(a.object.format) }),
});
