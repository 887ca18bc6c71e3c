// The first step of the kernels that take a mask. It fuses with whatever makes the mask, on either target.
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import type { AddStep } from '../../nodes/definition.js';
import { maskImage } from '../declarations.js';

const binariseMask = defineKernel({
  name: 'binariseMask',
  inputs: { input: maskImage },
  outputs: { output: maskImage },
  pixel: ({ input }) => ({ output: input.min(1) }),
});

/** 1 where `input` is set and 0 elsewhere, in rows that are padded to whole vectors. */
export const binarise = <F extends 'U1' | 'U8'>(
  add: AddStep,
  input: Image<'U1' | 'U8'>,
  format: F,
): Image<F> => add(binariseMask, { input, output: { format: format as 'U1' | 'U8' } }).output as Image<F>;
