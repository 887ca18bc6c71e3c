// The weights of a resampling along one side, as tables that both targets read.
import { roundUp } from '../../../base/checks.js';
import { type Border, foldIndex } from '../../../shape/border.js';

export const METHODS = ['lanczos', 'cubic', 'linear', 'area', 'nearest'] as const;
/** `'coverage'` weights a pixel by how much of it is covered, where `'area'` counts those whose centres are. */
export type Filter = (typeof METHODS)[number] | 'coverage';

/** Keys's cubic convolution kernel, whose slope at 1 is `a`. */
export const keysCubic = (x: number, a: number): number =>
  x < 1 ? ((a + 2) * x - (a + 3)) * x * x + 1 : x < 2 ? a * (((x - 5) * x + 8) * x - 4) : 0;

function lanczos(x: number): number {
  if (x >= 3 || Number.isInteger(x)) return Number(x === 0);
  // sin(3t) is sin(t) · (3 − 4 sin²(t)).
  const square = Math.sin((Math.PI * x) / 3) ** 2;
  return (3 * square * (3 - 4 * square)) / (Math.PI * x) ** 2;
}

/** The radius of each filter, and its weight at a distance. `pixel` is the width of an input pixel in the same unit. */
const FILTERS: Record<Filter, { readonly radius: number; weight(x: number, pixel: number): number }> = {
  lanczos: { radius: 3, weight: (x) => lanczos(Math.abs(x)) },
  cubic: { radius: 2, weight: (x) => keysCubic(Math.abs(x), -0.5) },
  linear: { radius: 1, weight: (x) => Math.max(0, 1 - Math.abs(x)) },
  area: { radius: 0.5, weight: (x) => Number(x > -0.5 && x <= 0.5) },
  nearest: { radius: 0.5, weight: () => 1 },
  coverage: {
    radius: 0.5,
    weight: (x, pixel) => Math.max(0, Math.min(x + pixel / 2, 0.5) - Math.max(x - pixel / 2, -0.5)),
  },
};

/** One side of a resampling: `count` output pixels come from `span` input pixels from `start` on, of `size` in all. */
export interface Side {
  readonly size: number;
  readonly start: number;
  readonly span: number;
  readonly count: number;
}

export interface Sampling {
  readonly filter: Filter;
  /** Whether the filter widens as the image shrinks. */
  readonly antialias: boolean;
  /** With `'undefined'`, the pixels inside share the weight of those outside. */
  readonly border: Border;
}

/** The input pixels that one unit of the filter spans. */
function unitOf({ span, count }: Side, { filter, antialias }: Sampling): number {
  if (filter === 'coverage') return span / count;
  return antialias && filter !== 'nearest' ? Math.max(1, span / count) : 1;
}

/** How far from an output pixel's centre, in input pixels, the centres of those that it reads may be. */
export const reachOf = (side: Side, sampling: Sampling): number =>
  FILTERS[sampling.filter].radius * unitOf(side, sampling) + (sampling.filter === 'coverage' ? 0.5 : 0);

/** Output pixels come in groups, whose weights are interleaved. */
export const GROUP = 4;

export interface Weights {
  /** How many neighbouring input pixels each output pixel reads. They all lie inside the image. */
  readonly taps: number;
  /** The first of them for each output pixel, padded to whole groups. It never falls. */
  readonly firsts: Int32Array;
  /** For each group, the weights of a constant border, then those of the first tap, and so on. */
  readonly values: Float32Array;
}

/** Each output pixel's weights, `stride` apart, for the input pixels from its `lows` to its `highs`. */
function windowsOf(side: Side, sampling: Sampling) {
  const { size, start, span, count } = side;
  const { filter, border } = sampling;
  const { weight } = FILTERS[filter];
  const [step, reach, pixel] = [span / count, reachOf(side, sampling), 1 / unitOf(side, sampling)];
  const stride = Math.min(size, Math.ceil(2 * reach) + 1);
  const [bases, lows, highs] = [0, 1, 2].map(() => new Int32Array(count));
  const [weights, outside, totals] = [count * stride, count, count].map((length) => new Float64Array(length));
  const edge = border === 'mirror' || border === 'replicate' ? border : undefined;
  // Pillow finds the nearest pixels by a running sum, whose rounding settles the ties.
  let running = start + step / 2;
  for (let index = 0; index < count; index++, running += step) {
    const centre = start + (index + 0.5) * step;
    const from = filter === 'nearest' ? Math.floor(running) : Math.floor(centre - reach + 0.5);
    const to = filter === 'nearest' ? from + 1 : Math.max(from + 1, Math.floor(centre + reach + 0.5));
    const base = Math.max(0, Math.min(from, size - stride));
    let [low, high] = [size - 1, 0];
    for (let at = from; at < to; at++) {
      const value = weight((at - centre + 0.5) * pixel, pixel);
      const column = edge ? foldIndex(at, size, edge) : at;
      const isInside = column >= 0 && column < size;
      if (value === 0 || (!isInside && border === 'undefined')) continue;
      totals[index] += value;
      if (isInside) {
        weights[index * stride + column - base] += value;
        low = Math.min(low, column);
        high = Math.max(high, column);
      } else outside[index] += value;
    }
    bases[index] = base;
    lows[index] = low;
    highs[index] = high;
  }
  return { stride, bases, lows, highs, weights, outside, totals };
}

export function weightsOf(side: Side, sampling: Sampling): Weights {
  const { size, count } = side;
  const { stride, bases, lows, highs, weights, outside, totals } = windowsOf(side, sampling);
  const firsts = new Int32Array(roundUp(count, GROUP));
  let taps = 1;
  for (let index = count - 1, least = size; index >= 0; index--) {
    least = Math.min(least, lows[index]);
    firsts[index] = least;
    taps = Math.max(taps, highs[index] - least + 1);
  }
  const values = new Float32Array(firsts.length * (taps + 1));
  for (let index = 0; index < count; index++) {
    firsts[index] = Math.min(firsts[index], size - taps);
    const entry = (index - (index % GROUP)) * (taps + 1) + (index % GROUP);
    values[entry] = outside[index] / totals[index];
    for (let at = lows[index]; at <= highs[index]; at++)
      values[entry + (at - firsts[index] + 1) * GROUP] =
        weights[index * stride + at - bases[index]] / totals[index];
  }
  return { taps, firsts: firsts.fill(firsts[count - 1], count), values };
}

/** The starts of the blocks of input pixels that are read at all, and `firsts` as if there were no others. */
export function compact({ taps, firsts }: Weights, block: number): { starts: number[]; firsts: Int32Array } {
  const starts: number[] = [];
  let end = 0;
  const moved = firsts.map((first) => {
    for (end = Math.max(end, first - (first % block)); end < first + taps; end += block) starts.push(end);
    return starts.length * block - (end - first);
  });
  return { starts, firsts: moved };
}
