// The bilateral filter of grey bytes. Lookups take most of its time, so each one serves two neighbours.

import { range } from '../../../base/checks.js';
import { constant, type Expression, sum } from '../../../compiler/expression.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { diameter, gaussian, REACH_IN_SIGMAS, ringsOf, sigmaSpace, sigmaValues } from './weights.js';

/**
 * For each two steps from the centre's value, from −`reach` to `reach`: the sum of their weights and the sum of the
 * weighted steps, rounded as F32 arithmetic would.
 */
export function pairTable(weights: Float32Array, reach: number): Float32Array {
  const steps = range(2 * reach + 1).map((index) => index - reach);
  const own = Float32Array.from(steps, (step) => weights[Math.abs(step)] ?? 0);
  const weighted = own.map((weight, index) => weight * steps[index]);
  const table = new Float32Array(2 * steps.length ** 2);
  for (let first = 0, at = 0; first < steps.length; first++) {
    for (let second = 0; second < steps.length; second++) {
      table[at++] = own[first] + own[second];
      table[at++] = weighted[first] + weighted[second];
    }
  }
  return table;
}

/** The least step between bytes that has no weight. */
export const byteReach = (sigma: number): number => Math.min(256, Math.ceil(REACH_IN_SIGMAS * sigma));

/** The filter from a `pairTable`. It adds in the order of `sum`, and so gives the same bytes as the general form. */
export const weighPairs = defineKernel({
  name: 'bilateralFilter',
  inputs: { input: param.any(), pairs: param.tensor('F32'), diameter, sigmaSpace, sigmaValues },
  outputs: { output: param.any() },
  pixel({ input, pairs, diameter, sigmaSpace, sigmaValues }, { argument, floatArgument }) {
    const reach = byteReach(sigmaValues);
    const side = 2 * reach + 1;
    const entries = pairs.object.plane.part({ type: 'F32', channels: 2, width: side ** 2 }, 0, 8 * side ** 2);
    const [limit, stride] = [reach, side].map((value) => argument(value, { least: 1, most: 513 }));
    const [least, most] = [input.sub(limit), input.add(limit)];
    const indexOf = (first: Expression, second: Expression): Expression => first.mul(stride).add(second);
    const origin = indexOf(least, least);
    const overRing = (values: Expression[], channel: number): Expression => {
      const half = values.length >> 1;
      if (values.length > 2)
        return overRing(values.slice(0, half), channel).add(overRing(values.slice(half), channel));
      // A step of the whole reach has no weight.
      const [first, second = most] = values;
      return pairs
        .over(entries, channel)
        .grid('replicate')
        .pick(indexOf(first, second).sub(origin).wrap('U32'), constant(0));
    };
    const rings = ringsOf(diameter >> 1).map((offsets) => ({
      nearness: floatArgument(gaussian(Math.hypot(...offsets[0]), sigmaSpace)),
      values: offsets.map(([dx, dy]) => input.at(dx, dy).clamp(least.max(0), most.min(255))),
    }));
    const [total, weighted] = [0, 1].map((channel) =>
      sum(rings.map(({ nearness, values }) => overRing(values, channel).mul(nearness))),
    );
    return { output: input.add(weighted.div(total.add(1))).roundTo('U8') };
  },
});
