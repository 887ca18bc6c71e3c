// The 3×3 Gaussian blur of OpenVX.
import { defineKernel } from '../../nodes/define.js';
import { everydayImage } from '../declarations.js';
import { meanOf, separable, smooth } from './separable.js';

export const gaussian3x3 = defineKernel({
  name: 'gaussian3x3',
  summary: 'A blur with the weights 1 2 1 each way. Integers are truncated.',
  notes: 'The Khronos sample truncates too; `gaussianBlur` rounds to the nearest. RGBA is weighted by alpha.',
  inputs: { input: everydayImage.describe('The image to blur.') },
  outputs: { output: everydayImage.like('input').describe('The blurred image.') },
  pixel: ({ input }) => ({ output: meanOf(input, (channel) => separable(channel, smooth), 16) }),
});
