// Lowe, "Distinctive image features from scale-invariant keypoints" (2004), and for GLOH, Mikolajczyk
// and Schmid, "A performance evaluation of local descriptors" (2005).
import { between, blurred, type Described, type Grey, paint, pixelOf } from './grey.js';

export interface SiftOptions {
  readonly layers?: number;
  readonly contrastThreshold?: number;
  readonly edgeThreshold?: number;
  readonly initialSigma?: number;
  readonly doubleInput?: boolean;
  readonly intensityScale?: number;
}

const BORDER = 5;
const TURN = 2 * Math.PI;
const fraction = (value: number): number => value - Math.floor(value);

/** The two whole numbers around `position`, each with its share. */
const shares = (position: number): [number, number][] => [
  [Math.floor(position), 1 - fraction(position)],
  [Math.floor(position) + 1, fraction(position)],
];

function determinant([[a, b, c], [d, e, f], [g, h, i]]: number[][]): number {
  return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g);
}

interface Extremum {
  /** The column, row and layer of the nearest sample. */
  readonly place: number[];
  readonly offset: number[];
  readonly value: number;
  readonly hessian: number[][];
}

/** Fits a quadratic: along all axes together, or along each alone if that puts the peak a whole sample away. */
function fitPeak(differences: Grey[], place: number[]): Extremum {
  const axes = [0, 1, 2];
  const at = (...steps: [axis: number, by: number][]): number => {
    const moved = [...place];
    for (const [axis, by] of steps) moved[axis] += by;
    return pixelOf(differences[moved[2]], moved[0], moved[1]);
  };
  const slope = axes.map((a) => (at([a, 1]) - at([a, -1])) / 2);
  const hessian = axes.map((a) =>
    axes.map((b) =>
      a === b
        ? at([a, 1]) + at([a, -1]) - 2 * at()
        : (at([a, 1], [b, 1]) - at([a, 1], [b, -1]) - at([a, -1], [b, 1]) + at([a, -1], [b, -1])) / 4,
    ),
  );
  const joint = axes.map(
    (axis) => -determinant(hessian.map((row, a) => (a === axis ? slope : row))) / determinant(hessian),
  );
  const offset = joint.every((by) => Math.abs(by) < 1) ? joint : axes.map((a) => -slope[a] / hessian[a][a]);
  return {
    place,
    offset,
    hessian,
    value: at() + axes.reduce((sum, a) => sum + (slope[a] * offset[a]) / 2, 0),
  };
}

function isExtreme(differences: Grey[], x: number, y: number, layer: number): boolean {
  const own = pixelOf(differences[layer], x, y);
  for (let dz = -1; dz <= 1; dz++)
    for (let dy = -1; dy <= 1; dy++)
      for (let dx = -1; dx <= 1; dx++) {
        const other = pixelOf(differences[layer + dz], x + dx, y + dy);
        if (own > 0 ? other > own : other < own) return false;
      }
  return true;
}

/** Calls `visit` for the pixels in a square. Directions are turns, anticlockwise on the screen. */
function gradients(
  picture: Grey,
  [column, row]: number[],
  radius: number,
  visit: (dx: number, dy: number, length: number, direction: number) => void,
): void {
  for (let y = Math.max(1, row - radius); y <= Math.min(picture.height - 2, row + radius); y++)
    for (let x = Math.max(1, column - radius); x <= Math.min(picture.width - 2, column + radius); x++) {
      const right = pixelOf(picture, x + 1, y) - pixelOf(picture, x - 1, y);
      const up = pixelOf(picture, x, y - 1) - pixelOf(picture, x, y + 1);
      visit(x - column, y - row, Math.hypot(right, up), Math.atan2(up, right) / TURN);
    }
}

/** The commonest directions down the gradient. */
function directions(picture: Grey, place: number[], sigma: number): number[] {
  let bins: number[] = new Array(36).fill(0);
  gradients(picture, place, Math.round(4.5 * sigma), (dx, dy, length, direction) => {
    for (const [bin, share] of shares(36 * (direction + 0.5)))
      bins[bin % 36] += share * length * Math.exp(-(dx * dx + dy * dy) / (4.5 * sigma ** 2));
  });
  const beside = (bin: number): number[] => [bins[(bin + 35) % 36], bins[(bin + 1) % 36]];
  for (let pass = 0; pass < 2; pass++)
    bins = bins.map((own, bin) => own / 2 + (beside(bin)[0] + beside(bin)[1]) / 4);
  return bins.flatMap((own, bin) => {
    const [before, after] = beside(bin);
    if (!(own > before && own >= after && own >= 0.8 * Math.max(...bins))) return [];
    return [(bin + (before - after) / (2 * (before - 2 * own + after))) / 36];
  });
}

/** The regions that a place belongs to, and how much. Its unit is a cell of SIFT's grid. */
const REGIONS = {
  sift(u: number, v: number): [number, number][] {
    const weight = Math.exp(-(u * u + v * v) / 8);
    const inside = (position: number): [number, number][] =>
      shares(position + 1.5).filter(([cell]) => cell >= 0 && cell < 4);
    return inside(v).flatMap(([row, tall]) =>
      inside(u).map(([column, wide]): [number, number] => [4 * row + column, weight * tall * wide]),
    );
  },
  gloh(u: number, v: number): [number, number][] {
    const r = (15 * Math.hypot(u, v)) / (2.5 * Math.SQRT2);
    if (r >= 15) return [];
    const ring = r < 6 ? r / 6 : r < 11 ? 1 + (r - 6) / 5 : 2 + (r - 11) / 4;
    return shares(ring - 0.5)
      .filter(([index]) => index >= 0 && index < 3)
      .flatMap(([index, radial]) =>
        shares(8 * fraction(Math.atan2(v, u) / TURN)).map(([sector, angular]): [number, number] => [
          index === 0 ? 0 : 1 + 8 * (index - 1) + (sector % 8),
          Math.exp(-r / 8) * radial * angular,
        ]),
      );
  },
};

function describe(
  kind: 'sift' | 'gloh',
  picture: Grey,
  { place, offset }: Extremum,
  sigma: number,
  turn: number,
): number[] {
  const [regions, bins] = kind === 'sift' ? [16, 8] : [17, 16];
  const sums: number[] = new Array(regions * bins).fill(0);
  const cell = 3 * sigma;
  const [cosine, sine] = [Math.cos(TURN * turn), Math.sin(TURN * turn)];
  gradients(picture, place, Math.ceil(2.5 * Math.SQRT2 * cell) + 1, (dx, dy, length, direction) => {
    const [x, y] = [(dx - offset[0]) / cell, (dy - offset[1]) / cell];
    for (const [region, weight] of REGIONS[kind](x * cosine - y * sine, x * sine + y * cosine))
      for (const [bin, share] of shares(bins * fraction(direction - turn)))
        sums[region * bins + (bin % bins)] += length * weight * share;
  });
  const cap = 0.2 * Math.hypot(...sums);
  const capped = sums.map((sum) => Math.min(sum, cap));
  const length = Math.hypot(...capped);
  return capped.map((sum) => Math.min(255, Math.round((512 * sum) / length)));
}

export function scaleInvariantFeatures(
  kind: 'sift' | 'gloh',
  input: Grey,
  options: SiftOptions = {},
): Described[] {
  const { layers = 3, contrastThreshold = 0.04, edgeThreshold = 10, initialSigma = 1.6 } = options;
  const { doubleInput = true, intensityScale = 1 / 256 } = options;
  const zoom = doubleInput ? 2 : 1;
  const sigmaOf = (layer: number): number => initialSigma * 2 ** (layer / layers);
  const blurTo = (picture: Grey, from: number, to: number): Grey => {
    const sigma = Math.sqrt(Math.max(to ** 2 - from ** 2, 0.01));
    return blurred(picture, sigma, Math.ceil(3 * sigma));
  };
  const enlarged = paint(
    zoom * input.width,
    zoom * input.height,
    (x, y) => intensityScale * between(input, x / zoom, y / zoom),
  );
  let base = blurTo(enlarged, zoom / 2, initialSigma);
  const found: Described[] = [];
  for (let step = 1 / zoom; Math.min(base.width, base.height) > 2 * BORDER; step *= 2) {
    const { width, height } = base;
    const blurs = [base];
    for (let layer = 0; layer < layers + 2; layer++)
      blurs.push(blurTo(blurs[layer], sigmaOf(layer), sigmaOf(layer + 1)));
    const differences = blurs
      .slice(1)
      .map((upper, layer) =>
        paint(width, height, (x, y) => pixelOf(upper, x, y) - pixelOf(blurs[layer], x, y)),
      );
    for (let layer = 1; layer <= layers; layer++)
      for (let y = BORDER; y < height - BORDER; y++)
        for (let x = BORDER; x < width - BORDER; x++) {
          if (Math.abs(pixelOf(differences[layer], x, y)) <= contrastThreshold / layers / 2) continue;
          if (!isExtreme(differences, x, y, layer)) continue;
          const extremum = fitPeak(differences, [x, y, layer]);
          const { place, offset, value, hessian } = extremum;
          const [[xx, xy], [, yy]] = hessian;
          const isEdge = (xx + yy) ** 2 * edgeThreshold >= (edgeThreshold + 1) ** 2 * (xx * yy - xy * xy);
          if (isEdge || Math.abs(value) < contrastThreshold / layers) continue;
          const sigma = sigmaOf(place[2] + offset[2]);
          for (const turn of directions(blurs[place[2]], place, sigma)) {
            const keypoint = {
              x: (place[0] + offset[0]) * step,
              y: (place[1] + offset[1]) * step,
              score: Math.abs(value),
              orientation: 360 * fraction(-turn),
              size: 2 * sigma * step,
            };
            found.push({ keypoint, descriptor: describe(kind, blurs[place[2]], extremum, sigma, turn) });
          }
        }
    base = paint(Math.ceil(width / 2), Math.ceil(height / 2), (x, y) => pixelOf(blurs[layers], 2 * x, 2 * y));
  }
  return found.sort((a, b) => b.keypoint.score - a.keypoint.score);
}
