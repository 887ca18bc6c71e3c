import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

export const magnitude = defineKernel({
  name: 'magnitude',
  summary: 'The length of a gradient, rounded to the nearest and saturated.',
  inputs: { gradientX: param.image('S16'), gradientY: param.image('S16') },
  outputs: { output: param.image('S16') },
  pixel: ({ gradientX, gradientY }) => ({
    output: gradientX
      .mul(gradientX)
      .add(gradientY.mul(gradientY))
      .min(32_767 ** 2)
      .roundedSqrt(),
  }),
});
