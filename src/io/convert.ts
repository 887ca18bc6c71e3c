// Converts between the pixels of an image file and the formats of an image.
import { VxError } from '../base/error.js';
import type { Image } from '../data/image.js';
import { ELEMENTS, type ElementType } from '../shape/element.js';
import {
  type Channel,
  FORMATS,
  type Format,
  isGrey,
  type Pixels,
  type PlaneFormat,
} from '../shape/format.js';
import type { DecodedRaster, Raster } from './raster.js';

/** BT.709, as in OpenVX: the weights of R, G and B, and an offset. */
const WEIGHTS: Record<Exclude<Channel, 'a'>, readonly number[]> = {
  r: [1, 0, 0, 0],
  g: [0, 1, 0, 0],
  b: [0, 0, 1, 0],
  y: [0.2126, 0.7152, 0.0722, 0],
  u: [-0.1146, -0.3854, 0.5, 128],
  v: [0.5, -0.4542, -0.0458, 128],
};

/** The format whose elements are the raster's samples. */
function sampleFormat({ data }: DecodedRaster): Format & ElementType {
  return (
    (['U8', 'U16', 'U32', 'S16', 'S32'] as const).find((type) => data instanceof ELEMENTS[type].array) ??
    'F32'
  );
}

/** The value of white. Signed integers have none: they are measurements, and are never scaled. */
function fullScaleOf(raster: DecodedRaster): number | undefined {
  const type = sampleFormat(raster);
  if (type === 'F32') return 1;
  return ELEMENTS[type].least < 0 ? undefined : (raster.fullScale ?? ELEMENTS[type].most);
}

/** The format that loses least of a picture. There is none for colour in more than 8 bits. */
export function naturalFormat(raster: DecodedRaster): Format {
  if (raster.channels === 1) return sampleFormat(raster);
  return raster.channels === 3 ? 'RGB' : 'RGBX';
}

/** Refuses a raster with a sample that, times `scale`, does not round to an element of `type`. */
function checkRange(raster: DecodedRaster, format: Format, type: ElementType, scale: number): void {
  const { least, most } = ELEMENTS[type];
  const stored = ELEMENTS[sampleFormat(raster)];
  if (type === 'F32' || (stored.least === 0 && Math.round((raster.fullScale ?? stored.most) * scale) <= most))
    return;
  if (type === 'S16' && raster.data instanceof Uint16Array)
    throw new VxError('VX_ERROR_INVALID_FORMAT', 'S16 cannot hold a picture of 16 bits. Ask for U16 or S32.');
  const { data } = raster;
  for (let at = 0; at < data.length; at++) {
    const value = data[at] * scale;
    if (value >= least - 0.5 && value < most + 0.5) continue;
    throw new VxError(
      'VX_ERROR_INVALID_FORMAT',
      `It has the value ${Number(data[at].toPrecision(10))}, but ${format} takes its values only from ${least / scale} to ${most / scale}. Ask for ${sampleFormat(raster)}${raster.channels > 2 ? ', which gives it in grey' : ''}.`,
    );
  }
}

/** A function that gives one channel of the pixel at an index, times `scale`. */
function channelReader(raster: DecodedRaster, channel: Channel, scale: number): (pixel: number) => number {
  const { data, channels } = raster;
  if (channel === 'a') return channels % 2 ? () => 255 : (pixel) => data[(pixel + 1) * channels - 1] * scale;
  const [red, green, blue, offset] = WEIGHTS[channel];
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

/** The pixels of a picture in `format`. U8, U16 and colour span their whole range; the other formats keep the file's values. */
export function toPixels(raster: DecodedRaster, format: Format): Pixels<Format> {
  const { width, height, channels } = raster;
  const planes: readonly PlaneFormat[] = FORMATS[format];
  const type = format === 'U1' ? 'U8' : planes[0].type;
  const { array, most } = ELEMENTS[type];
  const scale = type === 'U8' || type === 'U16' ? most / (fullScaleOf(raster) ?? most) : 1;
  if (format === naturalFormat(raster) && channels !== 2 && type === sampleFormat(raster) && scale === 1)
    return raster.data;
  checkRange(raster, format, type, scale);
  if (format === 'U1') return toBits(raster, scale);
  const round = type === 'F32' ? Number : (value: number): number => Math.min(Math.floor(value + 0.5), most);
  const pixels = new array(
    planes.reduce(
      (sum, plane) => sum + (width / plane.stepX) * (height / plane.stepY) * plane.channels.length,
      0,
    ),
  );
  let start = 0;
  for (const { channels: names, stepX, stepY } of planes) {
    names.forEach((name, place) => {
      const read = channelReader(raster, name, scale);
      // Y has a sample for every pixel; colour is the mean of the pixels that share it.
      const sample =
        name === 'y' || stepX === 1
          ? (pixel: number): number => read(pixel + (stepX > 1 ? place >> 1 : 0))
          : (pixel: number): number =>
              (read(pixel) +
                read(pixel + 1) +
                read(pixel + (stepY - 1) * width) +
                read(pixel + (stepY - 1) * width + 1)) /
              4;
      let at = start + place;
      for (let y = 0; y < height; y += stepY) {
        for (let x = 0; x < width; x += stepX, at += names.length) pixels[at] = round(sample(y * width + x));
      }
    });
    start += (width / stepX) * (height / stepY) * names.length;
  }
  return pixels as Pixels<Format>;
}

/** Refuses a format whose values do not stand for shades. */
export function assertShowable(format: Format): void {
  if (['U1', 'U8', 'U16', 'RGB', 'RGBX'].includes(format)) return;
  const fix = isGrey(format) ? (format === 'S16' ? 'Use convertDepth' : 'Convert it') : 'Use channelExtract';
  throw new VxError(
    'VX_ERROR_INVALID_FORMAT',
    `A picture is U1, U8, U16, RGB or RGBX, not ${format}. ${fix} first.`,
  );
}

/** The picture that `image` shows. */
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
  return { width, height, channels: FORMATS[format][0].channels.length, data: data as Raster['data'] };
}
