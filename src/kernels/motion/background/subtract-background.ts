// The mask of what differs from a background that is learnt from frame after frame.
import type { Image } from '../../../data/image.js';
import { type Tensor, tensorKind } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { checkScalar } from '../../check-scalar.js';
import { everydayImage, maskImage } from '../../declarations.js';
import { frameCount } from './learning.js';
import { describeModel, updateMixture } from './mixture.js';

const showMask = defineKernel({
  name: 'showMask',
  inputs: { input: param.image('U8') },
  outputs: { output: maskImage },
  pixel: ({ input }, { outputs }) => ({ output: input.roundTo(outputs.output.format) }),
});

export const subtractBackground = defineKernel({
  name: 'subtractBackground',
  summary:
    "The mask of what differs from the background, which it learns from run to run by Zivkovic's mixture of Gaussians.",
  notes:
    'Each pixel has up to five Gaussians (Zivkovic, 2004), so it also learns a background that flickers ' +
    'or sways, and leaves no trail behind what moves. All of the first frame is foreground, as is a ' +
    'NaN. Shadows are foreground too.\n\n' +
    'White is 255, 65,535, 32,767 in S16, or (unlike in OpenCV) 1 in floats, and a fourth channel is ' +
    'ignored. The node keeps 60 bytes for a grey pixel, and 100 for a colour one. It cannot be a step ' +
    'of a composed kernel.',
  oracle: "OpenCV's `BackgroundSubtractorMOG2` without shadows",
  inputs: {
    input: everydayImage.describe('The next frame of the video.'),
    history: param
      .scalar('U32')
      .default(500)
      .describe(
        'About how many frames it remembers. What stays still for a tenth of them becomes background.',
      ),
    threshold: param
      .scalar('F32')
      .default(16)
      .describe(
        'The squared distance from the background, in variances, at which a pixel is foreground. Raise it if noise shows in the mask.',
      ),
  },
  outputs: {
    output: maskImage.describe('The mask, which is 255 for foreground (1 in U1) and 0 for background.'),
  },
  validate({ history, threshold }) {
    checkScalar('history', history, 1);
    checkScalar('threshold', threshold, 0);
  },
  nodeState: {
    follows: 'input',
    describe: ({ input }) => ({ model: [tensorKind, describeModel(input)], frames: frameCount.state }),
  },
  compose({ input, history, threshold, output }, add, { stateObject }) {
    const state = { model: stateObject<Tensor<'F32'>>('model'), frames: stateObject<Image<'S32'>>('frames') };
    add(showMask, { input: add(updateMixture, { input, history, threshold, ...state }).output, output });
  },
});
