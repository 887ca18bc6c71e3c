// Between the planes of a Y4M frame and the formats of images.

import type { ChannelRange, ColorSpace, Image } from '../data/image.js';
import type { Space } from '../kernels/colour/colour-spaces.js';
import {
  type Channel,
  elementOf,
  FORMATS,
  type Format,
  granularity,
  hasAlpha,
  isGrey,
  isRgb,
  isYuv,
  type Pixels,
} from '../shape/format.js';
import { flatten } from './colour-models.js';
import { toPixels, toRaster } from './convert.js';
import type { DecodedRaster, Raster } from './raster.js';
import {
  colourSize,
  frameBytes,
  rangeOf,
  SAMPLINGS,
  type Sampling,
  statedRange,
  type VideoHeader,
  type VideoLayout,
} from './y4m.js';
import { type Coding, recodeFrame, rescale, rgbToYuv, subsample, yuvToRgb } from './y4m-colour.js';

/** What a graph file says that the values of an image mean. */
export interface ImageAttributes {
  readonly colorSpace?: ColorSpace;
  readonly channelRange?: ChannelRange;
}

/** The format that holds a frame as it is. */
export const NATURAL_FORMATS = {
  '420': 'IYUV',
  '422': 'YUYV',
  '444': 'YUV4',
  mono: 'U8',
  mono16: 'U16',
} as const satisfies Record<Sampling, Format>;

/** Y4M names no matrix, and this is the one that ffmpeg then assumes. */
export const ASSUMED_SPACE = 'bt601-625';

export const spaceOr = (space: ColorSpace | undefined, otherwise: Space): Space =>
  space === undefined || space === 'none' ? otherwise : space;

/** Where the sample of a channel for pixel (x, y) lies in a frame with colour. */
function locator(layout: VideoLayout, channel: Channel): (x: number, y: number) => number {
  const { width, height, sampling } = layout;
  if (channel === 'y') return (x, y) => y * width + x;
  const [columns, rows] = colourSize(layout);
  const start = width * height + (channel === 'v' ? columns * rows : 0);
  const { x: stepX, y: stepY } = SAMPLINGS[sampling].colour ?? { x: 1, y: 1 };
  return (x, y) => start + (y >> (stepY - 1)) * columns + (x >> (stepX - 1));
}

/** Visits each element of an image in a YUV format, with the offset of its sample in a frame. */
function pairSamples(
  layout: VideoLayout,
  format: Format,
  visit: (inImage: number, inFrame: number) => void,
): void {
  const { width, height } = layout;
  let start = 0;
  for (const { channels, stepX, stepY } of FORMATS[format]) {
    channels.forEach((channel, position) => {
      const locate = locator(layout, channel);
      const isSecondLuma = channel === 'y' && channels.indexOf('y') < position;
      let at = start + position;
      for (let y = 0; y < height; y += stepY) {
        for (let x = isSecondLuma ? 1 : 0; x < width; x += stepX, at += channels.length)
          visit(at, locate(x, y));
      }
    });
    start += (width / stepX) * (height / stepY) * channels.length;
  }
}

export function samplingOf(format: Format): Sampling {
  if (isGrey(format)) return format === 'U16' ? 'mono16' : 'mono';
  const { x, y } = granularity(format);
  return y > 1 ? '420' : x > 1 ? '422' : '444';
}

function brightness({ width, height, sampling }: VideoLayout, frame: Uint8Array): Raster {
  const count = width * height;
  const data =
    sampling === 'mono16' ? new Uint16Array(frame.buffer, frame.byteOffset, count) : frame.subarray(0, count);
  return { width, height, channels: 1, data };
}

/** The pixels of a frame with colour in a YUV format. */
function repack(layout: VideoLayout, frame: Uint8Array, format: Format): Uint8Array {
  if (FORMATS[format].length === 3 && samplingOf(format) === layout.sampling) return frame;
  const pixels = new Uint8Array(frameBytes({ ...layout, sampling: samplingOf(format) }));
  pairSamples(layout, format, (inImage, inFrame) => {
    pixels[inImage] = frame[inFrame];
  });
  return pixels;
}

/** The range of a video's samples. If the header states none, that of a grey or YUV image which takes them tells. */
export const sampleRange = (
  header: VideoHeader,
  format: Format,
  { channelRange }: ImageAttributes,
): ChannelRange => statedRange(header) ?? (isRgb(format) ? undefined : channelRange) ?? rangeOf(header);

/** The pixels of a frame in `format`. Grey and YUV keep the video's range, and RGB is full, unless `attributes` has another. */
export function frameToPixels(
  header: VideoHeader,
  frame: Uint8Array,
  format: Format,
  attributes: ImageAttributes = {},
): Pixels<Format> {
  const from = sampleRange(header, format, attributes);
  const to = attributes.channelRange ?? (isRgb(format) ? 'full' : from);
  if (isGrey(format) || !SAMPLINGS[header.sampling].colour) {
    // The other formats take the video's values at their own depth.
    const bits = elementOf(format) === 'U16' ? 16 : elementOf(format) === 'U8' ? 8 : undefined;
    return toPixels(rescale(brightness(header, frame), from, to, bits), format);
  }
  const space = spaceOr(attributes.colorSpace, ASSUMED_SPACE);
  if (isRgb(format)) return toPixels(yuvToRgb(header, frame, { space, range: from }, to), format);
  return repack(header, recodeFrame(header, frame, { space, range: from }, { space, range: to }), format);
}

/**
 * The pixels of an image file in `format`. `plainPixels` converts by BT.709 in full range; a conversion to YUV or grey
 * follows `attributes` where they differ from that.
 */
export function rasterToPixels(
  raster: DecodedRaster,
  plainPixels: (format: Format) => Pixels<Format>,
  format: Format,
  attributes: ImageAttributes = {},
): Pixels<Format> {
  const space = spaceOr(attributes.colorSpace, 'bt709');
  const range = (isYuv(format) && attributes.channelRange) || 'full';
  const isConverted = isYuv(format) || (format === 'U8' && raster.channels > 2);
  if (!isConverted || (space === 'bt709' && range === 'full')) return plainPixels(format);
  const { width, height } = raster;
  const rgb = { width, height, channels: 3, data: plainPixels('RGB') as Uint8Array };
  const frame = rgbToYuv(rgb, 'full', { space, range });
  if (format === 'U8') return frame.subarray(0, width * height);
  const layout = { width, height, sampling: samplingOf(format) };
  return repack(layout, subsample(frame, layout), format);
}

async function readPlanes(image: Image, layout: VideoLayout): Promise<Uint8Array> {
  const { format } = image;
  const pixels = isGrey(format) ? (await toRaster(image)).data : await image.read();
  if (isGrey(format) || FORMATS[format].length === 3) return new Uint8Array(pixels.buffer);
  const frame = new Uint8Array(frameBytes(layout));
  pairSamples(layout, format, (inImage, inFrame) => {
    frame[inFrame] = pixels[inImage];
  });
  return frame;
}

/** An RGB image of any depth in 8 bits. A video has no alpha, so what is transparent shows black. */
async function readBytes(image: Image): Promise<Raster> {
  const { format, channelRange } = image;
  const raster = rescale(await toRaster(image), channelRange, channelRange, 8);
  const black = channelRange === 'full' ? 0 : 16;
  return hasAlpha(format) ? flatten(raster, [black, black, black]) : raster;
}

export interface FrameOptions {
  /** What a colour image is converted to. Without it, YUV stays as it is, and RGB gets the source's range and BT.601. */
  readonly coding?: Coding;
  /** What a YUV4 image is subsampled to. */
  readonly sampling?: Sampling;
}

/** What `image` shows, as a frame of a video that is made from `source`, and the range of that frame. */
export async function imageToFrame(
  image: Image,
  source: VideoHeader,
  { coding, sampling = samplingOf(image.format) }: FrameOptions = {},
): Promise<{ layout: VideoLayout; range: ChannelRange; frame: Uint8Array }> {
  const { width, height, format, colorSpace, channelRange } = image;
  const layout = { width, height, sampling: samplingOf(format) };
  if (isGrey(format))
    return { layout, range: format === 'U1' ? 'full' : channelRange, frame: await readPlanes(image, layout) };
  const own = { space: spaceOr(colorSpace, 'bt709'), range: channelRange };
  const to = coding ?? (isRgb(format) ? { space: ASSUMED_SPACE, range: rangeOf(source) } : own);
  const frame = isRgb(format)
    ? rgbToYuv(await readBytes(image), channelRange, to)
    : recodeFrame(layout, await readPlanes(image, layout), own, to);
  if (sampling === layout.sampling) return { layout, range: to.range, frame };
  const coarser = { width, height, sampling };
  return { layout: coarser, range: to.range, frame: subsample(frame, coarser) };
}
