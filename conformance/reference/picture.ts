// The references are plain loops, written from the specification. They share no code with the engine.

type GreyFormat = 'U1' | 'U8' | 'U16' | 'S16' | 'U32' | 'S32' | 'F32';
export type ColourFormat = 'RGB' | 'RGBX' | 'NV12' | 'NV21' | 'UYVY' | 'YUYV' | 'IYUV' | 'YUV4';
/** The colour formats that OpenVX does not have. */
export type ExtendedFormat = 'RGBA' | 'RGB16' | 'RGBA16' | 'RGBF32';

/**
 * An image as plain data, for reference functions: a number for each pixel, row by row. A colour image has its
 * interleaved channels, plane after plane.
 */
export interface Picture {
  readonly width: number;
  readonly height: number;
  readonly format: GreyFormat | ColourFormat | ExtendedFormat;
  readonly pixels: readonly number[];
}

export type Border = 'undefined' | 'replicate' | 'mirror' | { readonly constant: number };

export const isFloat = (format: string): boolean => format.endsWith('F32');

export function generate(
  like: Picture,
  format: Picture['format'],
  pixel: (x: number, y: number, index: number) => number,
): Picture {
  const { width, height } = like;
  const pixels: number[] = [];
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++) pixels.push(pixel(x, y, y * width + x) + 0);
  return { width, height, format, pixels };
}

/** The grey format of one channel, and how many are interleaved. */
const INTERLEAVED: Partial<Record<Picture['format'], readonly [GreyFormat, number]>> = {
  RGB: ['U8', 3],
  RGBX: ['U8', 4],
  RGBA: ['U8', 4],
  RGB16: ['U16', 3],
  RGBA16: ['U16', 4],
  RGBF32: ['F32', 3],
};

/** Each channel of a grey or RGB picture, as a grey picture. */
export function splitChannels(picture: Picture): Picture[] {
  const [format, count] = INTERLEAVED[picture.format] ?? [picture.format, 1];
  return Array.from({ length: count }, (_, channel) =>
    generate(picture, format, (_x, _y, index) => picture.pixels[index * count + channel]),
  );
}

/** The grey or RGB picture that has these channels. */
export function joinChannels(channels: readonly Picture[], format: Picture['format']): Picture {
  const { width, height } = channels[0];
  const pixels: number[] = [];
  for (let at = 0; at < width * height; at++) for (const each of channels) pixels.push(each.pixels[at]);
  return { width, height, format, pixels };
}

function inside(index: number, size: number, border: Border): number {
  if (border !== 'mirror' || size === 1) return Math.max(0, Math.min(size - 1, index));
  let folded = index;
  while (folded < 0 || folded >= size) folded = folded < 0 ? -folded : 2 * (size - 1) - folded;
  return folded;
}

export function pixelAt({ width, height, pixels }: Picture, x: number, y: number, border: Border): number {
  if (typeof border === 'object' && (x < 0 || y < 0 || x >= width || y >= height)) return border.constant;
  return pixels[inside(y, height, border) * width + inside(x, width, border)];
}

export function store(value: number, format: Picture['format'], overflow: 'saturate' | 'wrap'): number {
  if (overflow === 'wrap') return format === 'U8' ? value & 255 : (value << 16) >> 16;
  return format === 'U8' ? Math.max(0, Math.min(255, value)) : Math.max(-32_768, Math.min(32_767, value));
}
