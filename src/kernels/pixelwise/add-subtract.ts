import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { overflow } from './overflow.js';

const operand = param.image('U8', 'S16');
export const arithmetic = {
  inputs: { a: operand, b: operand, overflow },
  outputs: { output: param.image('S16', 'U8') },
  validate: ({ a, b }: { a: Image; b: Image }) =>
    a.format === 'U8' && b.format === 'U8' ? {} : { output: { format: 'S16' as const } },
};

export const add = defineKernel({
  name: 'add',
  summary: 'a + b. The output is S16, unless both inputs are U8 and U8 is asked for.',
  ...arithmetic,
  pixel: ({ a, b, overflow }, { outputs }) => ({ output: a.add(b)[overflow](outputs.output.format) }),
});

export const subtract = defineKernel({
  name: 'subtract',
  summary: 'a − b. The output is S16, unless both inputs are U8 and U8 is asked for.',
  ...arithmetic,
  pixel: ({ a, b, overflow }, { outputs }) => ({ output: a.sub(b)[overflow](outputs.output.format) }),
});
