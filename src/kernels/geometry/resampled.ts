import { range } from '../../base/checks.js';
import type { Image } from '../../data/image.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import type { Rectangle, Size } from '../../shape/rectangle.js';

/** What can be scaled and warped. */
export const resampled = param.image('U8', 'U1', 'RGB', 'RGBX');

/** Whether a U8 image is scaled by exactly `factor` each way. */
export const isScaledBy = (input: Image, output: Image, factor: number): boolean =>
  input.format === 'U8' && output.width === input.width * factor && output.height === input.height * factor;

export const channelsOf = (input: Sampler<Image>): Sampler<Image>[] =>
  range(input.object.plane.channels).map((channel) => input.channel(channel));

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
