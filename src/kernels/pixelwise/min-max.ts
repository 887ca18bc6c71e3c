import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

const operand = param.image('U8', 'S16');
const twoAlike = {
  inputs: { a: operand, b: operand.like('a') },
  outputs: { output: operand.like('a') },
};

export const min = defineKernel({
  name: 'min',
  summary: 'The lesser of two images at each pixel.',
  ...twoAlike,
  pixel: ({ a, b }) => ({ output: a.min(b) }),
});

export const max = defineKernel({
  name: 'max',
  summary: 'The greater of two images at each pixel.',
  ...twoAlike,
  pixel: ({ a, b }) => ({ output: a.max(b) }),
});
