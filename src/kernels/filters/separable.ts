import { byRowOfPair, type Expression } from '../../compiler/expression.js';
import type { Sampler } from '../../nodes/sampler.js';

export type Triple = (values: Expression[]) => Expression;

/** `across` on each row of the 3×3 window, then `down` on the three results. Neighbouring output rows share two of them. */
export const separable = (input: Sampler, across: Triple, down: Triple = across): Expression =>
  down(input.window(3).map(across));

/** The same for a `down` that takes its values in any order. Two output rows also share what it does with its first two. */
export const symmetric = (input: Sampler, across: Triple, down: Triple = across): Expression =>
  separable(input, across, (rows) => down(rows.map((row, index) => byRowOfPair(rows[(index + 1) % 3], row))));

export const smooth: Triple = ([before, centre, after]) => before.add(centre).add(centre.add(after));
export const least: Triple = ([a, b, c]) => a.min(b).min(c);
export const greatest: Triple = ([a, b, c]) => a.max(b).max(c);
