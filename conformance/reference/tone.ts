// Tone, masks, blending, colour models and statistics, a pixel at a time and in doubles.
import { dot } from './numbers.js';
import { type Picture, splitChannels } from './picture.js';

type Format = Picture['format'];

const LIMITS: Partial<Record<Format, readonly [number, number]>> = {
  U1: [0, 1],
  U16: [0, 65_535],
  RGB16: [0, 65_535],
  RGBA16: [0, 65_535],
  S16: [-32_768, 32_767],
  F32: [0, 1],
  RGBF32: [0, 1],
};

/** The least value and white. */
const limitsOf = (format: Format): readonly [number, number] => LIMITS[format] ?? [0, 255];
export const whiteOf = (format: Format): number => limitsOf(format)[1];
const hasAlpha = ({ format }: Picture): boolean => format.startsWith('RGBA');

/** The channels of each pixel. */
function pixelsOf(picture: Picture): number[][] {
  const channels = splitChannels(picture);
  return channels[0].pixels.map((_, at) => channels.map(({ pixels }) => pixels[at]));
}

/** A picture of the size of `like`, from the channels of each of its pixels. They are rounded and saturated. */
function mapPixels(
  like: Picture,
  format: Format,
  pixel: (channels: number[], at: number) => number[],
): Picture {
  const [least, most] = limitsOf(format);
  const stored = (value: number): number =>
    format.endsWith('F32') ? value : Math.min(Math.max(Math.round(value), least), most) + 0;
  return {
    width: like.width,
    height: like.height,
    format,
    pixels: pixelsOf(like).flatMap(pixel).map(stored),
  };
}

const mapColors = (input: Picture, change: (value: number) => number): Picture =>
  mapPixels(input, input.format, (pixel) =>
    pixel.map((value, channel) => (channel === 3 && hasAlpha(input) ? value : change(value))),
  );

const maskOf = (like: Picture, holds: (channels: number[], at: number) => boolean): Picture =>
  mapPixels(like, 'U8', (pixel, at) => [holds(pixel, at) ? 255 : 0]);

export function adjust(
  input: Picture,
  scale: number,
  offset: number,
  absolute: boolean,
  gamma: number,
): Picture {
  const white = whiteOf(input.format);
  return mapColors(input, (value) => {
    const linear = value * scale + offset;
    const size = gamma === 1 ? Math.abs(linear) : white * (Math.abs(linear) / white) ** gamma;
    return absolute || linear >= 0 ? size : -size;
  });
}

export function normalize(input: Picture): Picture {
  const values = pixelsOf(input).flatMap((pixel) => pixel.slice(0, hasAlpha(input) ? 3 : 4));
  const [least, most] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  const [lower, upper] = limitsOf(input.format);
  return mapColors(input, (value) =>
    least === most ? lower : lower + ((value - least) / (most - least)) * (upper - lower),
  );
}

export const inRange = (input: Picture, lower: readonly number[], upper: readonly number[]): Picture =>
  maskOf(input, (pixel) =>
    lower.every((least, channel) => pixel[channel] >= least && pixel[channel] <= upper[channel]),
  );

const TESTS = {
  greater: (a: number, b: number) => a > b,
  lessOrEqual: (a: number, b: number) => a <= b,
  equal: (a: number, b: number) => a === b,
};

export function compare(a: Picture, b: Picture, operator: keyof typeof TESTS | 'notEqual'): Picture {
  const others = pixelsOf(b);
  const test = operator === 'notEqual' ? 'equal' : operator;
  return maskOf(a, (pixel, at) => {
    const holds = pixel
      .slice(0, test === 'equal' ? 4 : 3)
      .every((value, channel) => TESTS[test](value, others[at][channel]));
    return operator === 'notEqual' ? !holds : holds;
  });
}

export function blend(a: Picture, b: Picture, weight: Picture | number): Picture {
  const others = pixelsOf(b);
  return mapPixels(a, a.format, (pixel, at) => {
    const share = typeof weight === 'number' ? weight : weight.pixels[at] / whiteOf(weight.format);
    const [own, other] = hasAlpha(a) ? [share * pixel[3], (1 - share) * others[at][3]] : [0, 0];
    return pixel.map((value, channel) => {
      const part = channel < 3 && own + other > 0 ? own / (own + other) : share;
      return part * value + (1 - part) * others[at][channel];
    });
  });
}

export function composite(foreground: Picture, background: Picture, at: { x: number; y: number }): Picture {
  const uppers = pixelsOf(foreground);
  const white = whiteOf(background.format);
  return mapPixels(background, background.format, (pixel, index) => {
    const [x, y] = [(index % background.width) - at.x, Math.floor(index / background.width) - at.y];
    if (x < 0 || y < 0 || x >= foreground.width || y >= foreground.height) return pixel;
    const upper = uppers[y * foreground.width + x].map((value) => value / whiteOf(foreground.format));
    if (upper[3] === 0) return pixel;
    const through = (hasAlpha(background) ? pixel[3] / white : 1) * (1 - upper[3]);
    const alpha = upper[3] + through;
    return pixel.map((value, channel) => {
      if (channel === 3) return hasAlpha(background) ? alpha * white : value;
      return (upper[channel] * white * upper[3] + value * through) / alpha;
    });
  });
}

const meanOf = (values: readonly number[]): number =>
  values.reduce((a, b) => a + b, 0) / (values.length || 1);

function scatterOf(values: readonly number[]): number {
  const mean = meanOf(values);
  return values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
}

/** The level that leaves the least scatter within the two classes. */
export function otsuThreshold(input: Picture, invert: boolean): { output: Picture; level: number } {
  const { pixels } = input;
  let [level, least] = [0, Infinity];
  for (const candidate of [...new Set(pixels)].sort((a, b) => a - b).slice(0, -1)) {
    const within =
      scatterOf(pixels.filter((value) => value <= candidate)) +
      scatterOf(pixels.filter((value) => value > candidate));
    if (within < least) [level, least] = [candidate, within];
  }
  return { output: maskOf(input, ([value]) => value > level !== invert), level };
}

export function statistics(input: Picture, mask?: Picture): Record<string, number | number[]> {
  const channels = splitChannels(input).map(({ pixels }) => pixels.filter((_, at) => mask?.pixels[at] !== 0));
  const each = (measure: (values: number[]) => number): number[] =>
    channels.map((values) => (values.length > 0 ? measure(values) : 0));
  return {
    count: channels[0].length,
    nonZero: each((values) => values.filter((value) => value !== 0).length),
    sum: each((values) => values.reduce((a, b) => a + b)),
    mean: each(meanOf),
    stdDev: each((values) => Math.sqrt(scatterOf(values) / values.length)),
    min: each((values) => values.reduce((a, b) => Math.min(a, b))),
    max: each((values) => values.reduce((a, b) => Math.max(a, b))),
  };
}

type Model = 'bgr' | 'hsv' | 'hls' | 'lab' | 'ycrcb';

/** How a model's own units become those of a format: a factor and an offset for each channel. */
function scalesOf(model: Model, format: Format): number[][] {
  const white = whiteOf(format);
  const [plain, step] = [[white, 0], white / 255];
  const chroma = [white, white === 1 ? 0.5 : (white + 1) / 2];
  if (model === 'ycrcb') return [plain, chroma, chroma];
  if (model === 'bgr' || white === 1) return [plain, plain, plain];
  return model === 'lab'
    ? [
        [white / 100, 0],
        [step, 128 * step],
        [step, 128 * step],
      ]
    : [[step / 2, 0], plain, plain];
}

const D65 = [0.950456, 1, 1.088754];
const unit = (value: number): number => Math.min(Math.max(value, 0), 1);

function toModel(model: Model, [r, g, b]: number[]): number[] {
  const [most, least] = [Math.max(r, g, b), Math.min(r, g, b)];
  const chroma = most - least;
  const sectors = most === r ? (g - b) / chroma : most === g ? 2 + (b - r) / chroma : 4 + (r - g) / chroma;
  const hue = chroma === 0 ? 0 : (60 * sectors + 360) % 360;
  const luma = dot([0.299, 0.587, 0.114], [r, g, b]);
  if (model === 'bgr') return [b, g, r];
  if (model === 'hsv') return [hue, most && chroma / most, most];
  if (model === 'hls') return [hue, (most + least) / 2, chroma && chroma / (1 - Math.abs(most + least - 1))];
  if (model === 'ycrcb') return [luma, (r - luma) * 0.713, (b - luma) * 0.564];
  const linear = [r, g, b].map((value) =>
    value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4,
  );
  const [x, y, z] = [
    [0.412453, 0.35758, 0.180423],
    [0.212671, 0.71516, 0.072169],
    [0.019334, 0.119193, 0.950227],
  ]
    .map((row, axis) => dot(row, linear) / D65[axis])
    .map((value) => (value > 216 / 24_389 ? Math.cbrt(value) : ((24_389 / 27) * value + 16) / 116));
  return [116 * y - 16, 500 * (x - y), 200 * (y - z)];
}

function fromHue(hue: number, chroma: number, least: number): number[] {
  const sector = (hue / 60) % 6;
  const middle = chroma * (1 - Math.abs((sector % 2) - 1));
  const orders = ['cm0', 'mc0', '0cm', '0mc', 'm0c', 'c0m'];
  return [...orders[Math.floor(sector)]].map(
    (letter) => least + (letter === 'c' ? chroma : letter === 'm' ? middle : 0),
  );
}

function fromModel(model: Model, [first, second, third]: number[]): number[] {
  if (model === 'bgr') return [third, second, first];
  if (model === 'hsv') return fromHue(first, third * second, third - third * second);
  if (model === 'ycrcb')
    return [first + 1.403 * second, first - 0.714 * second - 0.344 * third, first + 1.773 * third];
  if (model === 'hls') {
    const chroma = (1 - Math.abs(2 * second - 1)) * third;
    return fromHue(first, chroma, second - chroma / 2);
  }
  const y = (first + 16) / 116;
  const xyz = [y + second / 500, y, y - third / 200].map(
    (root, axis) => D65[axis] * (root > 6 / 29 ? root ** 3 : (116 * root - 16) / (24_389 / 27)),
  );
  return [
    [3.240479, -1.53715, -0.498535],
    [-0.969256, 1.875991, 0.041556],
    [0.055648, -0.204043, 1.057311],
  ]
    .map((row) => unit(dot(row, xyz)))
    .map((value) => (value <= 0.0031308 ? 12.92 * value : 1.055 * value ** (1 / 2.4) - 0.055));
}

export function toColorModel(input: Picture, model: Model): Picture {
  const scales = scalesOf(model, input.format);
  return mapPixels(input, input.format, (pixel) => {
    const converted = toModel(
      model,
      pixel.map((value) => value / whiteOf(input.format)),
    );
    return [
      ...converted.map((value, channel) => value * scales[channel][0] + scales[channel][1]),
      ...pixel.slice(3),
    ];
  });
}

export function fromColorModel(input: Picture, model: Model): Picture {
  const scales = scalesOf(model, input.format);
  return mapPixels(input, input.format, (pixel) => {
    const converted = fromModel(
      model,
      scales.map(([factor, offset], channel) => (pixel[channel] - offset) / factor),
    );
    return [...converted.map((value) => value * whiteOf(input.format)), ...pixel.slice(3)];
  });
}
