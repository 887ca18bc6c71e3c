// Conversions among grey and RGB pictures of 8 bits, 16 bits and floats, in which white stays white.
import { generate, joinChannels, type Picture, splitChannels } from './picture.js';

type Format = Picture['format'];

export const whiteOf = (format: Format): number =>
  /F32/.test(format) ? 1 : /16/.test(format) ? 65_535 : 255;

export function convert(input: Picture, format: Format): Picture {
  const channels = splitChannels(input);
  const [from, to] = [whiteOf(input.format), whiteOf(format)];
  const channel = (shade: (pixel: number[]) => number): Picture =>
    generate(input, format, (_x, _y, at) => {
      const value = shade(channels.map(({ pixels }) => pixels[at] / from)) * to;
      return to === 1 ? value : Math.max(0, Math.min(to, Math.round(value)));
    });
  if (!format.startsWith('RGB')) return channel(([r, g = r, b = r]) => 0.2126 * r + 0.7152 * g + 0.0722 * b);
  const indices = /RGB[AX]/.test(format) ? [0, 1, 2, 3] : [0, 1, 2];
  return joinChannels(
    indices.map((index) => channel(([r, g = r, b = r, a = 1]) => [r, g, b, a][index])),
    format,
  );
}
