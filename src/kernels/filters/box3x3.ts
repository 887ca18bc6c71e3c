// The 3×3 box blur of OpenVX.
import { defineKernel } from '../../nodes/define.js';
import { everydayImage } from '../declarations.js';
import { meanOf, separable, symmetric, type Triple } from './separable.js';

const total: Triple = ([a, b, c]) => a.add(b).add(c);

export const box3x3 = defineKernel({
  name: 'box3x3',
  summary: 'The mean of the 3×3 neighbourhood. Integers are truncated.',
  notes: 'The Khronos sample truncates too; `boxBlur` rounds to the nearest. RGBA is weighted by alpha.',
  inputs: { input: everydayImage.describe('The image to blur.') },
  outputs: { output: everydayImage.like('input').describe('The blurred image.') },
  // A sum of floats depends on its order.
  pixel: ({ input }) => ({
    output: meanOf(
      input,
      (channel) => (channel.elementType === 'F32' ? separable : symmetric)(channel, total),
      9,
    ),
  }),
});
