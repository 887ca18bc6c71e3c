// The threshold that best splits a histogram into two classes, after Otsu (IEEE Trans. SMC 9, 1979).

import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { maskImage } from '../declarations.js';
import { histogram } from '../statistics/histogram.js';
import { maskOf } from './masks.js';

const image = param.image('U8', 'U16');
const level = param.scalar('U8', 'U16');

/** The first level that gives the greatest variance between the classes, or 0 if nothing can be split. */
function bestSplit(counts: Uint32Array): number {
  const pixels = counts.reduce((sum, count) => sum + count, 0);
  const total = counts.reduce((sum, count, value) => sum + count * value, 0);
  let [best, greatest, below, sumBelow] = [0, 0, 0, 0];
  for (let value = 0; value < counts.length; value++) {
    below += counts[value];
    sumBelow += counts[value] * value;
    if (counts[value] === 0 || below === pixels) continue;
    const variance =
      below * (pixels - below) * ((total - sumBelow) / (pixels - below) - sumBelow / below) ** 2;
    if (variance > greatest) [best, greatest] = [value, variance];
  }
  return best;
}

const otsuLevel = defineKernel({
  name: 'otsuLevel',
  inputs: { counts: param.distribution() },
  outputs: { level },
  loops: ({ counts, level }, plan) =>
    plan.host(() => {
      level.open().value = bestSplit(counts.open().data);
    }),
});

const splitAt = defineKernel({
  name: 'splitAt',
  inputs: { input: image, level, invert: param.boolean() },
  outputs: { output: maskImage },
  pixel: ({ input, level, invert }, { outputs }) => ({
    output: maskOf(invert ? input.le(level) : input.gt(level), outputs.output.format),
  }),
});

export const otsuThreshold = defineKernel({
  name: 'otsuThreshold',
  summary: 'A mask of the pixels above the level that best divides the image into dark and light.',
  notes:
    'A flat image has the level 0. The level is chosen from the histogram on the CPU, whatever the target.',
  oracle: "OpenCV's `threshold` with `THRESH_OTSU`",
  inputs: {
    input: image.describe('The grey image to threshold.'),
    invert: param.boolean().default(false).describe('Whether the dark pixels are set instead.'),
  },
  outputs: {
    output: maskImage.describe('The mask, which is 255 (1 in U1) where the pixel is above the level.'),
    level: level
      .like('input')
      .describe('The level that was chosen, which is the greatest value of the dark class.'),
  },
  compose({ input, invert, output, level }, add) {
    const counts = add(histogram, { input }).output;
    add(otsuLevel, { counts, level });
    add(splitAt, { input, level, invert, output });
  },
});
