// The 3×3 gradient of OpenVX.
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { everydayImage } from '../declarations.js';
import { ofChannels, SIGNED_FORMATS } from './derivatives.js';
import { separable, smooth, type Triple } from './separable.js';

const slope: Triple = ([before, , after]) => after.sub(before);

const signed = param
  .image('S16', 'S32', 'F32', 'RGBF32')
  .usually('input', { ...SIGNED_FORMATS, unknown: ['S16'] });

export const sobel3x3 = defineKernel({
  name: 'sobel3x3',
  summary: 'The gradient to the right and downwards. An output that nothing uses is not computed.',
  notes:
    'The result is not scaled. U8 gives S16, other grey formats F32, and colour RGBF32. In TypeScript, an ' +
    'input whose format is unknown is taken to be U8.',
  inputs: { input: everydayImage.describe('The image to differentiate.') },
  outputs: {
    gradientX: signed.describe(
      'The derivative along x, which is positive where the image gets brighter to the right.',
    ),
    gradientY: signed.describe(
      'The derivative along y, which is positive where the image gets brighter downwards.',
    ),
  },
  pixel: ({ input }, { outputs }) => ({
    gradientX: ofChannels(input, outputs.gradientX, (channel) => separable(channel, slope, smooth)),
    gradientY: ofChannels(input, outputs.gradientY, (channel) => separable(channel, smooth, slope)),
  }),
});
