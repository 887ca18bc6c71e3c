// The filters of any size, as plain sums and searches over every cell.
import { total } from './numbers.js';
import { type Border, generate, joinChannels, type Picture, pixelAt, splitChannels } from './picture.js';

type Rows = readonly (readonly number[])[];
type Format = Picture['format'];
interface Sides {
  readonly width: number;
  readonly height: number;
}

const BOUNDS: Partial<Record<Format, readonly [number, number]>> = {
  U1: [0, 1],
  U8: [0, 255],
  U16: [0, 65_535],
  S16: [-32_768, 32_767],
};

function stored(value: number, format: Format): number {
  const [least, most] = BOUNDS[format] ?? [];
  return least === undefined
    ? Math.fround(value)
    : Math.max(least, Math.min(most as number, Math.round(value)));
}

const list = <T>(length: number, item: (index: number) => T): T[] =>
  Array.from({ length }, (_, index) => item(index));

export const outer = (horizontal: readonly number[], vertical: readonly number[]): Rows =>
  vertical.map((down) => horizontal.map((across) => across * down));

export const box = ({ width, height }: Sides, weight = 1): Rows =>
  list(height, () => list(width, () => weight));

/** What `value` gives for each cell of `rows` that is not 0, when the middle one lies on (x, y). */
function cells<T>(rows: Rows, x: number, y: number, value: (x: number, y: number, weight: number) => T): T[] {
  const values: T[] = [];
  for (let down = 0; down < rows.length; down++) {
    const row = rows[down];
    for (let across = 0; across < row.length; across++)
      if (row[across] !== 0)
        values.push(value(x + across - (row.length >> 1), y + down - (rows.length >> 1), row[across]));
  }
  return values;
}

const weightedSum = (channel: Picture, rows: Rows, x: number, y: number, border: Border): number =>
  total(cells(rows, x, y, (column, row, weight) => weight * pixelAt(channel, column, row, border)));

/** Each channel by itself. Those that `format` lacks are dropped. */
export function correlate(input: Picture, rows: Rows, border: Border, format = input.format): Picture {
  const [{ format: element }] = splitChannels({ ...input, format });
  const channels = splitChannels(input).slice(0, format === 'RGBF32' ? 3 : 4);
  return joinChannels(
    channels.map((channel) =>
      generate(channel, element, (x, y) => stored(weightedSum(channel, rows, x, y, border), element)),
    ),
    format,
  );
}

/** With weights that add up to 1, by which RGBA is weighted by alpha. */
export function mean(input: Picture, rows: Rows, border: Border): Picture {
  if (!input.format.startsWith('RGBA')) return correlate(input, rows, border);
  const channels = splitChannels(input);
  const alpha = channels[3];
  const colours = channels.slice(0, 3).map((channel) =>
    generate(channel, channel.format, (x, y, index) => {
      const weight = weightedSum(alpha, rows, x, y, border);
      const product = (column: number, row: number, own: number): number =>
        own * pixelAt(channel, column, row, border) * pixelAt(alpha, column, row, border);
      return weight > 0
        ? stored(total(cells(rows, x, y, product)) / weight, channel.format)
        : channel.pixels[index];
    }),
  );
  return joinChannels([...colours, correlate(alpha, rows, border)], input.format);
}

/** In 8 bits the weights are the steps of the cumulative distribution, rounded to 256ths. */
export function gaussian(size: number, sigma: number, isBytes: boolean): number[] {
  const heights = list(size, (index) => Math.exp(-0.5 * ((index - (size - 1) / 2) / sigma) ** 2));
  const upTo = (count: number): number => total(heights.slice(0, count)) / total(heights);
  const level = (count: number): number => (isBytes ? Math.round(256 * upTo(count)) / 256 : upTo(count));
  return list(size, (index) => level(index + 1) - level(index));
}

export function gaussianBlur(input: Picture, sigma: number, border: Border): Picture {
  const isBytes = splitChannels(input)[0].format === 'U8';
  const rounded = Math.round((isBytes ? 6 : 8) * sigma + 1);
  const weights = gaussian(rounded + 1 - (rounded % 2), sigma, isBytes);
  return mean(input, outer(weights, weights), border);
}

/** `value` of the elements of each channel of two pictures. With `keepsAlpha`, that of RGBA is the first picture's. */
function combine(
  a: Picture,
  b: Picture,
  value: (a: number, b: number) => number,
  keepsAlpha = false,
): Picture {
  const [{ format }] = splitChannels(a);
  const isKept = (at: number): boolean => keepsAlpha && a.format.startsWith('RGBA') && at % 4 === 3;
  return {
    ...a,
    pixels: a.pixels.map((own, at) => (isKept(at) ? own : stored(value(own, b.pixels[at]), format))),
  };
}

export const unsharpMask = (input: Picture, sigma: number, amount: number, border: Border): Picture =>
  combine(input, gaussianBlur(input, sigma, border), (sharp, soft) => sharp + amount * (sharp - soft), true);

export function adaptiveThreshold(
  input: Picture,
  rows: Rows,
  offset: number,
  invert: boolean,
  border: Border,
): Picture {
  const means = correlate(input, rows, border).pixels;
  return generate(input, 'U8', (_x, _y, at) => (input.pixels[at] > means[at] - offset !== invert ? 255 : 0));
}

/** With an undefined border, what lies outside does not count. */
export function morphology(
  input: Picture,
  operation: string,
  mask: Rows,
  iterations: number,
  border: Border,
): Picture {
  const once = (picture: Picture, extreme: (...values: number[]) => number): Picture => {
    const { width, height, format } = picture;
    const counts = (x: number, y: number): boolean =>
      border !== 'undefined' || (x >= 0 && y >= 0 && x < width && y < height);
    const ofChannel = (channel: Picture): Picture =>
      generate(channel, channel.format, (x, y) =>
        extreme(
          ...cells(mask, x, y, (column, row) =>
            counts(column, row) ? pixelAt(channel, column, row, border) : extreme(),
          ),
        ),
      );
    return joinChannels(splitChannels(picture).map(ofChannel), format);
  };
  const erode = (picture: Picture): Picture => list(iterations, () => Math.min).reduce(once, picture);
  const dilate = (picture: Picture): Picture => list(iterations, () => Math.max).reduce(once, picture);
  const minus = (a: Picture, b: Picture): Picture => combine(a, b, (first, second) => first - second);
  const results: Record<string, () => Picture> = {
    erode: () => erode(input),
    dilate: () => dilate(input),
    open: () => dilate(erode(input)),
    close: () => erode(dilate(input)),
    gradient: () => minus(dilate(input), erode(input)),
    tophat: () => minus(input, results.open()),
    blackhat: () => minus(results.close(), input),
  };
  return results[operation]();
}
