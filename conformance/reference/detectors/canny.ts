// Reference code for Canny's edge detector.
import { type Border, generate, type Picture, pixelAt, splitChannels } from '../picture.js';
import { sobel } from './windows.js';

export interface CannyOptions {
  readonly lower: number;
  readonly upper: number;
  readonly gradientSize: number;
  readonly norm: string;
  readonly border: Border;
}

/** The step along a gradient, for each eighth of a turn. */
const STEPS = [
  [1, 0],
  [1, 1],
  [0, 1],
  [-1, 1],
];

/** 1 on the edges, and 0 elsewhere. */
export function canny(input: Picture, { lower, upper, gradientSize, norm, border }: CannyOptions): Picture {
  const { width, height } = input;
  const gradients = splitChannels(input)
    .slice(0, 3)
    .map((channel) => sobel(channel, gradientSize, border));
  const length = ([dx, dy]: number[]): number =>
    norm === 'l1' ? Math.abs(dx) + Math.abs(dy) : Math.sqrt(dx ** 2 + dy ** 2);
  // In colour, that of the first channel in which it is longest.
  const steepest = gradients[0][0].pixels.map((_, at) =>
    gradients
      .map((pair) => pair.map(({ pixels }) => pixels[at]))
      .reduce((a, b) => (length(b) > length(a) ? b : a)),
  );
  const [across, down] = [0, 1].map((axis) => steepest.map((pair) => pair[axis]));
  const magnitudes = generate(input, 'F32', (_x, _y, at) => length(steepest[at]));
  const ridges = generate(input, 'F32', (x, y, at) => {
    const [dx, dy] = STEPS[(Math.round(Math.atan2(down[at], across[at]) / (Math.PI / 4)) + 4) % 4];
    const [before, here, after] = [-1, 0, 1].map((side) =>
      pixelAt(magnitudes, x + side * dx, y + side * dy, { constant: 0 }),
    );
    const winsTie = dx === 0 || dy === 0;
    return here > lower && here > before && (here > after || (winsTie && here === after)) ? here : 0;
  }).pixels;
  // A set's iterator also visits what is added on the way.
  const edges = new Set(ridges.flatMap((ridge, at) => (ridge > 0 && ridge > upper ? [at] : [])));
  for (const at of edges) {
    const [x, y] = [at % width, Math.floor(at / width)];
    for (let row = Math.max(0, y - 1); row < Math.min(height, y + 2); row++)
      for (let column = Math.max(0, x - 1); column < Math.min(width, x + 2); column++)
        if (ridges[row * width + column] > 0) edges.add(row * width + column);
  }
  return generate(input, 'U1', (_x, _y, at) => Number(edges.has(at)));
}
