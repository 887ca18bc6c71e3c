// The length of a gradient.
import { type Expression, seldom } from '../../compiler/expression.js';
import { eachChannel } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

const signed = param.image('S16', 'F32', 'RGBF32');

export const gradients = {
  gradientX: signed.describe('The derivative along x, as from `gradient` or `sobel3x3`.'),
  gradientY: signed.like('gradientX').describe('The derivative along y, in the same format.'),
};

/** Up to here a root in F32 needs no correction. The gradients of bytes stay below it. */
const QUICK_ROOT = 2047;

function length([x, y]: readonly Expression[]): Expression {
  const square = x.mul(x).add(y.mul(y));
  if (square.term.type === 'float') return square.sqrt();
  const upTo = (most: number): Expression => square.min(most ** 2).roundedSqrt();
  return seldom(upTo(QUICK_ROOT).eq(QUICK_ROOT), upTo(32_767), upTo(QUICK_ROOT));
}

export const magnitude = defineKernel({
  name: 'magnitude',
  summary: 'The length of a gradient. In S16 it is rounded to the nearest and saturated.',
  inputs: gradients,
  outputs: { output: signed.like('gradientX').describe('The length √(x² + y²), for each channel.') },
  pixel: ({ gradientX, gradientY }) => ({ output: eachChannel([gradientX, gradientY], length) }),
});
