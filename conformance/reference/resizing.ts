// Resizing, warping and a model's tensors for every format, in double precision.
import { clamp } from './numbers.js';
import { type Border, generate, joinChannels, type Picture, pixelAt, splitChannels } from './picture.js';

interface Size {
  readonly width: number;
  readonly height: number;
}

const BOUNDS: Readonly<Record<string, readonly number[]>> = {
  U1: [0, 1],
  U8: [0, 255],
  U16: [0, 65_535],
  S16: [-32_768, 32_767],
};

/** The nearest value that a grey format holds. */
export function rounded(value: number, format: string): number {
  const bounds = BOUNDS[format];
  return bounds ? clamp(Math.round(value), bounds[0], bounds[1]) + 0 : value;
}

const mapped = (channel: Picture, change: (value: number, index: number) => number): Picture => ({
  ...channel,
  pixels: channel.pixels.map(change),
});

/** `mix` on each channel, rounded. With `isWeighted`, the colours of RGBA and RGBA16 count by their alpha. */
function mixChannels(
  input: Picture,
  border: Border,
  isWeighted: boolean,
  mix: (channel: Picture, border: Border) => Picture,
): Picture {
  const channels = splitChannels(input);
  const [{ format }, , , alpha] = channels;
  let means = channels.map((channel) => mix(channel, border));
  if (isWeighted && input.format.startsWith('RGBA')) {
    const opaque = BOUNDS[format][1];
    const own = typeof border === 'object' ? { constant: border.constant ** 2 / opaque } : border;
    const cover = means[3];
    const colours = channels.slice(0, 3).map((channel) =>
      mix(
        mapped(channel, (value, at) => (value * alpha.pixels[at]) / opaque),
        own,
      ),
    );
    means = [
      ...colours.map((colour) => mapped(colour, (value, at) => (value * opaque) / cover.pixels[at] || 0)),
      cover,
    ];
  }
  return joinChannels(
    means.map((mean) => mapped(mean, (value) => rounded(value, format))),
    input.format,
  );
}

/** The colours of a picture with alpha as they show over black, which leaves out what cannot be seen. */
export function overBlack(picture: Picture): Picture {
  if (!picture.format.startsWith('RGBA')) return picture;
  const opaque = picture.format === 'RGBA' ? 255 : 65_535;
  return mapped(picture, (value, at) => (at % 4 === 3 ? value : (value * picture.pixels[at | 3]) / opaque));
}

const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));

function keys(distance: number, a: number): number {
  const x = Math.abs(distance);
  if (x <= 1) return (a + 2) * x ** 3 - (a + 3) * x ** 2 + 1;
  return x < 2 ? a * x ** 3 - 5 * a * x ** 2 + 8 * a * x - 4 * a : 0;
}

const tent = (x: number): number => Math.max(0, 1 - Math.abs(x));

const FILTERS: Readonly<Record<string, (x: number) => number>> = {
  lanczos: (x) => (Math.abs(x) < 3 ? sinc(x) * sinc(x / 3) : 0),
  cubic: (x) => keys(x, -0.5),
  linear: tent,
  area: (x) => Number(x > -0.5 && x <= 0.5),
};

export interface Resizing extends Size {
  readonly fit: string;
  readonly method: string;
  readonly antialias?: boolean;
  readonly background?: number;
}

/** The pixels along one side that output pixel `index` reads, and their weights. */
function tapsOf(
  index: number,
  from: number,
  to: number,
  span: number,
  how: Resizing,
  border: Border,
): number[][] {
  const { method, antialias = true } = how;
  const centre = (from - span) / 2 + ((index + 0.5) * span) / to;
  if (method === 'nearest') return [[Math.floor(centre), 1]];
  const unit = antialias ? Math.max(1, span / to) : 1;
  const taps: number[][] = [];
  for (let at = Math.floor(centre - 3 * unit); at <= centre + 3 * unit; at++)
    if (border !== 'undefined' || (at >= 0 && at < from))
      taps.push([at, FILTERS[method]((at + 0.5 - centre) / unit)]);
  const total = taps.reduce((sum, [, weight]) => sum + weight, 0);
  return taps.map(([at, weight]) => [at, weight / total]);
}

export function resize(input: Picture, how: Resizing, border: Border): Picture {
  const { width, height, fit, method, antialias = true, background = 0 } = how;
  const factors = [width / input.width, height / input.height];
  const [least, most] = [Math.min(...factors), Math.max(...factors)];
  const side = (own: number): number => Math.max(1, Math.round(own * least + 1e-9));
  const inner =
    fit === 'contain' || fit === 'inside'
      ? { width: side(input.width), height: side(input.height) }
      : { width, height };
  const used = fit === 'cover' ? { width: width / most, height: height / most } : input;
  const [columns, rows] = (['width', 'height'] as const).map((name) =>
    Array.from({ length: inner[name] }, (_, index) =>
      tapsOf(index, input[name], inner[name], used[name], how, border),
    ),
  );
  const content = mixChannels(input, border, method !== 'nearest', (channel, edge) => {
    // Bytes are clipped after each pass.
    const held = (value: number): number =>
      channel.format === 'U8' && antialias ? clamp(value, 0, 255) : value;
    const across = generate({ ...channel, width: inner.width }, channel.format, (x, y) =>
      held(columns[x].reduce((sum, [at, weight]) => sum + weight * pixelAt(channel, at, y, edge), 0)),
    );
    return generate({ ...channel, ...inner }, channel.format, (x, y) =>
      held(rows[y].reduce((sum, [at, weight]) => sum + weight * pixelAt(across, x, at, edge), 0)),
    );
  });
  if (fit !== 'contain') return content;
  const [left, top] = [width - inner.width, height - inner.height].map((gap) => Math.floor(gap / 2));
  const bars = splitChannels(content).map((channel, index) => {
    const constant = index === 3 && how.background !== undefined ? BOUNDS[channel.format][1] : background;
    return generate({ ...channel, width, height }, channel.format, (x, y) =>
      pixelAt(channel, x - left, y - top, { constant }),
    );
  });
  return joinChannels(bars, input.format);
}

/** Each pixel from the position in the input that `source` gives, rounded to 1/256 of a pixel. An undefined border is 0. */
export function sampleAt(
  input: Picture,
  size: Size,
  source: (x: number, y: number) => number[],
  interpolation: string,
  border: Border,
): Picture {
  const weigh = interpolation === 'cubic' ? (x: number): number => keys(x, -0.75) : tent;
  return mixChannels(
    input,
    border === 'undefined' ? { constant: 0 } : border,
    interpolation !== 'nearest',
    (channel, edge) =>
      generate({ ...channel, width: size.width, height: size.height }, channel.format, (column, row) => {
        if (interpolation === 'nearest') {
          const [x, y] = source(column, row).map(Math.round);
          return pixelAt(channel, x, y, edge);
        }
        const [x, y] = source(column, row).map((value) => Math.round(256 * value) / 256);
        let total = 0;
        for (let v = Math.floor(y) - 1; v < y + 2; v++)
          for (let u = Math.floor(x) - 1; u < x + 2; u++)
            total += weigh(u - x) * weigh(v - y) * pixelAt(channel, u, v, edge);
        return total;
      }),
  );
}

/** The mean of what each pixel covers. */
export const scaleByArea = (input: Picture, size: Size): Picture =>
  mixChannels(input, 'replicate', true, (channel) =>
    generate({ ...channel, ...size }, channel.format, (x, y) => {
      const share = (at: number, index: number, step: number): number =>
        Math.max(0, Math.min(at + 1, (index + 1) * step) - Math.max(at, index * step)) / step;
      const [across, down] = [input.width / size.width, input.height / size.height];
      let sum = 0;
      for (let v = Math.floor(y * down); v < Math.min((y + 1) * down, input.height); v++)
        for (let u = Math.floor(x * across); u < Math.min((x + 1) * across, input.width); u++)
          sum += channel.pixels[v * input.width + u] * share(u, x, across) * share(v, y, down);
      return sum;
    }),
  );

/** The even columns and rows of the 5×5 binomial blur, rounded to the nearest. */
export const halve = (input: Picture, border: Border): Picture =>
  mixChannels(input, border, true, (channel, edge) =>
    generate(
      { ...channel, width: Math.ceil(input.width / 2), height: Math.ceil(input.height / 2) },
      channel.format,
      (x, y) => {
        const weights = [1, 4, 6, 4, 1];
        let total = 0;
        for (const [dy, down] of weights.entries())
          for (const [dx, across] of weights.entries())
            total += down * across * pixelAt(channel, 2 * x + dx - 2, 2 * y + dy - 2, edge);
        return total / 256;
      },
    ),
  );

/** Where a lens puts the point that an ideal one would put at (x, y). */
export function distorted(
  x: number,
  y: number,
  camera: readonly number[],
  coefficients: readonly number[],
): number[] {
  const [fx, , cx, , fy, cy] = camera;
  const [k1, k2, p1, p2, k3 = 0, k4 = 0, k5 = 0, k6 = 0, s1 = 0, s2 = 0, s3 = 0, s4 = 0] = coefficients;
  const [a, b] = [(x - cx) / fx, (y - cy) / fy];
  const r = Math.hypot(a, b);
  const radial =
    (1 + k1 * r ** 2 + k2 * r ** 4 + k3 * r ** 6) / (1 + k4 * r ** 2 + k5 * r ** 4 + k6 * r ** 6);
  return [
    cx + fx * (a * radial + 2 * p1 * a * b + p2 * (r ** 2 + 2 * a ** 2) + s1 * r ** 2 + s2 * r ** 4),
    cy + fy * (b * radial + p1 * (r ** 2 + 2 * b ** 2) + 2 * p2 * a * b + s3 * r ** 2 + s4 * r ** 4),
  ];
}

export interface Normalising {
  readonly scale: number;
  readonly mean: readonly number[];
  readonly std: number;
  readonly layout: string;
  readonly order: string;
}

/** The channels of a picture as a tensor of floats. */
export function toTensor(
  picture: Picture,
  { scale, mean, std, layout, order }: Normalising,
): { dims: number[]; value: number[] } {
  const own = splitChannels(picture).slice(0, 3);
  const channels = (order === 'bgr' ? own.toReversed() : own).map((channel, at) =>
    mapped(channel, (value) => (value * scale - mean[at]) / std),
  );
  const { width, height } = picture;
  return layout === 'chw'
    ? { dims: [width, height, own.length], value: channels.flatMap(({ pixels }) => pixels) }
    : { dims: [own.length, width, height], value: [...joinChannels(channels, 'F32').pixels] };
}

/** The picture of `format` that a tensor of floats stands for. */
export function fromTensor(
  values: readonly number[],
  like: Picture,
  { scale, mean, std, layout, order }: Normalising,
): Picture {
  const [area, [{ format }]] = [like.width * like.height, splitChannels(like)];
  const count = values.length / area;
  const channels = Array.from({ length: count }, (_, channel) =>
    generate(like, format, (_x, _y, at) =>
      rounded(
        (values[layout === 'chw' ? channel * area + at : at * count + channel] * std + mean[channel]) / scale,
        format,
      ),
    ),
  );
  return joinChannels(
    order === 'bgr' ? [...channels.slice(0, 3).reverse(), ...channels.slice(3)] : channels,
    like.format,
  );
}
