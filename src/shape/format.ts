import type { ElementArrays, ElementType } from './element.js';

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
  NV12: [bytes('y'), bytes('uv', 2, 2)],
  NV21: [bytes('y'), bytes('vu', 2, 2)],
  UYVY: [bytes('uyvy', 2)],
  YUYV: [bytes('yuyv', 2)],
  IYUV: [bytes('y'), bytes('u', 2, 2), bytes('v', 2, 2)],
  YUV4: [bytes('y'), bytes('u'), bytes('v')],
} as const satisfies Record<string, readonly PlaneFormat[]>;

export type Format = keyof typeof FORMATS;
export const FORMAT_NAMES = Object.keys(FORMATS) as Format[];

/** The typed array that holds the pixels of a format. */
export type Pixels<F extends Format> = F extends ElementType ? ElementArrays[F] : Uint8Array;

/** Whether it has one plane of one channel, and so the name of its elements. */
export const isGrey = (format: string): format is Format & ElementType =>
  FORMATS[format as Format]?.[0].type === format;

/** What the width and height of a format must be multiples of. */
export function granularity(format: Format): { x: number; y: number } {
  const { stepX, stepY } = FORMATS[format][FORMATS[format].length - 1];
  return { x: stepX, y: stepY };
}

/** The place of a channel among R, G, B and A, or among Y, U and V. */
export const channelNumber = (channel: Channel): number =>
  Math.max('rgba'.indexOf(channel), 'yuv'.indexOf(channel));
