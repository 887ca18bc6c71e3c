import { constant } from '../../compiler/expression.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

export const phase = defineKernel({
  name: 'phase',
  summary:
    'The direction of a gradient, in 256ths of a turn from the x axis towards the y axis, to within 1.',
  inputs: { gradientX: param.image('S16'), gradientY: param.image('S16') },
  outputs: { output: param.image('U8') },
  pixel({ gradientX, gradientY }) {
    const [across, down] = [gradientX.abs(), gradientY.abs()];
    const slope = across.min(down).shl(8).div(across.max(down).max(1)).saturate('S16').min(256);
    // For s from 0 to 1, atan s is π/4 · s + s (1 − s) (0.2447 + 0.0663 s) to within 0.0015. Integers keep the targets equal.
    const bulge = slope.mul(constant(256).sub(slope)).wrap('U16').shr(7).min(128);
    const excess = bulge.mul(slope.mul(43).shr(7).add(319)).shr(6);
    const inOctant = slope.shl(5).add(excess).add(140).shr(8);
    const inQuadrant = across.lt(down).select(constant(64).sub(inOctant), inOctant);
    const inHalf = gradientX.lt(0).select(constant(128).sub(inQuadrant), inQuadrant);
    return { output: gradientY.lt(0).select(constant(0).sub(inHalf), inHalf).wrap('U8') };
  },
});
