// Sobel's operator as a stencil, for the detectors.
import type { Expression } from '../../compiler/expression.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';

export const gradientSize = param.choice(3, 5, 7).default(3);

type Line = (values: Expression[]) => Expression;

/** Each sum of neighbours is one more factor of the binomial weights. */
const pairSums = (values: Expression[]): Expression[] =>
  values.slice(1).map((value, index) => values[index].add(value));

const binomial: Line = (values) => (values.length === 1 ? values[0] : binomial(pairSums(values)));
const slope: Line = (values) => binomial(values.slice(2).map((value, index) => value.sub(values[index])));

/** The unscaled gradient to the right and downwards, by Sobel's operator of any odd size. */
export function sobel(input: Sampler, size: number): [Expression, Expression] {
  const rows = input.window(size);
  return [binomial(rows.map(slope)), slope(rows.map(binomial))];
}
