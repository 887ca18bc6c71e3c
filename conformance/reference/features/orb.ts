// Rublee, Rabaud, Konolige and Bradski, "ORB: an efficient alternative to SIFT or SURF" (2011).
import { between, blurred, type Described, type Grey, paint, pixelOf } from './grey.js';

export interface OrbOptions {
  readonly threshold?: number;
  readonly maxFeatures?: number;
  readonly scale?: number;
  readonly levels?: number;
  readonly blur?: boolean;
  readonly convention?: 'paper' | 'arrayfire';
}

const MARGIN = 22;
const CIRCLE = [
  [0, -3],
  [1, -3],
  [2, -2],
  [3, -1],
  [3, 0],
  [3, 1],
  [2, 2],
  [1, 3],
  [0, 3],
  [-1, 3],
  [-2, 2],
  [-3, 1],
  [-3, 0],
  [-3, -1],
  [-2, -2],
  [-1, -3],
];

function segmentScore(picture: Grey, x: number, y: number, threshold: number): number {
  if (Math.min(x, y, picture.width - 1 - x, picture.height - 1 - y) < MARGIN) return 0;
  const sides = [1, -1].map((sign) =>
    CIRCLE.map(([dx, dy]) =>
      Math.max(0, sign * (pixelOf(picture, x + dx, y + dy) - pixelOf(picture, x, y)) - threshold),
    ),
  );
  const isCorner = sides.some((side) =>
    side
      .map((excess) => (excess > 0 ? 'x' : '.'))
      .join('')
      .repeat(2)
      .includes('xxxxxxxxx'),
  );
  return isCorner ? Math.max(...sides.map((side) => side.reduce((a, b) => a + b))) : 0;
}

/** The most by which nine pixels in a row of the circle are all brighter than the centre, or all darker. */
function contrastScore(picture: Grey, x: number, y: number, threshold: number): number {
  if (segmentScore(picture, x, y, threshold) === 0) return 0;
  const steps = [...CIRCLE, ...CIRCLE].map(
    ([dx, dy]) => pixelOf(picture, x + dx, y + dy) - pixelOf(picture, x, y),
  );
  const arcs = CIRCLE.map((_, start) => steps.slice(start, start + 9));
  return Math.max(...arcs.flatMap((arc) => [Math.min(...arc), -Math.max(...arc)]));
}

function sumAround(radius: number, value: (dx: number, dy: number) => number): number {
  let sum = 0;
  for (let dy = -radius; dy <= radius; dy++) for (let dx = -radius; dx <= radius; dx++) sum += value(dx, dy);
  return sum;
}

/** `weights` smooth the differences across their direction. */
function harrisResponse(picture: Grey, x: number, y: number, weights: readonly number[]): number {
  const slope = (dx: number, dy: number, stepX: number, stepY: number): number =>
    weights.reduce((sum, weight, line) => {
      const [u, v] = [x + dx + (line - 1) * stepY, y + dy + (line - 1) * stepX];
      return sum + weight * (pixelOf(picture, u + stepX, v + stepY) - pixelOf(picture, u - stepX, v - stepY));
    }, 0);
  const across = (dx: number, dy: number): number => slope(dx, dy, 1, 0);
  const down = (dx: number, dy: number): number => slope(dx, dy, 0, 1);
  const [xx, yy, xy] = [
    [across, across],
    [down, down],
    [across, down],
  ].map(([a, b]) => sumAround(3, (dx, dy) => a(dx, dy) * b(dx, dy)));
  return (xx * yy - xy * xy - 0.04 * (xx + yy) ** 2) * 1e-12;
}

function shrunk(picture: Grey, width: number, height: number, isWhole: boolean): Grey {
  const place = (index: number, from: number, to: number): number =>
    Math.round((256 * index * from) / to) / 256;
  return paint(width, height, (x, y) => {
    const value = between(picture, place(x, picture.width, width), place(y, picture.height, height));
    return isWhole ? Math.round(value) : value;
  });
}

/** `pattern` is the published table of sample points. The levels of a U8 picture are rounded, which `isWhole` says. */
export function orientedFeatures(
  input: Grey,
  isWhole: boolean,
  pattern: readonly number[],
  options: OrbOptions = {},
): Described[] {
  const { threshold = 20, maxFeatures = 400, scale = 1.5, levels = 4, blur = false } = options;
  const isPaper = options.convention !== 'arrayfire';
  const pictures: Grey[] = [];
  for (let level = 0; level < levels; level++) {
    const [width, height] = [input.width, input.height].map((side) => Math.round(side / scale ** level));
    if (Math.min(width, height) > 2 * MARGIN)
      pictures.push(level ? shrunk(pictures[level - 1], width, height, isWhole) : input);
  }
  const total = pictures.reduce((sum, _, level) => sum + scale ** -level, 0);
  let left = maxFeatures;
  const found = pictures.flatMap((picture, level) => {
    const share = Math.min(left, Math.ceil(maxFeatures / total / scale ** level));
    left -= share;
    const scores = paint(picture.width, picture.height, (x, y) =>
      (isPaper ? contrastScore : segmentScore)(picture, x, y, threshold),
    );
    const corners: { x: number; y: number; score: number }[] = [];
    for (let y = 0; y < picture.height; y++)
      for (let x = 0; x < picture.width; x++) {
        const own = pixelOf(scores, x, y);
        const beats = (dx: number, dy: number): boolean =>
          isPaper && 3 * dy + dx < 0
            ? pixelOf(scores, x + dx, y + dy) > own
            : pixelOf(scores, x + dx, y + dy) >= own;
        if (own > 0 && sumAround(1, (dx, dy) => Number(beats(dx, dy))) === 1)
          corners.push({ x, y, score: own });
      }
    const sampled = blur ? blurred(picture, 2, 4) : picture;
    const isCrowded = isPaper && corners.length > 2 * share;
    return (isCrowded ? corners.sort((a, b) => b.score - a.score).slice(0, 2 * share) : corners)
      .map(({ x, y }) => ({
        x,
        y,
        score: harrisResponse(picture, x, y, isPaper ? [0.25, 0.5, 0.25] : [0, 1, 0]),
      }))
      .filter(({ score }) => score > 0)
      .sort((a, b) => b.score - a.score)
      .slice(0, share)
      .map(({ x, y, score }) => {
        const near = (dx: number, dy: number): number =>
          isPaper && Math.hypot(dx, dy) > 15.5 ? 0 : pixelOf(picture, x + dx, y + dy);
        const orientation = Math.atan2(
          sumAround(15, (dx, dy) => dy * near(dx, dy)),
          sumAround(15, (dx, dy) => dx * near(dx, dy)),
        );
        const [cosine, sine] = [Math.cos(orientation), Math.sin(orientation)];
        const sample = (point: number): number => {
          const [u, v] = pattern.slice(2 * point, 2 * point + 2);
          return pixelOf(
            sampled,
            x + Math.round(u * cosine - v * sine),
            y + Math.round(u * sine + v * cosine),
          );
        };
        const descriptor = new Array(8).fill(0);
        for (let pair = 0; pair < 256; pair++)
          if (sample(2 * pair) < sample(2 * pair + 1)) descriptor[pair >> 5] += 2 ** (pair % 32);
        const [stepX, stepY] = [input.width / picture.width, input.height / picture.height];
        const moment = (weight: (dx: number, dy: number) => number): number =>
          sumAround(1, (dx, dy) => weight(dx, dy) * pixelOf(scores, x + dx, y + dy));
        const shift = [moment((dx) => dx * stepX), moment((_, dy) => dy * stepY)].map(
          (sum) => sum / moment(() => 1),
        );
        const excess = Math.max(1, Math.hypot(...shift) / 0.8);
        const place = { x: x * stepX + shift[0] / excess, y: y * stepY + shift[1] / excess };
        return { keypoint: { ...place, score, orientation, size: 31 * scale ** level }, descriptor };
      });
  });
  return found.sort((a, b) => b.keypoint.score - a.keypoint.score);
}
