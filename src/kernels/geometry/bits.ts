// Lets steps that work on whole bytes serve a U1 image.
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import type { AddStep } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import type { Size } from '../../shape/rectangle.js';

const bitsToBytes = defineKernel({
  name: 'bitsToBytes',
  inputs: { input: param.image('U1') },
  outputs: { output: param.image('U8') },
  pixel: ({ input }) => ({ output: input.mul(255) }),
});

const bytesToBits = defineKernel({
  name: 'bytesToBits',
  inputs: { input: param.image('U8') },
  outputs: { output: param.image('U1') },
  pixel: ({ input }) => ({ output: input.shr(7) }),
});

/** Runs `steps` from `input` to `output`: as they are, or for U1 on bytes of 0 and 255. */
export function asBytes(
  add: AddStep,
  input: Image,
  output: Image,
  steps: (input: Image, output: Image | Size) => Image,
): void {
  if (input.format !== 'U1') steps(input, output);
  else
    add(bytesToBits, {
      input: steps(add(bitsToBytes, { input }).output, { width: output.width, height: output.height }),
      output,
    });
}
