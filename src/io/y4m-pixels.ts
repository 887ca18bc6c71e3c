// Between the planes of a Y4M frame and the formats of images.

import type { Image } from '../data/image.js';
import { type Channel, FORMATS, type Format, granularity, isGrey, type Pixels } from '../shape/format.js';
import { toPixels, toRaster } from './convert.js';
import type { Raster } from './raster.js';
import {
  colourSize,
  frameBytes,
  SAMPLINGS,
  type Sampling,
  type VideoHeader,
  type VideoLayout,
} from './y4m.js';

/** The format that holds a frame as it is. */
export const NATURAL_FORMATS = {
  '420': 'IYUV',
  '422': 'YUYV',
  '444': 'YUV4',
  mono: 'U8',
  mono16: 'U16',
} as const satisfies Record<Sampling, Format>;

/** BT.601's weights of red and blue. Y4M names no matrix, and this is the one that ffmpeg then assumes. */
const [RED, BLUE] = [0.299, 0.114];
const GREEN = 1 - RED - BLUE;

const isRgb = (format: Format): boolean => format === 'RGB' || format === 'RGBX';

/** Where black is, and how much of 0…255 brightness and colour span. */
function levelsOf({ tags }: VideoHeader): { black: number; luma: number; chroma: number } {
  return tags.includes('XCOLORRANGE=FULL')
    ? { black: 0, luma: 1, chroma: 1 }
    : { black: 16, luma: 219 / 255, chroma: 224 / 255 };
}

/** Where the sample of a channel for pixel (x, y) lies in a frame with colour. */
function locator(layout: VideoLayout, channel: Channel): (x: number, y: number) => number {
  const { width, height, sampling } = layout;
  if (channel === 'y') return (x, y) => y * width + x;
  const [columns, rows] = colourSize(layout);
  const start = width * height + (channel === 'v' ? columns * rows : 0);
  const { x: stepX, y: stepY } = SAMPLINGS[sampling].colour ?? { x: 1, y: 1 };
  return (x, y) => start + (y >> (stepY - 1)) * columns + (x >> (stepX - 1));
}

/** Visits each element of an image in a YUV format, with the place of its sample in a frame. */
function pairSamples(
  layout: VideoLayout,
  format: Format,
  visit: (inImage: number, inFrame: number) => void,
): void {
  const { width, height } = layout;
  let start = 0;
  for (const { channels, stepX, stepY } of FORMATS[format]) {
    channels.forEach((channel, place) => {
      const locate = locator(layout, channel);
      const isSecondLuma = channel === 'y' && channels.indexOf('y') < place;
      let at = start + place;
      for (let y = 0; y < height; y += stepY) {
        for (let x = isSecondLuma ? 1 : 0; x < width; x += stepX, at += channels.length)
          visit(at, locate(x, y));
      }
    });
    start += (width / stepX) * (height / stepY) * channels.length;
  }
}

function samplingOf(format: Format): Sampling {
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

function toRgb(header: VideoHeader, frame: Uint8Array): Raster {
  const { width, height } = header;
  const { black, luma, chroma } = levelsOf(header);
  const [locateU, locateV] = [locator(header, 'u'), locator(header, 'v')];
  const rgb = new Uint8ClampedArray(width * height * 3);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += 3) {
      const grey = (frame[y * width + x] - black) / luma;
      const red = ((frame[locateV(x, y)] - 128) * 2 * (1 - RED)) / chroma;
      const blue = ((frame[locateU(x, y)] - 128) * 2 * (1 - BLUE)) / chroma;
      rgb[at] = grey + red;
      rgb[at + 1] = grey - (RED * red + BLUE * blue) / GREEN;
      rgb[at + 2] = grey + blue;
    }
  }
  return { width, height, channels: 3, data: new Uint8Array(rgb.buffer) };
}

function fromRgb({ width, height, channels, data }: Raster, source: VideoHeader): Uint8Array {
  const { black, luma, chroma } = levelsOf(source);
  const count = width * height;
  const frame = new Uint8ClampedArray(3 * count);
  for (let pixel = 0, at = 0; pixel < count; pixel++, at += channels) {
    const grey = RED * data[at] + GREEN * data[at + 1] + BLUE * data[at + 2];
    frame[pixel] = black + grey * luma;
    frame[count + pixel] = 128 + ((data[at + 2] - grey) * chroma) / (2 * (1 - BLUE));
    frame[2 * count + pixel] = 128 + ((data[at] - grey) * chroma) / (2 * (1 - RED));
  }
  return new Uint8Array(frame.buffer);
}

/** The pixels of a frame in `format`. A grey format takes the Y plane as it is. */
export function frameToPixels(header: VideoHeader, frame: Uint8Array, format: Format): Pixels<Format> {
  if (isGrey(format) || !SAMPLINGS[header.sampling].colour)
    return toPixels(brightness(header, frame), format);
  if (isRgb(format)) return toPixels(toRgb(header, frame), format);
  if (FORMATS[format].length === 3 && samplingOf(format) === header.sampling) return frame;
  const pixels = new Uint8Array(frameBytes({ ...header, sampling: samplingOf(format) }));
  pairSamples(header, format, (inImage, inFrame) => {
    pixels[inImage] = frame[inFrame];
  });
  return pixels;
}

/** What `image` shows, as a frame of a video that is made from `source`. */
export async function imageToFrame(
  image: Image,
  source: VideoHeader,
): Promise<{ layout: VideoLayout; frame: Uint8Array }> {
  const { width, height, format } = image;
  const layout = { width, height, sampling: samplingOf(format) };
  if (isRgb(format)) return { layout, frame: fromRgb(await toRaster(image), source) };
  const pixels = isGrey(format) ? (await toRaster(image)).data : await image.read();
  if (isGrey(format) || FORMATS[format].length === 3) return { layout, frame: new Uint8Array(pixels.buffer) };
  const frame = new Uint8Array(frameBytes(layout));
  pairSamples(layout, format, (inImage, inFrame) => {
    frame[inFrame] = pixels[inImage];
  });
  return { layout, frame };
}
