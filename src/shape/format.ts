// The image formats: their planes and channels, and the facts about them that kernels share.
import { ELEMENTS, type ElementArrays, type ElementType } from './element.js';

/** A channel of a colour image: red, green, blue or alpha, or Y, U or V. */
export type Channel = 'r' | 'g' | 'b' | 'a' | 'y' | 'u' | 'v';

export interface PlaneFormat {
  readonly type: ElementType;
  /** What each element of a pixel is. */
  readonly channels: readonly Channel[];
  /** How many of the image's columns and rows one of the plane's pixels covers. */
  readonly stepX: number;
  readonly stepY: number;
}

const grey = (type: ElementType): PlaneFormat[] => [{ type, channels: ['y'], stepX: 1, stepY: 1 }];

const bytes = (channels: string, stepX = 1, stepY = 1): PlaneFormat => ({
  type: 'U8',
  channels: [...channels] as Channel[],
  stepX,
  stepY,
});

const interleaved = (type: ElementType, channels: string): PlaneFormat[] => [{ ...bytes(channels), type }];

/** The planes of each image format. */
export const FORMATS = {
  U1: grey('U1'),
  U8: grey('U8'),
  U16: grey('U16'),
  S16: grey('S16'),
  U32: grey('U32'),
  S32: grey('S32'),
  F32: grey('F32'),
  RGB: [bytes('rgb')],
  RGBX: [bytes('rgba')],
  RGBA: [bytes('rgba')],
  RGB16: interleaved('U16', 'rgb'),
  RGBA16: interleaved('U16', 'rgba'),
  RGBF32: interleaved('F32', 'rgb'),
  NV12: [bytes('y'), bytes('uv', 2, 2)],
  NV21: [bytes('y'), bytes('vu', 2, 2)],
  UYVY: [bytes('uyvy', 2)],
  YUYV: [bytes('yuyv', 2)],
  IYUV: [bytes('y'), bytes('u', 2, 2), bytes('v', 2, 2)],
  YUV4: [bytes('y'), bytes('u'), bytes('v')],
} as const satisfies Record<string, readonly PlaneFormat[]>;

/**
 * The pixel format of an image. U1, U8, U16, S16, U32, S32 and F32 have one channel. RGB, RGB16 and RGBF32 have three,
 * of 8 bits, 16 bits or floats. RGBA and RGBA16 add straight alpha, and RGBX has four independent bytes. The rest are
 * YUV layouts of 8 bits.
 */
export type Format = keyof typeof FORMATS;
export const FORMAT_NAMES = Object.keys(FORMATS) as Format[];

export const RGB_FORMATS = ['RGB', 'RGBX', 'RGBA', 'RGB16', 'RGBA16', 'RGBF32'] as const;
/** The formats with red, green and blue. */
export type RgbFormat = (typeof RGB_FORMATS)[number];

export const YUV_FORMATS = ['NV12', 'NV21', 'UYVY', 'YUYV', 'IYUV', 'YUV4'] as const;
/** The formats with Y, U and V. */
export type YuvFormat = (typeof YUV_FORMATS)[number];

/** The formats that most kernels take. Each has one plane. */
export const EVERYDAY_FORMATS = ['U8', 'U16', 'S16', 'F32', ...RGB_FORMATS] as const;
export type EverydayFormat = (typeof EVERYDAY_FORMATS)[number];

/** The type of each channel of a format. */
export type ElementOf<F extends Format> = F extends ElementType
  ? F
  : F extends 'RGB16' | 'RGBA16'
    ? 'U16'
    : F extends 'RGBF32'
      ? 'F32'
      : 'U8';

/** The typed array that holds the pixels of a format, such as `Uint8Array` for U8 and RGB. */
export type Pixels<F extends Format> = ElementArrays[ElementOf<F>];

/** Whether the format has a single channel. Such a format is named after its element type. */
export const isGrey = (format: string): format is Format & ElementType =>
  FORMATS[format as Format]?.[0].type === format;

export const isRgb = (format: string): format is RgbFormat => RGB_FORMATS.includes(format as RgbFormat);

export const isYuv = (format: string): format is YuvFormat => YUV_FORMATS.includes(format as YuvFormat);

export const elementOf = <F extends Format>(format: F): ElementOf<F> =>
  FORMATS[format][0].type as ElementOf<F>;

/** 1 for grey, 3 for YUV, and 3 or 4 for RGB. */
export const channelCount = (format: Format): number =>
  isYuv(format) ? 3 : FORMATS[format][0].channels.length;

/** Whether its fourth channel is straight alpha, by which mixed pixels are weighted. That of RGBX is not. */
export const hasAlpha = (format: Format): boolean => format === 'RGBA' || format === 'RGBA16';

/** The value of white and of opaque: the greatest that a channel holds, or 1 in floats. */
export const fullScale = (format: Format): number =>
  elementOf(format) === 'F32' ? 1 : ELEMENTS[elementOf(format)].most;

/** What the width and height of a format must be multiples of. */
export function granularity(format: Format): { x: number; y: number } {
  const { stepX, stepY } = FORMATS[format][FORMATS[format].length - 1];
  return { x: stepX, y: stepY };
}

/** The index of a channel among R, G, B and A, or among Y, U and V. */
export const channelNumber = (channel: Channel): number =>
  Math.max('rgba'.indexOf(channel), 'yuv'.indexOf(channel));
