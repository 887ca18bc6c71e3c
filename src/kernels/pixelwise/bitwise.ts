import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

const bits = param.image('U8', 'U1');
const binary = { inputs: { a: bits, b: bits.like('a') }, outputs: { output: bits.like('a') } };

export const not = defineKernel({
  name: 'not',
  summary: 'Inverts every bit.',
  inputs: { input: bits },
  outputs: { output: bits.like('input') },
  pixel: ({ input }) => ({ output: input.xor(input.object.format === 'U1' ? 1 : 255) }),
});

export const and = defineKernel({
  name: 'and',
  summary: 'The bits that both images have.',
  ...binary,
  pixel: ({ a, b }) => ({ output: a.and(b) }),
});

export const or = defineKernel({
  name: 'or',
  summary: 'The bits that either image has.',
  ...binary,
  pixel: ({ a, b }) => ({ output: a.or(b) }),
});

export const xor = defineKernel({
  name: 'xor',
  summary: 'The bits in which two images differ.',
  ...binary,
  pixel: ({ a, b }) => ({ output: a.xor(b) }),
});
