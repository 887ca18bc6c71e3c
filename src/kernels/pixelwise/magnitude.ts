// The length of a gradient.
import type { Expression } from '../../compiler/expression.js';
import { eachChannel } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

const signed = param.image('S16', 'F32', 'RGBF32');

export const gradients = {
  gradientX: signed.describe('The derivative along x, as from `gradient` or `sobel3x3`.'),
  gradientY: signed.like('gradientX').describe('The derivative along y, in the same format.'),
};

function length([x, y]: readonly Expression[]): Expression {
  const square = x.mul(x).add(y.mul(y));
  return square.term.type === 'float' ? square.sqrt() : square.min(32_767 ** 2).roundedSqrt();
}

export const magnitude = defineKernel({
  name: 'magnitude',
  summary: 'The length of a gradient. In S16 it is rounded to the nearest and saturated.',
  inputs: gradients,
  outputs: { output: signed.like('gradientX').describe('The length √(x² + y²), for each channel.') },
  pixel: ({ gradientX, gradientY }) => ({ output: eachChannel([gradientX, gradientY], length) }),
});
