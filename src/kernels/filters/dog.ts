// ArrayFire's difference of Gaussians.
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { greyImageOf, greyTensor } from '../grey-input.js';
import { gaussianWeights, smooth } from './smooth.js';

const radius = param.integer(0, 64);
const outputs = {
  output: param.tensor('F32').describe("The difference of the two blurs, with the input's dims."),
};

const blurDifference = defineKernel({
  name: 'blurDifference',
  inputs: { a: param.image('F32'), b: param.image('F32') },
  outputs,
  pixel: ({ a, b }) => ({ output: a.sub(b) }),
});

export const dog = defineKernel({
  name: 'dog',
  summary:
    'The difference of Gaussians: the blur of radius1 minus the blur of radius2, with zeros outside unless the node has a border.',
  notes:
    'It follows ArrayFire, but takes one image of U8 or F32 and no batch. A blur of radius r has a window ' +
    'of 2r + 1 pixels, and a sigma of a quarter of that.',
  inputs: {
    input: greyTensor.describe('A grey image, or a tensor of two dimensions.'),
    radius1: radius.describe('The radius of the first blur, in pixels.'),
    radius2: radius.describe(
      'The radius of the blur that is subtracted, in pixels. If it is the larger, bright spots are positive.',
    ),
  },
  outputs,
  validate: ({ input }) => ({ output: { dims: input.dims } }),
  compose({ input, radius1, radius2, output }, add, { border }) {
    const outside = border === 'undefined' ? { constant: 0 } : border;
    const pixels = greyImageOf(add, input);
    const [a, b] = [radius1, radius2].map((each) =>
      smooth(add, pixels, gaussianWeights(each, (2 * each + 1) / 4), outside),
    );
    add(blurDifference, { a, b, output });
  },
});
