// The 3×3 median of OpenVX.
import { defineKernel } from '../../nodes/define.js';
import { medianPixel } from './median/network.js';
import { rankFilter } from './separable.js';

export const median3x3 = defineKernel({
  name: 'median3x3',
  summary: 'The median of the 3×3 neighbourhood.',
  notes: 'NaN counts as +∞. For other sizes, use `medianBlur`.',
  ...rankFilter,
  pixel: ({ input }) => ({ output: medianPixel(input, { width: 3, height: 3 }) }),
});
