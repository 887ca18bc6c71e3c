// Lays a colour over an image through a shape's coverage.
import type { ImageView } from '../../data/image-planes.js';
import { type EverydayFormat, elementOf, fullScale, hasAlpha } from '../../shape/format.js';
import { type Coverage, FULL } from './coverage.js';

export interface Ink {
  /** A value for each channel of the image. */
  readonly channels: readonly number[];
  readonly opacity: number;
}

/** Up to this many pixels, setting each is quicker than a copy. */
const MOST_SET = 128;

/** Gives `count` pixels, from the element `start` on and `step` apart, the values of `ink`. */
function setPixels(
  data: ImageView<EverydayFormat>['data'],
  ink: readonly number[],
  start: number,
  step: number,
  count: number,
): void {
  const [red, green, blue, alpha, end] = [ink[0], ink[1], ink[2], ink[3], start + count * step];
  if (ink.length === 1) for (let at = start; at < end; at += step) data[at] = red;
  else
    for (let at = start; at < end; at += step) {
      data[at] = red;
      data[at + 1] = green;
      data[at + 2] = blue;
      if (alpha !== undefined) data[at + 3] = alpha;
    }
}

/** Gives a box of pixels, which must lie inside the image, the values of `ink`. */
export function setBox(
  { data, stride, channels }: ImageView<EverydayFormat>,
  ink: readonly number[],
  x: number,
  y: number,
  width: number,
  height: number,
): void {
  const [at, total] = [y * stride + x * channels, width * channels];
  if (width < Math.min(height, 8)) {
    for (let column = at; column < at + total; column += channels)
      setPixels(data, ink, column, stride, height);
    return;
  }
  setPixels(data, ink, at, channels, Math.min(width, MOST_SET));
  for (let done = MOST_SET * channels; done < total; done *= 2)
    data.copyWithin(at + done, at, at + Math.min(done, total - done));
  for (let row = 1; row < height; row++) data.copyWithin(at + row * stride, at, at + total);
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
        setBox(image, ink, first, y, x + 1 - first, 1);
      }
    }
    coverage.work += Math.max(0, end - starts[y]);
    coverage.clearRow(y);
  }
  coverage.top = coverage.height;
  coverage.bottom = 0;
}
