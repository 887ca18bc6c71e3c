// The parts of the 3×3 filters.

import { byRowOfPair, type Expression } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';
import { eachChannel } from '../../nodes/channels.js';
import type { Sampler } from '../../nodes/sampler.js';
import { type EverydayFormat, elementOf } from '../../shape/format.js';
import { everydayOrBinaryImage } from '../declarations.js';

/** The parameters of a filter that picks one of the values in its window. */
export const rankFilter = {
  inputs: {
    input: everydayOrBinaryImage.describe(
      'The image to filter. Each channel is filtered by itself, alpha too.',
    ),
  },
  outputs: { output: everydayOrBinaryImage.like('input').describe('The filtered image.') },
};

export type Triple = (values: Expression[]) => Expression;

/** `across` on each row of the 3×3 window, then `down` on the three results. Neighbouring output rows share two of them. */
export const separable = (input: Sampler, across: Triple, down: Triple = across): Expression =>
  down(input.window(3).map(across));

/** The same for a `down` that takes its values in any order. Two output rows also share what it does with its first two. */
export const symmetric = (input: Sampler, across: Triple, down: Triple = across): Expression =>
  separable(input, across, (rows) => down(rows.map((row, index) => byRowOfPair(rows[(index + 1) % 3], row))));

/** A linear filter's sum over `divisor`: truncated for integers, unless they are weighted by alpha and have to be divided again. */
export const meanOf = (
  input: Sampler<Image<EverydayFormat>>,
  total: (channel: Sampler) => Expression,
  divisor: number,
): Expression[] =>
  eachChannel(
    input,
    (channel) =>
      (channel.elementType === elementOf(input.object.format)
        ? total(channel)
        : total(channel).toFloat()
      ).div(divisor),
    { alpha: 'weight' },
  );

export const smooth: Triple = ([before, centre, after]) => before.add(centre).add(centre.add(after));
export const least: Triple = ([a, b, c]) => a.min(b).min(c);
export const greatest: Triple = ([a, b, c]) => a.max(b).max(c);
