// Turns anything that holds an image into colours.
import { isList, show } from '../../base/checks.js';
import type { Image } from '../../data/image.js';
import { channelCount, FORMATS, fullScale, hasAlpha, isYuv, type PlaneFormat } from '../../shape/format.js';
import type { ColorMap, ColorScale, Range } from '../chart.js';
import { colorTable, shader } from '../colors.js';
import { extent, isObject, type Numbers, readTable, refuse, widen } from '../numbers.js';
import { type Bitmap, blankBitmap } from '../shapes.js';

/** Pixels row after row, with 1, 3 or 4 values each. `ImageData` is one. */
export interface PlainPicture {
  readonly width: number;
  readonly height: number;
  readonly data: ArrayLike<number>;
}

/**
 * An image to plot: an image object, a tensor, a matrix, a list of rows, or `{ width, height, data }` such as
 * `ImageData`.
 */
export type Picture = Numbers | PlainPicture;

/** How the values of an image become colours. */
export interface Coloring {
  /** By default, grey for bytes and for floats in 0…1, and a colour map for the rest. */
  readonly colorMap?: ColorMap;
  /** The values at the two ends of the colour map, or of each channel. */
  readonly range?: Range;
}

interface Samples {
  readonly width: number;
  readonly height: number;
  readonly values: ArrayLike<number>;
  readonly channels: number;
  /** Whether each channel is whole before the next starts. */
  readonly isPlanar?: boolean;
  /** The value of white, if the format of a colour image says. */
  readonly white?: number;
  /** The value of opaque, if the fourth channel is alpha. */
  readonly opaque?: number;
}

export interface Colored {
  readonly width: number;
  readonly height: number;
  readonly bitmap: Bitmap;
  /** What the colours mean, unless they are the image's own. */
  readonly colorBar?: ColorScale;
}

/** The longest side of a bitmap. A larger image is averaged down by a whole factor. */
const BITMAP_SIDE = 4096;
/** Magenta is in none of the colour maps. */
const NOT_A_NUMBER = [255, 0, 255];

/** BT.709, as in OpenVX. */
function yuvToRgb({ width, height, format }: Image, data: ArrayLike<number>): Uint8ClampedArray {
  const [y, u, v] = (['y', 'u', 'v'] as const).map((name) => {
    let start = 0;
    const { channels, stepX, stepY } = (FORMATS[format] as readonly PlaneFormat[]).find((plane) => {
      const hasIt = plane.channels.includes(name);
      if (!hasIt) start += (width / plane.stepX) * (height / plane.stepY) * plane.channels.length;
      return hasIt;
    }) as PlaneFormat;
    const offsets = [channels.indexOf(name), channels.lastIndexOf(name)];
    return (column: number, row: number): number =>
      data[
        start +
          (Math.floor(row / stepY) * (width / stepX) + Math.floor(column / stepX)) * channels.length +
          offsets[column & 1]
      ];
  });
  const rgb = new Uint8ClampedArray(width * height * 3);
  for (let row = 0, at = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const [light, blue, red] = [y(column, row), u(column, row) - 128, v(column, row) - 128];
      rgb[at++] = light + 1.5748 * red;
      rgb[at++] = light - 0.1873 * blue - 0.4681 * red;
      rgb[at++] = light + 1.8556 * blue;
    }
  }
  return rgb;
}

async function fromImage(image: Image, what: string): Promise<Samples> {
  const { width, height, format } = image;
  if (format === 'U1')
    return { width, height, channels: 1, values: Float32Array.from((await readTable(image, what)).values) };
  const data = await image.read();
  const values = isYuv(format) ? yuvToRgb(image, data) : data;
  const white = fullScale(format);
  return {
    width,
    height,
    values,
    channels: channelCount(format),
    white,
    opaque: hasAlpha(format) ? white : undefined,
  };
}

async function fromPlain({ width, height, data }: PlainPicture, what: string): Promise<Samples> {
  const { values } = await readTable(data, `${what}: data`);
  const channels = values.length / (width * height);
  const isSized = [width, height].every((side) => Number.isInteger(side) && side >= 0);
  if (!isSized || !([1, 3, 4].includes(channels) || values.length + width * height === 0))
    refuse(
      what,
      `has ${values.length} values for ${show(width)}×${show(height)} pixels`,
      'have 1, 3 or 4 for each',
    );
  return { width, height, values, channels: channels || 1 };
}

async function readSamples(source: unknown, what: string): Promise<Samples> {
  if (isObject(source) && source.kind === 'image') return fromImage(source as unknown as Image, what);
  if (!isObject(source) && !isList(source) && 'data' in Object(source))
    return fromPlain(source as PlainPicture, what);
  const { values, dims } = await readTable(source, what);
  const [width, height = 1, depth = 1] = dims;
  if (dims.length === 1 && width > 0 && !isObject(source))
    refuse(what, 'is flat', 'have a size. Pass { width, height, data }');
  if (width * height * depth === values.length) {
    if ([1, 3, 4].includes(depth)) return { width, height, values, channels: depth, isPlanar: true };
    if (width === 3 || width === 4) return { width: height, height: depth, values, channels: width };
  }
  return refuse(
    what,
    `is ${dims.join('×')}`,
    'be width×height, with 3 or 4 channels first or last for colour',
  );
}

function chooseScale(
  { values, channels, white }: Samples,
  { colorMap, range }: Coloring,
): ColorScale & { isPlain: boolean } {
  const type: string = (values as Uint8Array)[Symbol.toStringTag];
  const isBytes = type.startsWith('Uint8');
  const [low, high] = isBytes ? [0, 255] : (extent([values]) ?? [0, 1]);
  const isUnit = type.startsWith('Float') && low >= 0 && high <= 1;
  if (channels > 1) {
    const full =
      type === 'Uint16Array' ? 65_535 : type.startsWith('Float') && high < 2 ? 1 : Math.max(255, high);
    return { map: 'gray', range: range ?? [0, white ?? full], isPlain: true };
  }
  const map =
    colorMap ?? (isBytes || isUnit || type === 'Uint16Array' ? 'gray' : low < 0 ? 'diverging' : 'viridis');
  const reach = Math.max(-low, high);
  const own =
    map === 'diverging' && low < 0 ? widen([-reach, reach]) : isUnit ? ([0, 1] as const) : widen([low, high]);
  return { map, range: range ?? own, isPlain: (isBytes || isUnit) && map === 'gray' && !range };
}

/** The mean of each block of `factor`×`factor` pixels. Colours count by their alpha. */
function shrink({ width, height, values, channels, isPlanar, opaque }: Samples, factor: number): Samples {
  const [columns, rows] = [width, height].map((side) => Math.ceil(side / factor));
  const means = new Float64Array(columns * rows * channels);
  for (let row = 0; row < height; row++) {
    const tall = Math.min(factor, height - row + (row % factor));
    for (let column = 0; column < width; column++) {
      const share = 1 / (tall * Math.min(factor, width - column + (column % factor)));
      const [pixel, block] = [
        row * width + column,
        Math.floor(row / factor) * columns + Math.floor(column / factor),
      ];
      const weight = opaque ? share * values[pixel * 4 + 3] : share;
      for (let channel = 0; channel < channels; channel++)
        means[block * channels + channel] +=
          (channel < 3 ? weight : share) *
          values[isPlanar ? channel * width * height + pixel : pixel * channels + channel];
    }
  }
  if (opaque) for (let at = 0; at < means.length; at++) if (at % 4 < 3) means[at] /= means[at | 3] || 1;
  return { width: columns, height: rows, values: means, channels, opaque };
}

function toBitmap({ width, height, values, channels, isPlanar, opaque }: Samples, scale: ColorScale): Bitmap {
  const bitmap = blankBitmap(width, height);
  const { data } = bitmap;
  const [table, shadeOf] = [colorTable(scale.map), shader(scale)];
  const [pixelStep, channelStep] = channels === 1 ? [1, 0] : isPlanar ? [1, width * height] : [channels, 1];
  for (let pixel = 0; pixel < width * height; pixel++) {
    for (let channel = 0; channel < 3; channel++) {
      const shade = shadeOf(values[pixel * pixelStep + channel * channelStep]);
      data[pixel * 4 + channel] = Number.isNaN(shade) ? NOT_A_NUMBER[channel] : table[shade * 3 + channel];
    }
    data[pixel * 4 + 3] = opaque ? Math.round((255 * values[pixel * 4 + 3]) / opaque) : 255;
  }
  return bitmap;
}

export async function colorPicture(source: unknown, coloring: Coloring, what: string): Promise<Colored> {
  const samples = await readSamples(source, what);
  const { width, height } = samples;
  const { isPlain, ...scale } = chooseScale(samples, coloring);
  const factor = Math.ceil(Math.max(width, height) / BITMAP_SIDE);
  return {
    width,
    height,
    bitmap: toBitmap(factor > 1 ? shrink(samples, factor) : samples, scale),
    colorBar: isPlain ? undefined : scale,
  };
}
