// What the scores of `findTemplate` need to know of the template: the count, the means and the variation of its pixels.

import { range } from '../../../base/checks.js';
import { VxError } from '../../../base/error.js';
import { inSlices, SLICE_ELEMENTS, type Sliced } from '../../../base/slices.js';
import type { Plane } from '../../../data/plane.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { everydayImage } from '../../declarations.js';

/**
 * The index of each field of a summary. The variation is the sum of the squares about each channel's mean. A mean is a
 * level, which is a value that a pixel may have, plus an offset: F32 holds that exactly enough. Each has four channels.
 */
export const SUMMARY = { count: 0, variation: 1, energy: 2, levels: 3, offsets: 7 } as const;
const LENGTH = SUMMARY.offsets + 4;

/** The parameters that the steps of `findTemplate` share. A mask has only 0 and 1. */
export const templateInputs = {
  template: everydayImage.anySize(),
  mask: param.image('U8').anySize().optional(),
  /** How many channels are compared. */
  channels: param.integer(1, 4),
};

/** Sums `term` of the values of one channel that the mask has. */
function* sumOver(
  template: Plane,
  mask: Plane | undefined,
  channel: number,
  term: (value: number) => number,
): Sliced<number> {
  const { width, height, channels, elementStride } = template;
  let total = 0;
  const addRows = (start: number, end: number): void => {
    const [values, flags] = [template.data as Float32Array, mask?.data];
    for (let y = start; y < end; y++)
      for (let x = 0; x < width; x++) {
        const value = values[y * elementStride + x * channels + channel];
        if (!mask || flags?.[y * mask.stride + x]) total += term(Number.isFinite(value) ? value : 0);
      }
  };
  yield* inSlices(height, addRows, Math.ceil(SLICE_ELEMENTS / width));
  return total;
}

function* summarise(template: Plane, mask: Plane | undefined, channels: number, output: Plane): Sliced {
  const fields = new Float64Array(LENGTH);
  const count = yield* sumOver(template, mask, 0, () => 1);
  if (count === 0)
    throw new VxError('VX_ERROR_INVALID_VALUE', "'mask' is empty, but must have a pixel that is not 0.");
  fields[SUMMARY.count] = count;
  for (const channel of range(channels)) {
    const mean = (yield* sumOver(template, mask, channel, (value) => value)) / count;
    const level = template.type === 'F32' ? Math.fround(mean) : Math.round(mean);
    const offset = (yield* sumOver(template, mask, channel, (value) => value - level)) / count;
    fields[SUMMARY.levels + channel] = level;
    fields[SUMMARY.offsets + channel] = offset;
    fields[SUMMARY.variation] += yield* sumOver(
      template,
      mask,
      channel,
      (value) => (value - level - offset) ** 2,
    );
    fields[SUMMARY.energy] += yield* sumOver(template, mask, channel, (value) => value ** 2);
  }
  (output.data as Float64Array).set(fields);
}

export const summariseTemplate = defineKernel({
  name: 'summariseTemplate',
  inputs: templateInputs,
  outputs: { summary: param.tensor('F64', 'F32') },
  validate: () => ({ summary: { dims: [LENGTH] } }),
  loops({ template, mask, channels, summary }, plan) {
    plan.host(() => summarise(template.plane, mask?.plane, channels, summary.plane));
  },
});
