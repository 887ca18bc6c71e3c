// What the kernels that resample share: their formats, their rule for alpha, their constant borders and their valid regions.

import * as z from 'zod';
import { range } from '../../base/checks.js';
import { type Expression, seldom } from '../../compiler/expression.js';
import type { WarpInterpolation } from '../../compiler/interpolate.js';
import { toElement } from '../../data/element.js';
import type { Image } from '../../data/image.js';
import { eachChannel } from '../../nodes/channels.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import type { Border } from '../../shape/border.js';
import {
  channelCount,
  EVERYDAY_FORMATS,
  type EverydayFormat,
  elementOf,
  type Format,
  fullScale,
} from '../../shape/format.js';
import type { Rectangle, Size } from '../../shape/rectangle.js';

/** What can be scaled and warped. */
export const resampled = param.image(...EVERYDAY_FORMATS, 'U1');

/** Whether a U8 image is scaled by exactly `factor` each way. */
export const isScaledBy = (input: Image, output: Image, factor: number): boolean =>
  input.format === 'U8' && output.width === input.width * factor && output.height === input.height * factor;

/** The value of each channel beyond the edges: 0 unless the border is a constant. A fourth that a list lacks is opaque. */
export function borderValues(border: Border, format: Format): number[] {
  const constant = typeof border === 'object' ? border.constant : 0;
  return range(channelCount(format)).map((channel) => {
    const given =
      typeof constant === 'number'
        ? constant
        : (constant[channel] ?? (channel === 3 ? fullScale(format) : undefined));
    return Number(toElement(elementOf(format), format === 'U1' && given ? 1 : given, 'The border constant'));
  });
}

/** A border as a routine takes it, since a routine is not told its node's. A list is a constant. */
type EdgeValue = 'replicate' | 'mirror' | readonly number[];
export const edgeOption = param.option(z.custom<EdgeValue>());

/** That option, and the border for the same step's WGSL. An undefined border is 0, and U1 counts as bytes. */
export function edgeOf(border: Border, format: Format): { edge: EdgeValue; border: Border } {
  if (border === 'replicate' || border === 'mirror') return { edge: border, border };
  const edge = borderValues(border, format).map((value) => (format === 'U1' ? 255 * value : value));
  return { edge, border: { constant: edge } };
}

/** A pixel of `input` from `value`, which interpolates one channel. Where that mixes pixels, they count by their alpha. */
export function interpolated(
  input: Sampler<Image<EverydayFormat | 'U1'>>,
  interpolation: WarpInterpolation,
  value: (channel: Sampler<Image>) => Expression,
): Expression[] {
  const pixel = eachChannel(input, value, { alpha: interpolation === 'nearest' ? 'independent' : 'weight' });
  if (interpolation !== 'bilinear' || input.object.format !== 'RGBA') return pixel;
  // No weight is negative, so where the result is opaque, weighting would change it by half a level at most.
  const plain = eachChannel(input, value);
  const isTranslucent = plain[3].gt(0).and(plain[3].lt(255));
  return pixel.map((weighted, index) =>
    index === 3 ? plain[3] : seldom(isTranslucent, weighted, plain[index]),
  );
}

/** Along one side, output pixel i reads the input from `step · i + first` to `step · i + last`, rounded outwards. */
export interface Footprint {
  readonly step: number;
  readonly first: number;
  readonly last: number;
}

/**
 * The pixels of `output` that read only valid pixels of `input`. With `hasBorder`, those past its edges
 * are valid too.
 */
export function validAfter(
  input: Image,
  output: Size,
  footprint: (side: 'width' | 'height') => Footprint,
  hasBorder: boolean,
): Rectangle {
  const region = input.validRegion;
  const along = (origin: 'x' | 'y', side: 'width' | 'height'): number[] => {
    const { step, first, last } = footprint(side);
    const [start, end, size] = [region[origin], region[origin] + region[side], output[side]];
    // The slack keeps a rounding error from losing a pixel.
    const from = hasBorder && start === 0 ? 0 : Math.ceil((start - first) / step - 1e-9);
    const to = hasBorder && end === input[side] ? size : Math.floor((end - 1 - last) / step + 1e-9) + 1;
    const inside = Math.min(Math.max(from, 0), size);
    return [inside, Math.max(0, Math.min(to, size) - inside)];
  };
  const [[x, width], [y, height]] = [along('x', 'width'), along('y', 'height')];
  return { x, y, width, height };
}
