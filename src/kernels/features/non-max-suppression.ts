// nonMaxSuppression: keeps the local maxima of an image. The window's maximum is taken in two passes.
import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import type { Expression } from '../../compiler/expression.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { ELEMENTS } from '../../shape/element.js';
import { copy } from '../control/select.js';
import { maskImage } from '../declarations.js';

const image = param.image('U8', 'S16');
/** An image whose masked pixels lie below all others. */
const rivals = param.image('U8', 'S16', 'S32');
const reach = param.integer(1, 64);

/** The greatest of the `count` values that lie 1, 2, … steps away. */
const greatest = (count: number, at: (distance: number) => Expression): Expression =>
  range(count)
    .map((index) => at(index + 1))
    .reduce((a, b) => a.max(b));

const lowerMasked = defineKernel({
  name: 'lowerMasked',
  inputs: { input: image, mask: maskImage },
  outputs: { output: rivals },
  validate: ({ input }) => ({ output: { format: input.format === 'U8' ? 'S16' : 'S32' } }),
  pixel: ({ input, mask }) => ({ output: mask.eq(0).select(input, ELEMENTS[input.object.format].least - 1) }),
});

const rowMaxima = defineKernel({
  name: 'rowMaxima',
  inputs: { input: rivals, reach },
  outputs: { output: rivals.like('input') },
  pixel: ({ input, reach }) => ({
    output: input.max(greatest(reach, (dx) => input.at(-dx, 0).max(input.at(dx, 0)))),
  }),
});

const keepMaxima = defineKernel({
  name: 'keepMaxima',
  inputs: { input: image, mask: maskImage.optional(), rivals, rows: rivals, reach },
  outputs: { output: image.like('input') },
  reach: ({ reach }) => ({ x: 0, y: reach }),
  pixel({ input, mask, rivals, rows, reach }) {
    const side = (sign: number): Expression =>
      greatest(reach, (distance) => rivals.at(sign * distance, 0).max(rows.at(0, sign * distance)));
    const isMaximum = input.ge(side(-1)).and(input.gt(side(1)));
    const isKept = mask ? isMaximum.or(mask.ne(0)) : isMaximum;
    return { output: isKept.select(input, ELEMENTS[input.object.format].least) };
  },
});

export const nonMaxSuppression = defineKernel({
  name: 'nonMaxSuppression',
  summary:
    'Keeps each pixel that is the greatest in its window, the last of equal ones, and gives the others the least value of the format.',
  notes:
    'With a replicated or undefined border, a pixel on the right or bottom edge ties with its own copy ' +
    'and is suppressed. Use the border `{ constant: 0 }` to keep it.',
  inputs: {
    input: image.describe('The image of scores.'),
    mask: maskImage
      .optional()
      .describe('A pixel where this is not 0 is always kept, and suppresses no other.'),
    windowSize: param
      .integer(1, 129)
      .default(3)
      .describe(
        'The side of the window in pixels, which must be odd. Raise it to keep maxima further apart.',
      ),
  },
  outputs: {
    output: image.like('input').describe('The local maxima, with the least value of the format elsewhere.'),
  },
  validate({ windowSize }) {
    if (windowSize % 2 === 0)
      throw new VxError('VX_ERROR_INVALID_VALUE', `'windowSize' is ${windowSize}, but must be odd.`);
  },
  compose({ input, mask, windowSize, output }, add) {
    const reach = windowSize >> 1;
    if (reach === 0) return void add(copy, { input, output });
    const rivals = mask ? add(lowerMasked, { input, mask }).output : input;
    const rows = add(rowMaxima, { input: rivals, reach }).output;
    add(keepMaxima, { input, mask, rivals, rows, reach, output });
  },
});
