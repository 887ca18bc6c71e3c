// The absolute difference of two images.
import { defineKernel } from '../../nodes/define.js';
import { combine, twoAlike } from './operands.js';

export const absDiff = defineKernel({
  name: 'absDiff',
  summary: 'The absolute difference of two images, saturated.',
  ...twoAlike,
  pixel: (inputs, { outputs }) => combine(inputs, outputs.output, (a, b) => a.sub(b).abs()),
});
