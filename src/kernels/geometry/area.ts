// Scaling by area, as steps that each shrink a side by a bounded ratio and round to bytes.
import wgsl from '../../../shaders/area.wgsl';
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import type { AddStep } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import { planAreaStep } from './area-loops.js';
import { coverageOf, MOST_RATIO, TAPS_A_GROUP, WEIGHT_BITS } from './area-weights.js';
import { isScaledBy } from './resampled.js';

const bytes = param.image('U8', 'RGB', 'RGBX');

/** Averages down the columns, rounds, and then averages along the rows. With `isHalved` it rounds only once. */
const averageAreas = defineKernel({
  name: 'averageAreas',
  inputs: { input: bytes, isHalved: param.boolean() },
  outputs: { output: bytes.like('input').anySize() },
  loops: ({ input, output, isHalved }, plan) => planAreaStep(plan, input.plane, output.plane, isHalved),
  wgsl,
  dispatch({ input, output: { width, height, plane } }) {
    const [across, down] = [coverageOf(input.width, width), coverageOf(input.height, height)];
    return {
      calls: [{ entry: 'main', width, height }],
      constants: { WEIGHT_BITS, TAPS_A_GROUP, COLUMN_TAPS: across.taps, ROW_TAPS: down.taps },
      tables: {
        lefts: across.firsts,
        tops: down.firsts,
        across: Int32Array.from(across.weights),
        down: Int32Array.from(down.weights),
      },
      source: `alias Pixel = ${plane.channels === 1 ? 'i32' : `vec${plane.channels}<i32>`};`,
    };
  },
});

const bitsToBytes = defineKernel({
  name: 'bitsToBytes',
  inputs: { input: param.image('U1') },
  outputs: { output: param.image('U8') },
  pixel: ({ input }) => ({ output: input.mul(255) }),
});

const bytesToBits = defineKernel({
  name: 'bytesToBits',
  inputs: { input: param.image('U8') },
  outputs: { output: param.image('U1') },
  pixel: ({ input }) => ({ output: input.shr(7) }),
});

/** The sizes that lead from `from` to `to`. Each is a multiple of the next, so their pixels nest. */
const stepsTo = (from: number, to: number): number[] =>
  from > to * MOST_RATIO ? [...stepsTo(from, to * MOST_RATIO), to] : [to];

/** Adds steps that make each pixel of `output` the mean of what it covers. Rows go first, which is the quick way. */
export function addAreaSteps(add: AddStep, input: Image, output: Image): void {
  const isBinary = input.format === 'U1';
  const isHalved = isScaledBy(input, output, 0.5);
  const heights = stepsTo(input.height, output.height).slice(0, -1);
  const sizes = [
    ...heights.map((height) => ({ width: input.width, height })),
    ...stepsTo(input.width, output.width).map((width) => ({ width, height: output.height })),
  ];
  const result = sizes.reduce(
    (image: Image, size, index): Image => {
      const isLast = index === sizes.length - 1 && !isBinary;
      return add(averageAreas, { input: image, isHalved, output: isLast ? output : size }).output;
    },
    isBinary ? add(bitsToBytes, { input }).output : input,
  );
  if (isBinary) add(bytesToBits, { input: result, output });
}
