// What the kernels that combine two images pixel by pixel have in common.
import type { Operand } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';
import { type ChannelValues, eachChannel } from '../../nodes/channels.js';
import type { Sampler } from '../../nodes/sampler.js';
import type { Format } from '../../shape/format.js';
import { everydayImage } from '../declarations.js';

/** For each format of `a`, those of `b`: the same, or the grey of its depth, which then serves every channel. */
export const SECOND_FORMATS = {
  U1: ['U1'],
  U8: ['U8'],
  U16: ['U16'],
  S16: ['S16'],
  F32: ['F32'],
  RGB: ['RGB', 'U8'],
  RGBX: ['RGBX', 'U8'],
  RGBA: ['RGBA', 'U8'],
  RGB16: ['RGB16', 'U16'],
  RGBA16: ['RGBA16', 'U16'],
  RGBF32: ['RGBF32', 'F32'],
} as const;

export const FIRST = 'The first image, whose alpha the result keeps.';
export const SECOND =
  'The second image, of the same format, or grey of the same depth to serve every channel.';

export const twoAlike = {
  inputs: { a: everydayImage.describe(FIRST), b: everydayImage.like('a', SECOND_FORMATS).describe(SECOND) },
  outputs: { output: everydayImage.like('a').describe('The result, in the format of `a`.') },
};

/** The output of such a kernel, from `value` for each channel but alpha. */
export const combine = <F extends Format>(
  { a, b }: Readonly<Record<'a' | 'b', Sampler<Image>>>,
  output: Image<F>,
  value: (a: Sampler, b: Sampler) => Operand,
): { output: ChannelValues<F> } => ({
  output: eachChannel([a, b], ([first, second]) => value(first, second), { output, alpha: 'keep' }),
});
