// The first step of the kernels that read a mask as bits. It fuses with whatever makes the mask, on either target.
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { maskImage } from '../declarations.js';

export const packMask = defineKernel({
  name: 'packMask',
  inputs: { input: maskImage },
  outputs: { output: param.image('U1') },
  pixel: ({ input }) => ({ output: input.min(1) }),
});
