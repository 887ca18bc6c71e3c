// Sums and differences of images, and the formats that they share with products.
import { VxError } from '../../base/error.js';
import type { Expression } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import { type EverydayFormat, elementOf } from '../../shape/format.js';
import { everydayImage, SAME_FORMATS } from '../declarations.js';
import { combine, FIRST, SECOND, SECOND_FORMATS } from './operands.js';
import { overflow } from './overflow.js';

/** U8 and S16 mix, as in OpenVX. */
const MIXED = { U8: ['S16', 'U8'], S16: ['S16', 'U8'] } as const;

export const arithmetic = {
  inputs: {
    a: everydayImage.describe(FIRST),
    b: everydayImage.like('a', { ...SECOND_FORMATS, ...MIXED }).describe(SECOND),
    overflow,
  },
  outputs: {
    output: everydayImage
      .like('a', { ...SAME_FORMATS, ...MIXED })
      .describe(
        'The result. U8 and S16 give S16, unless both are U8 and you ask for U8. Other formats give that of `a`.',
      ),
  },
  validate({ a, b, overflow }: { a: Image; b: Image; overflow: string }) {
    if (overflow === 'wrap' && elementOf(a.format) === 'F32')
      throw new VxError(
        'VX_ERROR_INVALID_VALUE',
        `'overflow' is 'wrap', but ${a.format} cannot wrap. Leave it out.`,
      );
    return a.format === 'S16' || b.format === 'S16' ? { output: { format: 'S16' as const } } : {};
  },
};

function fitted(
  value: Expression,
  overflow: 'saturate' | 'wrap',
  { format }: Image<EverydayFormat>,
): Expression {
  const type = elementOf(format);
  return type === 'F32' ? value : value[overflow](type);
}

export const add = defineKernel({
  name: 'add',
  summary: 'a + b. The sum of two U8 images is S16, unless U8 is asked for.',
  ...arithmetic,
  pixel: (inputs, { outputs: { output } }) =>
    combine(inputs, output, (a, b) => fitted(a.add(b), inputs.overflow, output)),
});

export const subtract = defineKernel({
  name: 'subtract',
  summary: 'a − b. The difference of two U8 images is S16, unless U8 is asked for.',
  ...arithmetic,
  pixel: (inputs, { outputs: { output } }) =>
    combine(inputs, output, (a, b) => fitted(a.sub(b), inputs.overflow, output)),
});
