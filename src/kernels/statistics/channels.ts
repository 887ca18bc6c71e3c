// Which channels of a colour image a statistic is taken over.
import { range } from '../../base/checks.js';
import type { Image } from '../../data/image.js';
import { param } from '../../nodes/parameter.js';
import { type Channel, channelCount } from '../../shape/format.js';

export const channel = param
  .choice('r', 'g', 'b', 'a', 0, 1, 2, 3)
  .optional()
  .describe('The one channel that counts. Without it, the values of red, green and blue all count together.');

/** The indices of the channels that count. It refuses one that the image lacks. */
export const channelsOf = (input: Image, only: Channel | number | undefined): number[] =>
  only === undefined ? range(Math.min(3, channelCount(input.format))) : [input.locate(only).index];
