// Converts between the pixels of an image file and the formats of an image.
import { VxError } from '../base/error.js';
import type { Image } from '../data/image.js';
import { ELEMENTS, type ElementType } from '../shape/element.js';
import {
  type Channel,
  channelCount,
  elementOf,
  FORMATS,
  type Format,
  fullScale,
  isRgb,
  isYuv,
  type Pixels,
  type PlaneFormat,
} from '../shape/format.js';
import { type DecodedRaster, type Raster, sampleFormat } from './raster.js';

/** BT.709, as in OpenVX: the weights of R, G and B, and an offset. */
const WEIGHTS: Partial<Record<Channel, readonly number[]>> = {
  y: [0.2126, 0.7152, 0.0722, 0],
  u: [-0.1146, -0.3854, 0.5, 128],
  v: [0.5, -0.4542, -0.0458, 128],
};

/** The value of white. Signed integers have none: they are measurements, and are never scaled. */
function fullScaleOf(raster: DecodedRaster): number | undefined {
  const type = sampleFormat(raster);
  if (type === 'F32') return 1;
  return ELEMENTS[type].least < 0 ? undefined : (raster.fullScale ?? ELEMENTS[type].most);
}

/** Whether `value` rounds to an element of the integer type with this range. */
const fits = (value: number, { least, most }: { least: number; most: number }): boolean =>
  value >= least - 0.5 && value < most + 0.5;

/** The format of a file that is read without one. Colour has 8 bits, unless it is in floats that those cannot hold. */
export function naturalFormat(raster: DecodedRaster): Format {
  const { channels, data } = raster;
  if (channels === 1) return sampleFormat(raster);
  if (channels !== 3) return 'RGBX';
  return data instanceof Float32Array && !data.every((value) => fits(value * 255, ELEMENTS.U8))
    ? 'RGBF32'
    : 'RGB';
}

/** Refuses a raster with a sample that, times `scale`, does not round to an element of `type`. */
function checkRange(raster: DecodedRaster, format: Format, type: ElementType, scale: number): void {
  const { least, most } = ELEMENTS[type];
  const stored = ELEMENTS[sampleFormat(raster)];
  if (type === 'F32' || (stored.least === 0 && Math.round((raster.fullScale ?? stored.most) * scale) <= most))
    return;
  if (type === 'S16' && raster.data instanceof Uint16Array)
    throw new VxError('VX_ERROR_INVALID_FORMAT', 'S16 cannot hold an image of 16 bits. Ask for U16 or S32.');
  const { data } = raster;
  for (let at = 0; at < data.length; at++) {
    if (fits(data[at] * scale, ELEMENTS[type])) continue;
    const colour = `RGBF32${raster.channels === 4 ? ', which leaves out alpha' : ''}`;
    throw new VxError(
      'VX_ERROR_INVALID_FORMAT',
      `It has the value ${Number(data[at].toPrecision(10))}, but ${format} takes its values only from ${least / scale} to ${most / scale}. Ask for ${raster.channels > 2 ? colour : sampleFormat(raster)}.`,
    );
  }
}

/** A function that gives the Y, U or V of the pixel at an index, times `scale`. */
function channelReader(raster: DecodedRaster, channel: Channel, scale: number): (pixel: number) => number {
  const { data, channels } = raster;
  const [red, green, blue, offset] = WEIGHTS[channel] as readonly number[];
  if (channels < 3) return offset ? () => offset : (pixel) => data[pixel * channels] * scale;
  return (pixel) =>
    (red * data[pixel * channels] + green * data[pixel * channels + 1] + blue * data[pixel * channels + 2]) *
      scale +
    offset;
}

function toBits(raster: DecodedRaster, scale: number): Uint8Array {
  const { width, height } = raster;
  const grey = channelReader(raster, 'y', scale);
  const rowBytes = Math.ceil(width / 8);
  const bits = new Uint8Array(rowBytes * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++)
      if (grey(y * width + x) >= 127.5) bits[y * rowBytes + (x >> 3)] |= 1 << (x & 7);
  }
  return bits;
}

/** The samples times `scale`, in an RGB format. Grey goes to all three colours, and a missing alpha is opaque. */
function toRgb(
  { width, height, channels, data }: DecodedRaster,
  format: Format,
  scale: number,
): Pixels<Format> {
  const [count, type] = [channelCount(format), elementOf(format)];
  const pixels = new ELEMENTS[type].array(width * height * count);
  // An array of integers drops the fraction.
  const half = type === 'F32' ? 0 : 0.5;
  const [step, opaque] = [channels < 3 ? 0 : 1, fullScale(format)];
  for (let from = 0, to = 0; to < pixels.length; from += channels, to += count) {
    pixels[to] = data[from] * scale + half;
    pixels[to + 1] = data[from + step] * scale + half;
    pixels[to + 2] = data[from + 2 * step] * scale + half;
    if (count === 4) pixels[to + 3] = channels % 2 ? opaque : data[from + channels - 1] * scale + half;
  }
  return pixels;
}

/** The pixels of a file in `format`. U8, U16 and colour span their whole range; the other formats keep the file's values. */
export function toPixels(raster: DecodedRaster, format: Format): Pixels<Format> {
  const { width, height, channels } = raster;
  const planes: readonly PlaneFormat[] = FORMATS[format];
  const type = format === 'U1' ? 'U8' : planes[0].type;
  const { array, most } = ELEMENTS[type];
  const white = isRgb(format) ? fullScale(format) : type === 'U8' || type === 'U16' ? most : undefined;
  const scale = white ? white / (fullScaleOf(raster) ?? white) : 1;
  const isAlike =
    !isYuv(format) && channels === channelCount(format) && elementOf(format) === sampleFormat(raster);
  if (isAlike && scale === 1) return raster.data;
  checkRange(raster, format, type, scale);
  if (format === 'U1') return toBits(raster, scale);
  if (isRgb(format)) return toRgb(raster, format, scale);
  const round = type === 'F32' ? Number : (value: number): number => Math.min(Math.floor(value + 0.5), most);
  const pixels = new array(
    planes.reduce(
      (sum, plane) => sum + (width / plane.stepX) * (height / plane.stepY) * plane.channels.length,
      0,
    ),
  );
  let start = 0;
  for (const { channels: names, stepX, stepY } of planes) {
    names.forEach((name, position) => {
      const read = channelReader(raster, name, scale);
      // Y has a sample for every pixel; colour is the mean of the pixels that share it.
      const sample =
        name === 'y' || stepX === 1
          ? (pixel: number): number => read(pixel + (stepX > 1 ? position >> 1 : 0))
          : (pixel: number): number =>
              (read(pixel) +
                read(pixel + 1) +
                read(pixel + (stepY - 1) * width) +
                read(pixel + (stepY - 1) * width + 1)) /
              4;
      let at = start + position;
      for (let y = 0; y < height; y += stepY) {
        for (let x = 0; x < width; x += stepX, at += names.length) pixels[at] = round(sample(y * width + x));
      }
    });
    start += (width / stepX) * (height / stepY) * names.length;
  }
  return pixels as Pixels<Format>;
}

/** How to make 8-bit shades of an image, as part of a sentence. */
export function howToShade(format: Format): string {
  if (isYuv(format)) return 'use colorConvert or channelExtract';
  if (format === 'F32') return 'use convertDepth (1 becomes white) or tensorCast (the values stay)';
  return format === 'U32' || format === 'S32' ? 'use tensorCast' : 'use convertDepth';
}

/** Refuses a format whose values do not stand for shades. */
export function assertShowable(format: Format): void {
  if (['U1', 'U8', 'U16'].includes(format) || isRgb(format)) return;
  throw new VxError(
    'VX_ERROR_INVALID_FORMAT',
    `Only U1, U8, U16 and the RGB formats hold shades, and this is ${format}. First ${howToShade(format)}.`,
  );
}

/** Floats from 0 to 1 as bytes. The rest are clamped, and NaN is 0. */
function toBytes(floats: Float32Array): Uint8Array {
  const bytes = new Uint8ClampedArray(floats.length);
  for (let at = 0; at < floats.length; at++) bytes[at] = floats[at] * 255;
  return new Uint8Array(bytes.buffer);
}

/** What `image` shows, in 8 or 16 bits. */
export async function toRaster(image: Image): Promise<Raster> {
  const data = await image.read();
  const { width, height, format } = image;
  if (format === 'U1') {
    const rowBytes = Math.ceil(width / 8);
    const bit = (x: number, y: number): number => (data[y * rowBytes + (x >> 3)] >> (x & 7)) & 1;
    return {
      width,
      height,
      channels: 1,
      data: new Uint8Array(width * height).map(
        (_, index) => 255 * bit(index % width, Math.floor(index / width)),
      ),
    };
  }
  assertShowable(format);
  return {
    width,
    height,
    channels: channelCount(format),
    data: data instanceof Float32Array ? toBytes(data) : (data as Raster['data']),
  };
}
