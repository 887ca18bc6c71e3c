// Inputs that are a grey image or a tensor of two dimensions.
import { show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import type { Image } from '../data/image.js';
import type { Tensor } from '../data/tensor.js';
import { defineKernel } from '../nodes/define.js';
import type { AddStep } from '../nodes/definition.js';
import { param } from '../nodes/parameter.js';

/** An input that is a grey image, or a tensor of two dimensions. */
export const greyTensor = param.tensor('U8', 'F32');

/** The size of such an input, for a kernel's `validate`. */
export function sizeOfGrey({ dims }: Tensor): { width: number; height: number } {
  const [width, height = 1, ...batch] = dims;
  if (batch.every((side) => side === 1) && Math.max(width, height) <= LIMITS.imageSide)
    return { width, height };
  throw new VxError(
    'VX_ERROR_INVALID_DIMENSION',
    `'input' has the dims ${show(dims)}, but must have two, of up to ${LIMITS.imageSide}. Take a region of it.`,
  );
}

const tensorPixels = defineKernel({
  name: 'tensorPixels',
  inputs: { input: greyTensor },
  outputs: { output: param.image('U8', 'F32') },
  validate: ({ input }) => ({ output: { ...sizeOfGrey(input), format: input.type } }),
  pixel: ({ input }) => ({ output: input }),
});

/** Such an input as an image. Nothing is copied for a pixel expression that reads it. */
export const greyImageOf = (add: AddStep, input: Tensor<'U8' | 'F32'>): Image<'U8' | 'F32'> =>
  add(tensorPixels, { input }).output;
