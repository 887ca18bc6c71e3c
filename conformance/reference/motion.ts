// Corners for tracking, and what is learnt from a sequence of frames.
import { generate, joinChannels, type Picture, pixelAt, splitChannels } from './picture.js';

export interface Point {
  readonly x: number;
  readonly y: number;
}

const AROUND = [-1, 0, 1].flatMap((dy) => [-1, 0, 1].map((dx) => [dx, dy]));

/** The sum over the 3×3 pixels around (x, y), mirrored at the edges, each times `weight`. */
const sumAround = (image: Picture, x: number, y: number, weight = (_dx: number, _dy: number) => 1): number =>
  AROUND.reduce((sum, [dx, dy]) => sum + weight(dx, dy) * pixelAt(image, x + dx, y + dy, 'mirror'), 0);

function smallerEigenvalues(grey: Picture): Picture {
  const across = generate(grey, 'F32', (x, y) => sumAround(grey, x, y, (dx, dy) => dx * (2 - Math.abs(dy))));
  const down = generate(grey, 'F32', (x, y) => sumAround(grey, x, y, (dx, dy) => dy * (2 - Math.abs(dx))));
  const product = (a: Picture, b: Picture): Picture =>
    generate(grey, 'F32', (_x, _y, at) => a.pixels[at] * b.pixels[at]);
  const products = [product(across, across), product(across, down), product(down, down)];
  return generate(grey, 'F32', (x, y) => {
    const [xx, xy, yy] = products.map((each) => sumAround(each, x, y));
    return (xx + yy) / 2 - Math.hypot((xx - yy) / 2, xy);
  });
}

export function goodFeatures(
  grey: Picture,
  options: { maxCorners: number; quality: number; minDistance: number; mask?: Picture },
): Point[] {
  const { width, height } = grey;
  const { pixels: scores } = smallerEigenvalues(grey);
  const allowed = [...scores.keys()].filter((at) => options.mask?.pixels[at] !== 0);
  const least = options.quality * allowed.reduce((most, at) => Math.max(most, scores[at]), 0);
  const peaks = allowed
    .map((at) => ({ x: at % width, y: Math.floor(at / width), at }))
    .filter(({ x, y, at }) => x > 0 && y > 0 && x < width - 1 && y < height - 1 && scores[at] > least)
    .filter(({ at }) => AROUND.every(([dx, dy]) => scores[at] >= scores[at + dy * width + dx]))
    .sort((a, b) => scores[b.at] - scores[a.at] || b.at - a.at);
  const kept: Point[] = [];
  for (const { x, y } of peaks)
    if (kept.every((other) => Math.hypot(other.x - x, other.y - y) >= options.minDistance))
      kept.push({ x, y });
  return kept.slice(0, options.maxCorners || undefined);
}

const colorsOf = (frame: Picture): Picture[] => splitChannels(frame).slice(0, 3);

export function runningAverage(frames: readonly { input: Picture; mask?: Picture }[], rate: number): Picture {
  const channels = frames.map(({ input }) => colorsOf(input));
  const averages = channels[0].map((first, channel) =>
    generate(first, 'F32', (_x, _y, at) =>
      frames.reduce(
        (average, { mask }, time) =>
          mask?.pixels[at] === 0 ? average : (1 - rate) * average + rate * channels[time][channel].pixels[at],
        first.pixels[at],
      ),
    ),
  );
  return joinChannels(averages, averages.length === 1 ? 'F32' : 'RGBF32');
}

interface Gaussian {
  weight: number;
  variance: number;
  mean: number[];
}

/** Whether the last of a pixel's colours, in 8-bit levels, is foreground. */
function isForeground(
  colors: readonly number[][],
  history: number,
  threshold: number,
  share: number,
): boolean {
  let mixture: Gaussian[] = [];
  let isBackground = false;
  for (const [time, color] of colors.entries()) {
    const rate = 1 / Math.min(2 * (time + 1), history);
    const distance = ({ mean }: Gaussian): number =>
      mean.reduce((sum, value, at) => sum + (value - color[at]) ** 2, 0);
    const owner = mixture.find((each) => distance(each) < 9 * each.variance);
    for (const each of mixture) each.weight += rate * (Number(each === owner) - each.weight - 0.05);
    let heavier = 0;
    isBackground = false;
    for (const each of mixture.slice(0, owner && mixture.indexOf(owner) + 1)) {
      isBackground ||= heavier < share && distance(each) < threshold * each.variance;
      heavier += each.weight < 0.05 * rate ? 0 : each.weight;
    }
    if (owner) {
      const gain = rate / owner.weight;
      owner.variance = Math.min(75, Math.max(4, owner.variance + gain * (distance(owner) - owner.variance)));
      owner.mean = owner.mean.map((value, at) => value + gain * (color[at] - value));
    }
    mixture = mixture.filter(({ weight }) => weight >= 0.05 * rate);
    const total = mixture.reduce((sum, { weight }) => sum + weight, 0);
    for (const each of mixture) each.weight *= (owner ? 1 : 1 - rate) / total;
    if (!owner)
      mixture = [{ weight: total > 0 ? rate : 1, variance: 15, mean: color }, ...mixture.slice(0, 4)];
    mixture.sort((a, b) => b.weight - a.weight);
  }
  return !isBackground;
}

/** The mask of the last of `frames`, whose white is `white`. The heaviest Gaussians that pass `share` are the background. */
export function subtractBackground(
  frames: readonly Picture[],
  white: number,
  history: number,
  threshold: number,
  share: number,
): Picture {
  const channels = frames.map(colorsOf);
  return generate(frames[0], 'U8', (_x, _y, at) => {
    const colors = channels.map((frame) => frame.map(({ pixels }) => (pixels[at] * 255) / white));
    return isForeground(colors, history, threshold, share) ? 255 : 0;
  });
}
