// Scaling by area. OpenVX's formats go by steps that each shrink a side by a bounded ratio and round to bytes.

import wgsl from '../../../shaders/area.wgsl';
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import type { AddStep } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import { planAreaStep } from './area-loops.js';
import { coverageOf, MOST_RATIO, TAPS_A_GROUP, WEIGHT_BITS } from './area-weights.js';
import { asBytes } from './bits.js';
import { fitInto } from './fit.js';
import { isScaledBy } from './resampled.js';
import { resampleToImage } from './resize/step.js';

const bytes = param.image('U8', 'RGB', 'RGBX');

/** Averages down the columns, rounds, and then averages along the rows. With `isHalved` it rounds only once. */
const averageAreas = defineKernel({
  name: 'averageAreas',
  inputs: { input: bytes, isHalved: param.boolean() },
  outputs: { output: bytes.like('input').anySize() },
  loops: ({ input, output, isHalved }, plan) => planAreaStep(plan, input.plane, output.plane, isHalved),
  wgsl,
  dispatch({ input, isHalved, output: { width, height } }) {
    const [across, down] = [coverageOf(input.width, width), coverageOf(input.height, height)];
    return {
      calls: [{ entry: 'averaged', into: 'output' }],
      constants: { WEIGHT_BITS, TAPS_A_GROUP },
      arguments: { COLUMN_TAPS: across.taps, ROW_TAPS: down.taps, isHalved },
      tables: {
        lefts: across.firsts,
        tops: down.firsts,
        across: Int32Array.from(across.weights),
        down: Int32Array.from(down.weights),
      },
    };
  },
});

/** The sizes that lead from `from` to `to`. Each is a multiple of the next, so their pixels nest. */
const stepsTo = (from: number, to: number): number[] =>
  from > to * MOST_RATIO ? [...stepsTo(from, to * MOST_RATIO), to] : [to];

/** Adds steps that make each pixel of `output` the mean of what it covers. */
export function addAreaSteps(add: AddStep, input: Image, output: Image): void {
  if (input.format !== 'U1' && !bytes.rules.types.includes(input.format)) {
    const resampling = {
      ...fitInto(input, output, 'stretch'),
      filter: 'coverage',
      antialias: false,
      border: 'undefined',
    } as const;
    add(resampleToImage, { input, output, resampling });
    return;
  }
  const isHalved = isScaledBy(input, output, 0.5);
  // Rows go first, which is the quick way.
  const heights = stepsTo(input.height, output.height).slice(0, -1);
  const sizes = [
    ...heights.map((height) => ({ width: input.width, height })),
    ...stepsTo(input.width, output.width).map((width) => ({ width, height: output.height })),
  ];
  asBytes(add, input, output, (first, last) =>
    [...sizes.slice(0, -1), last].reduce(
      (image: Image, output): Image => add(averageAreas, { input: image, isHalved, output }).output,
      first,
    ),
  );
}
