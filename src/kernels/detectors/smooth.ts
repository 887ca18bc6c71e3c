import * as z from 'zod';
import { type Expression, sum } from '../../compiler/expression.js';
import { range } from '../../context/checks.js';
import type { Image } from '../../data/image.js';
import type { Border } from '../../nodes/options.js';
import { defineKernel } from '../define.js';
import type { AddStep } from '../definition.js';
import { param } from '../parameter.js';

/** The weights of a symmetric window, from its centre outwards. */
export type Weights = readonly number[];

export const boxWeights = (radius: number): Weights => range(radius + 1).map(() => 1);

/** The whole window adds up to 1. */
export function gaussianWeights(radius: number, sigma: number): Weights {
  const bell = range(radius + 1).map((distance) => Math.exp(-(distance ** 2) / (2 * sigma ** 2)));
  const total = 2 * bell.reduce((a, b) => a + b) - 1;
  return bell.map((weight) => weight / total);
}

const smoothAlong = defineKernel({
  name: 'smoothAlong',
  inputs: {
    input: param.image('U8', 'F32'),
    axis: param.choice('x', 'y'),
    weights: param.option<Weights>(z.array(z.number())),
  },
  outputs: { output: param.image('F32') },
  pixel({ input, axis, weights }) {
    const at = (distance: number): Expression =>
      axis === 'x' ? input.at(distance, 0) : input.at(0, distance);
    const terms = weights.map((weight, distance) => {
      const pixels = distance === 0 ? input : at(-distance).add(at(distance));
      return weight === 1 ? pixels : pixels.mul(weight);
    });
    return { output: sum(terms) };
  },
});

/** Adds a separable filter, whose result is F32. */
export function smooth(
  add: AddStep,
  input: Image<'U8' | 'F32'>,
  weights: Weights,
  border?: Border,
): Image<'F32'> {
  const { output } = add(smoothAlong, { input, axis: 'y', weights }, { border });
  return add(smoothAlong, { input: output, axis: 'x', weights }, { border }).output;
}
