// The direction of a gradient.
import { constant, type Expression } from '../../compiler/expression.js';
import { eachChannel } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { gradients } from './magnitude.js';

function direction([gradientX, gradientY]: readonly Expression[]): Expression {
  if (gradientX.term.type === 'float')
    return gradientY
      .atan2(gradientX)
      .mul(128 / Math.PI)
      .roundTo('S16')
      .wrap('U8');
  const [across, down] = [gradientX.abs(), gradientY.abs()];
  const slope = across.min(down).shl(8).div(across.max(down).max(1)).saturate('S16').min(256);
  // For s from 0 to 1, atan s is π/4 · s + s (1 − s) (0.2447 + 0.0663 s) to within 0.0015. Integers keep the targets equal.
  const bulge = slope.mul(constant(256).sub(slope)).wrap('U16').shr(7).min(128);
  const excess = bulge.mul(slope.mul(43).shr(7).add(319)).shr(6);
  const inOctant = slope.shl(5).add(excess).add(140).shr(8);
  const inQuadrant = across.max(down).eq(across).select(inOctant, constant(64).sub(inOctant));
  const inHalf = gradientX.lt(0).select(constant(128).sub(inQuadrant), inQuadrant);
  return gradientY.lt(0).select(constant(0).sub(inHalf), inHalf).wrap('U8');
}

export const phase = defineKernel({
  name: 'phase',
  summary:
    'The direction of a gradient, in 256ths of a turn from the x axis towards the y axis, to within 1.',
  inputs: gradients,
  outputs: {
    output: param
      .image('U8', 'RGB')
      .like('gradientX', { S16: ['U8'], F32: ['U8'], RGBF32: ['RGB'] })
      .describe('The direction, for each channel: 0 is to the right, and 64 is downwards.'),
  },
  pixel: ({ gradientX, gradientY }, { outputs }) => ({
    output: eachChannel([gradientX, gradientY], direction, outputs),
  }),
});
