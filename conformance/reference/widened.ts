// The kernels of OpenVX on the formats that it lacks: 16 bits, floats, colour and alpha.

import { whiteOf } from './depths.js';
import { total } from './numbers.js';
import {
  type Border,
  generate,
  isFloat,
  joinChannels,
  type Picture,
  pixelAt,
  splitChannels,
} from './picture.js';

type Format = Picture['format'];

const hasAlpha = (format: Format): boolean => format.startsWith('RGBA');

/** `value` as a channel of `format`: truncated, and saturated or wrapped. */
function stored(value: number, format: Format, overflow = 'saturate'): number {
  if (isFloat(format)) return Math.fround(value);
  const [least, count] = format === 'S16' ? [-32_768, 65_536] : [0, whiteOf(format) + 1];
  const above = Math.trunc(value) - least;
  return (
    least +
    (overflow === 'wrap' ? ((above % count) + count) % count : Math.max(0, Math.min(count - 1, above)))
  );
}

/** `value` of each channel of `a`, and of the same channel of `b`, or of its only one. Alpha is that of `a`. */
export function pointwise(
  a: Picture,
  b: Picture,
  value: (a: number, b: number) => number,
  overflow?: string,
): Picture {
  const others = splitChannels(b);
  const channels = splitChannels(a).map((own, index) =>
    index === 3 && hasAlpha(a.format)
      ? own
      : generate(own, own.format, (_x, _y, at) =>
          stored(value(own.pixels[at], (others[index] ?? b).pixels[at]), a.format, overflow),
        ),
  );
  return joinChannels(channels, a.format);
}

export const OPERATORS = {
  add: (a: number, b: number) => a + b,
  subtract: (a: number, b: number) => a - b,
  absDiff: (a: number, b: number) => Math.abs(a - b),
  min: Math.min,
  max: Math.max,
  and: (a: number, b: number) => a & b,
  or: (a: number, b: number) => a | b,
  xor: (a: number, b: number) => a ^ b,
};

export const not = (input: Picture): Picture =>
  pointwise(input, input, (value) => (input.format === 'S16' ? -1 : whiteOf(input.format)) - value);

/** A one-channel reference on each channel, alpha too. */
export const eachChannel = (input: Picture, filter: (channel: Picture) => Picture): Picture =>
  joinChannels(splitChannels(input).map(filter), input.format);

/** At each pixel, the sum of the `terms` that it mixes: each a weight, and the channels of a pixel. */
function mix(
  like: Picture,
  isWeighted: boolean,
  terms: (x: number, y: number) => [number, number[]][],
  divisor = 1,
): Picture {
  const { format } = like;
  const channels = splitChannels(like).map((own, index) =>
    generate(own, own.format, (x, y, at) => {
      const mixed = terms(x, y);
      const sum = (value: (pixel: number[]) => number): number =>
        total(mixed.map(([weight, pixel]) => weight * value(pixel)));
      const plain = stored(sum((pixel) => pixel[index]) / divisor, format);
      if (!hasAlpha(format)) return plain;
      if (!isWeighted) return index === 3 ? own.pixels[at] : plain;
      const alpha = sum((pixel) => pixel[3]);
      if (index === 3) return stored(alpha / divisor + 0.5, format);
      return alpha > 0 ? stored(sum((pixel) => pixel[index] * pixel[3]) / alpha + 0.5, format) : plain;
    }),
  );
  return joinChannels(channels, format);
}

export interface Weights {
  readonly columns: number;
  readonly rows: number;
  readonly coefficients: readonly number[];
  readonly scale: number;
}

export const BLURS: Record<'box3x3' | 'gaussian3x3', Weights> = {
  box3x3: { columns: 3, rows: 3, coefficients: [1, 1, 1, 1, 1, 1, 1, 1, 1], scale: 9 },
  gaussian3x3: { columns: 3, rows: 3, coefficients: [1, 2, 1, 2, 4, 2, 1, 2, 1], scale: 16 },
};

export function convolve(
  input: Picture,
  { columns, rows, coefficients, scale }: Weights,
  border: Border,
): Picture {
  const channels = splitChannels(input);
  const terms = (x: number, y: number): [number, number[]][] =>
    coefficients.map((weight, at) => [
      weight,
      channels.map((channel) =>
        pixelAt(
          channel,
          x + (columns >> 1) - (at % columns),
          y + (rows >> 1) - Math.floor(at / columns),
          border,
        ),
      ),
    ]);
  return mix(input, total(coefficients) === scale, terms, scale);
}

export function weightedAverage(a: Picture, b: Picture, alpha: number): Picture {
  const [first, second] = [a, b].map(splitChannels);
  const pixel = (channels: Picture[], x: number, y: number): number[] =>
    channels.map(({ pixels }) => pixels[y * a.width + x]);
  return mix(a, true, (x, y) => [
    [alpha, pixel(first, x, y)],
    [1 - alpha, pixel(second, x, y)],
  ]);
}

export function threshold(input: Picture, limit: number | { lower: number; upper: number }): Picture {
  const channels = splitChannels(input).map((own, index) =>
    generate(own, 'U8', (_x, _y, at) => {
      const value = own.pixels[at];
      if (index === 3 && hasAlpha(input.format)) return Math.round((value * 255) / whiteOf(input.format));
      return (
        255 * Number(typeof limit === 'number' ? value > limit : value >= limit.lower && value <= limit.upper)
      );
    }),
  );
  return joinChannels(
    channels,
    channels.length === 1 ? 'U8' : (input.format.replace(/16|F32/, '') as Format),
  );
}

/** The one channel that is asked for, or else red, green and blue. */
export const counted = (input: Picture, channel: number | undefined): Picture[] =>
  channel === undefined ? splitChannels(input).slice(0, 3) : [splitChannels(input)[channel]];

/** The weighted mean over a disc, not rounded. Neighbours count by their alpha, which stays. */
export function bilateralFilter(
  input: Picture,
  { diameter, sigmaSpace, sigmaValues }: { diameter: number; sigmaSpace: number; sigmaValues: number },
  border: Border,
): Picture {
  const colours = splitChannels(input);
  const [alpha] = hasAlpha(input.format) ? colours.splice(3) : [];
  const radius = diameter >> 1;
  const means = colours.map((own) =>
    generate(own, own.format, (x, y, at) => {
      let [sum, weights] = [0, 0];
      for (let dy = -radius; dy <= radius; dy++) {
        for (let dx = -radius; dx <= radius; dx++) {
          const near = (channel: Picture): number => pixelAt(channel, x + dx, y + dy, border);
          const distance = total(colours.map((channel) => Math.abs(near(channel) - channel.pixels[at])));
          const likeness = Math.exp(
            -((distance / sigmaValues) ** 2 + (Math.hypot(dx, dy) / sigmaSpace) ** 2) / 2,
          );
          const weight = Math.hypot(dx, dy) > radius ? 0 : likeness * (alpha ? near(alpha) : 1);
          sum += weight * near(own);
          weights += weight;
        }
      }
      return weights > 0 ? sum / weights : own.pixels[at];
    }),
  );
  return joinChannels(alpha ? [...means, alpha] : means, input.format);
}
