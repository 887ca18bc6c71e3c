// The brightness of a grey or RGB image, for kernels that work on one channel.
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import type { AddStep } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import { type EverydayFormat, elementOf, isGrey } from '../../shape/format.js';
import { greyImage } from '../declarations.js';
import { colorConvert } from './color-convert.js';

/** A grey image as floats, in its own scale. */
export const toFloats = defineKernel({
  name: 'toFloats',
  inputs: { input: greyImage },
  outputs: { output: param.image('F32') },
  pixel: ({ input }) => ({ output: input.toFloat() }),
});

/** Adds the steps that give the brightness of `image` in its own scale: U8 for 8 bits, and otherwise F32. */
export function brightnessOf(add: AddStep, image: Image<EverydayFormat>): Image<'U8' | 'F32'> {
  const input = isGrey(image.format) ? image : add(colorConvert, { input: image as Image<'RGB'> }).output;
  const isWide = ['U16', 'S16'].includes(elementOf(input.format));
  return isWide ? add(toFloats, { input: input as Image<'U16'> }).output : (input as Image<'U8' | 'F32'>);
}
