// The lesser and the greater of two images.
import type { Expression } from '../../compiler/expression.js';
import { isNotANumber } from '../../compiler/math.js';
import { defineKernel } from '../../nodes/define.js';
import { combine, twoAlike } from './operands.js';

const notes = 'Where either image has NaN, so does the result.';

/** NaN is found by its bits, since a GPU's own `min` and `max` promise nothing for it. */
function extreme(side: 'min' | 'max', a: Expression, b: Expression): Expression {
  if (a.term.type === 'int') return a[side](b);
  const chosen = (side === 'min' ? b.lt(a) : a.lt(b)).select(b, a);
  return isNotANumber(a).or(isNotANumber(b)).select(Number.NaN, chosen);
}

export const min = defineKernel({
  name: 'min',
  summary: 'The lesser of two images at each pixel.',
  notes,
  ...twoAlike,
  pixel: (inputs, { outputs }) => combine(inputs, outputs.output, (a, b) => extreme('min', a, b)),
});

export const max = defineKernel({
  name: 'max',
  summary: 'The greater of two images at each pixel.',
  notes,
  ...twoAlike,
  pixel: (inputs, { outputs }) => combine(inputs, outputs.output, (a, b) => extreme('max', a, b)),
});
