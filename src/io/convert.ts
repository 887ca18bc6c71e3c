import { VxError } from '../base/error.js';
import type { Image } from '../data/image.js';
import { ELEMENTS } from '../shape/element.js';
import {
  type Channel,
  FORMATS,
  type Format,
  isGrey,
  type Pixels,
  type PlaneFormat,
} from '../shape/format.js';
import type { Raster } from './raster.js';

/** BT.709, as in OpenVX: the weights of R, G and B, and an offset. */
const WEIGHTS: Record<Exclude<Channel, 'a'>, readonly number[]> = {
  r: [1, 0, 0, 0],
  g: [0, 1, 0, 0],
  b: [0, 0, 1, 0],
  y: [0.2126, 0.7152, 0.0722, 0],
  u: [-0.1146, -0.3854, 0.5, 128],
  v: [0.5, -0.4542, -0.0458, 128],
};

const fullScale = ({ data }: Raster): number => (data instanceof Uint16Array ? 65_535 : 255);

/** The format that loses least of a picture. There is none for colour in 16 bits. */
export function naturalFormat(raster: Raster): Format {
  if (raster.channels === 1) return fullScale(raster) > 255 ? 'U16' : 'U8';
  return raster.channels === 3 ? 'RGB' : 'RGBX';
}

/** A function that gives one channel of the pixel at an index, times `scale`. */
function channelReader(raster: Raster, channel: Channel, scale: number): (pixel: number) => number {
  const { data, channels } = raster;
  if (channel === 'a') return channels % 2 ? () => 255 : (pixel) => data[(pixel + 1) * channels - 1] * scale;
  const [red, green, blue, offset] = WEIGHTS[channel];
  if (channels < 3) return offset ? () => offset : (pixel) => data[pixel * channels] * scale;
  return (pixel) =>
    (red * data[pixel * channels] + green * data[pixel * channels + 1] + blue * data[pixel * channels + 2]) *
      scale +
    offset;
}

function toBits(raster: Raster): Uint8Array {
  const { width, height } = raster;
  const grey = channelReader(raster, 'y', 255 / fullScale(raster));
  const rowBytes = Math.ceil(width / 8);
  const bits = new Uint8Array(rowBytes * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++)
      if (grey(y * width + x) >= 127.5) bits[y * rowBytes + (x >> 3)] |= 1 << (x & 7);
  }
  return bits;
}

/** The pixels of a picture in `format`. U8, U16 and colour span their whole range; the other formats keep the file's values. */
export function toPixels(raster: Raster, format: Format): Pixels<Format> {
  const { width, height, channels } = raster;
  const full = fullScale(raster);
  if (format === naturalFormat(raster) && channels !== 2 && (channels === 1 || full === 255))
    return raster.data;
  if (format === 'U1') return toBits(raster);
  const planes: readonly PlaneFormat[] = FORMATS[format];
  const { array, most } = ELEMENTS[planes[0].type];
  if (format === 'S16' && full > most)
    throw new VxError('VX_ERROR_INVALID_FORMAT', 'S16 cannot hold a picture of 16 bits. Ask for U16 or S32.');
  const scale = most === 255 || most === 65_535 ? most / full : 1;
  const rounding = format === 'F32' ? 0 : 0.5;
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
        for (let x = 0; x < width; x += stepX, at += names.length)
          pixels[at] = Math.min(sample(y * width + x) + rounding, most);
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
