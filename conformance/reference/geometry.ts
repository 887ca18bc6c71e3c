// Reference code for OpenVX's warps and scaling.
import { type Border, generate, joinChannels, type Picture, pixelAt, splitChannels } from './picture.js';

interface Size {
  readonly width: number;
  readonly height: number;
}

/** A picture of `size` whose every channel is what `pixel` makes of that channel of `input`. */
function eachChannel(
  input: Picture,
  size: Size,
  pixel: (channel: Picture, x: number, y: number) => number,
): Picture {
  const channels = splitChannels(input).map((channel) =>
    generate({ ...input, ...size }, 'U8', (x, y) => pixel(channel, x, y)),
  );
  return joinChannels(channels, input.format);
}

function sample(input: Picture, [x, y]: number[], interpolation: string, border: Border): number {
  if (interpolation === 'nearest') return pixelAt(input, Math.round(x), Math.round(y), border);
  const [left, top] = [Math.floor(x), Math.floor(y)];
  const [s, t] = [x - left, y - top];
  const row = (at: number): number =>
    (1 - s) * pixelAt(input, left, at, border) + s * pixelAt(input, left + 1, at, border);
  return Math.round((1 - t) * row(top) + t * row(top + 1));
}

/** Each pixel from the place that `source` gives. */
export const warp = (
  input: Picture,
  size: Size,
  source: (x: number, y: number) => number[],
  interpolation: string,
  border: Border,
): Picture =>
  eachChannel(input, size, (channel, x, y) =>
    sample(channel, source(x, y), interpolation, border === 'undefined' ? { constant: 0 } : border),
  );

function meanOver(input: Picture, left: number, top: number, right: number, bottom: number): number {
  let total = 0;
  for (let y = Math.floor(top); y < bottom; y++) {
    for (let x = Math.floor(left); x < right; x++) {
      const share =
        (Math.min(x + 1, right) - Math.max(x, left)) * (Math.min(y + 1, bottom) - Math.max(y, top));
      total += share * pixelAt(input, x, y, 'replicate');
    }
  }
  return total / ((right - left) * (bottom - top));
}

export function scaleImage(input: Picture, size: Size, interpolation: string, border: Border): Picture {
  const across = (x: number): number => (x * input.width) / size.width;
  const down = (y: number): number => (y * input.height) / size.height;
  return eachChannel(input, size, (channel, x, y) =>
    interpolation === 'area'
      ? Math.round(meanOver(channel, across(x), down(y), across(x + 1), down(y + 1)))
      : sample(channel, [across(x + 0.5) - 0.5, down(y + 0.5) - 0.5], interpolation, border),
  );
}
