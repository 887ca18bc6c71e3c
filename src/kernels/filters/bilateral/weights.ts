// The parameters of the bilateral filter, and its weights by distance and by difference.

import { range } from '../../../base/checks.js';
import { param } from '../../../nodes/parameter.js';
import type { ElementType } from '../../../shape/element.js';

export const diameter = param
  .choice(3, 5, 7, 9, 11, 13, 15)
  .default(5)
  .describe('The width of the disc of neighbours, in pixels. A larger one smooths more, and is slower.');
export const sigmaSpace = param
  .number(0.01, 65_535)
  .default(3)
  .describe(
    'The standard deviation of the weight by distance, in pixels. Raise it to make far neighbours count more.',
  );
export const sigmaValues = param
  .number(1e-6, 65_535)
  .default(20)
  .describe(
    'The standard deviation of the weight by difference, in stored values (for Q78 too). Edges much stronger than this are kept, so raise it to smooth more.',
  );

/** A weight this many sigmas away is below 1e-12, and counts as 0. */
export const REACH_IN_SIGMAS = 7.5;

export const gaussian = (distance: number, sigma: number): number => Math.exp(-((distance / sigma) ** 2) / 2);

/** The weight of each distance between two values, up to one that stands for all greater ones. */
export function weightsOf(type: ElementType, channels: number, sigma: number): Float32Array {
  const most = channels * (type === 'U8' ? 255 : 65_535);
  const reach = Math.ceil(REACH_IN_SIGMAS * sigma);
  const length = (type === 'U8' ? most : Math.min(most, reach)) + 1;
  return Float32Array.from({ length }, (_, distance) => (distance < reach ? gaussian(distance, sigma) : 0));
}

/** The offsets within a disc, but for its centre, grouped by their distance from it. */
export function ringsOf(radius: number): number[][][] {
  const side = range(2 * radius + 1).map((index) => index - radius);
  const offsets = side.flatMap((dy) => side.map((dx) => [dx, dy]));
  return range(radius ** 2)
    .map((index) => offsets.filter(([dx, dy]) => dx * dx + dy * dy === index + 1))
    .filter((ring) => ring.length > 0);
}
