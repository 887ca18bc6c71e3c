// A step that gives routines one form of mask to read.

import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { maskImage } from '../declarations.js';

/** 1 where a mask is set, and 0 elsewhere. */
export const binarize = defineKernel({
  name: 'binarize',
  inputs: { input: maskImage },
  outputs: { output: param.image('U8') },
  pixel: ({ input }) => ({ output: input.min(1) }),
});
