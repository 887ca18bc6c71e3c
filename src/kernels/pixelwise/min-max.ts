// The lesser and the greater of two images.
import { defineKernel } from '../../nodes/define.js';
import { combine, twoAlike } from './operands.js';

export const min = defineKernel({
  name: 'min',
  summary: 'The lesser of two images at each pixel.',
  ...twoAlike,
  pixel: (inputs, { outputs }) => combine(inputs, outputs.output, (a, b) => a.min(b)),
});

export const max = defineKernel({
  name: 'max',
  summary: 'The greater of two images at each pixel.',
  ...twoAlike,
  pixel: (inputs, { outputs }) => combine(inputs, outputs.output, (a, b) => a.max(b)),
});
