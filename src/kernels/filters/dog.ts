import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { greyImageOf, greyTensor } from '../grey-input.js';
import { gaussianWeights, smooth } from './smooth.js';

const radius = param.integer(0, 64);
const outputs = { output: param.tensor('F32') };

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
  inputs: { input: greyTensor, radius1: radius, radius2: radius },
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
