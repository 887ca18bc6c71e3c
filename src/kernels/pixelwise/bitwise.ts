// Logic on the bits of integer images.
import { eachChannel } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { fullScale } from '../../shape/format.js';
import { combine, FIRST, SECOND, SECOND_FORMATS } from './operands.js';

const bits = param.image('U8', 'U1', 'U16', 'S16', 'RGB', 'RGBX', 'RGBA', 'RGB16', 'RGBA16');
const binary = {
  inputs: { a: bits.describe(FIRST), b: bits.like('a', SECOND_FORMATS).describe(SECOND) },
  outputs: { output: bits.like('a').describe('The result, in the format of `a`.') },
};

export const not = defineKernel({
  name: 'not',
  summary: 'Inverts every bit.',
  inputs: { input: bits.describe('The image of integers to invert, whose alpha the result keeps.') },
  outputs: { output: bits.like('input').describe('The inverted image.') },
  pixel({ input }) {
    const { format } = input.object;
    const ones = format === 'S16' ? -1 : fullScale(format);
    return { output: eachChannel(input, (channel) => channel.xor(ones), { alpha: 'keep' }) };
  },
});

export const and = defineKernel({
  name: 'and',
  summary: 'The bits that both images have.',
  ...binary,
  pixel: (inputs, { outputs }) => combine(inputs, outputs.output, (a, b) => a.and(b)),
});

export const or = defineKernel({
  name: 'or',
  summary: 'The bits that either image has.',
  ...binary,
  pixel: (inputs, { outputs }) => combine(inputs, outputs.output, (a, b) => a.or(b)),
});

export const xor = defineKernel({
  name: 'xor',
  summary: 'The bits in which two images differ.',
  ...binary,
  pixel: (inputs, { outputs }) => combine(inputs, outputs.output, (a, b) => a.xor(b)),
});
