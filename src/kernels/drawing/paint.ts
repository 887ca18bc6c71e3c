// Lays a colour over an image through a shape's coverage.
import type { ImageView } from '../../data/image-planes.js';
import { type EverydayFormat, elementOf, fullScale, hasAlpha } from '../../shape/format.js';
import { type Coverage, FULL } from './coverage.js';

export interface Ink {
  /** A value for each channel of the image. */
  readonly channels: readonly number[];
  readonly opacity: number;
}

/** Below this, setting each pixel is quicker than doubling a copy. */
const LEAST_COPIED = 32;

/** Gives `count` pixels of a row the values of `ink`. */
export function setRun(
  { data, stride, channels }: ImageView<EverydayFormat>,
  ink: readonly number[],
  x: number,
  y: number,
  count: number,
): void {
  const at = y * stride + x * channels;
  const first = Math.min(count, LEAST_COPIED) * channels;
  for (let index = 0; index < first; index += channels)
    for (let channel = 0; channel < channels; channel++) data[at + index + channel] = ink[channel];
  for (let done = first, total = count * channels; done < total; done *= 2)
    data.copyWithin(at + done, at, at + Math.min(done, total - done));
}

/** Paints what is covered, and leaves the coverage empty. Over alpha it composites as a translucent layer would. */
export function paint(
  image: ImageView<EverydayFormat>,
  coverage: Coverage,
  { channels: ink, opacity }: Ink,
): void {
  const { data, stride, channels, format, width } = image;
  const { mask, starts, ends } = coverage;
  const [isFloat, isTranslucent, opaque] = [elementOf(format) === 'F32', hasAlpha(format), fullScale(format)];
  const mix = (at: number, share: number): void => {
    const alpha = isTranslucent ? share + (data[at + 3] / opaque) * (1 - share) : 1;
    for (let channel = 0; channel < channels; channel++) {
      const old = data[at + channel];
      const value = old + (ink[channel] - old) * (channel === 3 ? share : share / alpha);
      data[at + channel] = isFloat ? value : Math.round(value);
    }
  };
  for (let y = coverage.top; y < coverage.bottom; y++) {
    const [row, end] = [y * width, opacity > 0 ? ends[y] : 0];
    for (let x = starts[y]; x < end; x++) {
      const covered = mask[row + x];
      if (covered === 0) continue;
      const first = x;
      if (covered < FULL || opacity < 1) mix(y * stride + x * channels, (opacity * covered) / FULL);
      else {
        while (x + 1 < end && mask[row + x + 1] === FULL) x++;
        setRun(image, ink, first, y, x + 1 - first);
      }
    }
    coverage.work += Math.max(0, end - starts[y]);
    coverage.clearRow(y);
  }
  coverage.top = coverage.height;
  coverage.bottom = 0;
}
