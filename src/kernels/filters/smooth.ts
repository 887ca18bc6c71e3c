// A symmetric separable filter in floats, for the steps of other kernels.
import * as z from 'zod';
import { range, totalOf } from '../../base/checks.js';
import { type ArgumentTools, type Expression, sum } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import type { AddStep } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import type { Border } from '../../shape/border.js';

/** The weights of a symmetric window, from its centre outwards. */
export type Weights = readonly number[];

export const boxWeights = (radius: number): Weights => range(radius + 1).map(() => 1);

/** The whole window adds up to 1. */
export function gaussianWeights(radius: number, sigma: number): Weights {
  const bell = range(radius + 1).map((distance) => Math.exp(-(distance ** 2) / (2 * sigma ** 2)));
  const total = 2 * totalOf(bell) - 1;
  return bell.map((weight) => weight / total);
}

export const weights = param.option<Weights>(z.array(z.number()));

/** The weights as arguments, so that one module serves every sigma of a radius. A weight of 1 needs none. */
export const factorsOf = (window: Weights, { floatArgument }: ArgumentTools): (Expression | undefined)[] =>
  window.map((weight) => (weight === 1 ? undefined : floatArgument(weight)));

/** The sum over a window of what `at` gives for each signed distance from its centre. */
export const weighted = (
  factors: readonly (Expression | undefined)[],
  at: (distance: number) => Expression,
): Expression =>
  sum(
    factors.map((factor, distance) => {
      const values = distance === 0 ? at(0) : at(-distance).add(at(distance));
      return factor ? values.mul(factor) : values;
    }),
  );

export const smoothAlong = defineKernel({
  name: 'smoothAlong',
  inputs: { input: param.image('U8', 'F32'), axis: param.choice('x', 'y'), weights },
  outputs: { output: param.image('F32') },
  pixel: ({ input, axis, weights }, tools) => ({
    output: weighted(factorsOf(weights, tools), (distance) =>
      axis === 'x' ? input.at(distance, 0) : input.at(0, distance),
    ),
  }),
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
