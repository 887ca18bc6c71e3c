// Reference code for the corner detectors.
import { generate, type Picture, pixelAt } from '../picture.js';
import { bell, sobel, weigh } from './windows.js';

export interface Corner {
  readonly x: number;
  readonly y: number;
  readonly score: number;
}

const AROUND = [-1, 0, 1].flatMap((dy) => [-1, 0, 1].map((dx) => [dx, dy])).filter(([dx, dy]) => dx || dy);

const isClear = ({ width, height }: Picture, x: number, y: number, margin: number): boolean =>
  Math.min(x, y, width - 1 - x, height - 1 - y) >= margin;

/** The pixels above `least`, clear of the margin, that beat each neighbour. `isEarlier` is for one that comes first in row order. */
export function peaks(
  scores: Picture,
  least: number,
  margin: number,
  beats: (score: number, neighbour: number, isEarlier: boolean) => boolean,
): Corner[] {
  return scores.pixels.flatMap((score, at) => {
    const [x, y] = [at % scores.width, Math.floor(at / scores.width)];
    const isPeak =
      score > least &&
      isClear(scores, x, y, margin) &&
      AROUND.every(([dx, dy], order) =>
        beats(score, pixelAt(scores, x + dx, y + dy, { constant: 0 }), order < 4),
      );
    return isPeak ? [{ x, y, score }] : [];
  });
}

const strictly = (score: number, neighbour: number): boolean => score > neighbour;
const asOpenVx = (score: number, neighbour: number, isEarlier: boolean): boolean =>
  isEarlier ? score >= neighbour : score > neighbour;

const strongestFirst = (corners: Corner[]): Corner[] => corners.toSorted((a, b) => b.score - a.score);

/** The strongest `count`, in the order that they had. */
export function strongest(corners: Corner[], count: number): Corner[] {
  const kept = new Set(strongestFirst(corners).slice(0, count));
  return corners.filter((corner) => kept.has(corner));
}

/** The sixteen pixels whose distance rounds to 3, by their angle. */
const CIRCLE = [-3, -2, -1, 0, 1, 2, 3]
  .flatMap((dx, _, all) => all.map((dy) => [dx, dy]))
  .filter(([dx, dy]) => Math.round(Math.hypot(dx, dy)) === 3)
  .sort((a, b) => Math.atan2(a[1], a[0]) - Math.atan2(b[1], b[0]));

/** Scores each pixel from the differences between its circle and itself. */
const scoreCircles = (input: Picture, margin: number, score: (differences: number[]) => number): Picture =>
  generate(input, 'F32', (x, y, at) =>
    isClear(input, x, y, margin)
      ? score(CIRCLE.map(([dx, dy]) => input.pixels[at + dy * input.width + dx] - input.pixels[at]))
      : 0,
  );

function hasArc(differences: number[], threshold: number, length: number): boolean {
  let [brighter, darker] = [0, 0];
  for (let at = 0; at < 32 && brighter < length && darker < length; at++) {
    brighter = differences[at % 16] > threshold ? brighter + 1 : 0;
    darker = differences[at % 16] < -threshold ? darker + 1 : 0;
  }
  return brighter >= length || darker >= length;
}

export function fastCorners(input: Picture, threshold: number, nonMax: boolean): Corner[] {
  const scores = scoreCircles(input, 3, (differences) => {
    let strength = 0;
    if (hasArc(differences, threshold, 9)) while (hasArc(differences, strength + 1, 9)) strength++;
    return strength;
  });
  return peaks(scores, 0, 0, nonMax ? asOpenVx : () => true);
}

export function fast(
  input: Picture,
  threshold: number,
  arcLength: number,
  nonMax: boolean,
  edge: number,
): Corner[] {
  const scores = scoreCircles(input, edge, (differences) => {
    const total = (sign: number): number =>
      differences.reduce((sum, difference) => sum + Math.max(0, sign * difference - threshold), 0);
    return hasArc(differences, threshold, arcLength) ? Math.max(total(1), total(-1)) : 0;
  });
  return peaks(scores, 0, 0, nonMax ? strictly : () => true);
}

function harrisScores([across, down]: Picture[], window: number[], k: number): Picture {
  const summed = (a: Picture, b: Picture): readonly number[] => {
    const products = generate(a, 'F32', (_x, _y, at) => a.pixels[at] * b.pixels[at]);
    return weigh(weigh(products, window, [1], 'replicate'), [1], window, 'replicate').pixels;
  };
  const [xx, xy, yy] = [summed(across, across), summed(across, down), summed(down, down)];
  return generate(across, 'F32', (_x, _y, at) => xx[at] * yy[at] - xy[at] ** 2 - k * (xx[at] + yy[at]) ** 2);
}

export function harrisCorners(
  input: Picture,
  options: Record<'threshold' | 'minDistance' | 'sensitivity' | 'gradientSize' | 'blockSize', number>,
): Corner[] {
  const { threshold, minDistance, sensitivity, gradientSize, blockSize } = options;
  const window = new Array(blockSize).fill(1 / (2 ** (gradientSize - 1) * blockSize * 255));
  const scores = harrisScores(sobel(input, gradientSize, 'replicate'), window, sensitivity);
  const kept: Corner[] = [];
  for (const corner of strongestFirst(peaks(scores, threshold, (gradientSize + blockSize) / 2, asOpenVx)))
    if (kept.every(({ x, y }) => Math.hypot(x - corner.x, y - corner.y) >= minDistance)) kept.push(corner);
  return kept;
}

export function harris(
  input: Picture,
  minResponse: number,
  sigma: number,
  blockSize: number,
  k: number,
): Corner[] {
  const whole = Math.floor(6 * sigma);
  const width = blockSize || (whole % 2 ? whole : whole - 1);
  const window = sigma < 0.5 ? new Array(width).fill(1 / width) : bell(width, sigma);
  const slope = [-0.5, 0, 0.5];
  const gradients = [weigh(input, slope, [1], 'replicate'), weigh(input, [1], slope, 'replicate')];
  return strongestFirst(peaks(harrisScores(gradients, window, k), minResponse, (width + 3) / 2, strictly));
}

export const susanScores = (input: Picture, radius: number, difference: number, geometric: number): Picture =>
  generate(input, 'F32', (x, y, at) => {
    let area = 0;
    for (let dy = -radius; dy <= radius; dy++) {
      for (let dx = -radius; dx <= radius; dx++) {
        const step = pixelAt(input, x + dx, y + dy, 'replicate') - input.pixels[at];
        if (dx * dx + dy * dy < radius * radius) area += Math.exp(-((step / difference) ** 6));
      }
    }
    return geometric - area;
  });
