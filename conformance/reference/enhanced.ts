// Reference code for OpenVX's enhanced vision kernels.
import { dot, total } from './numbers.js';
import { type Border, generate, type Picture, pixelAt } from './picture.js';
import { elementAt, generateTensor, type PlainTensor } from './tensors.js';

const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** The offsets of a square, in row order. */
const square = (radius: number): [number, number][] =>
  upTo((2 * radius + 1) ** 2).map((index) => [
    (index % (2 * radius + 1)) - radius,
    Math.floor(index / (2 * radius + 1)) - radius,
  ]);

export const extreme = (side: 'min' | 'max', a: Picture, b: Picture): Picture =>
  generate(a, a.format, (_x, _y, index) => Math[side](a.pixels[index], b.pixels[index]));

/** Past the edges, a mask goes on as the image does, but hides no constant. */
export function nonMaxSuppression(
  input: Picture,
  mask: Picture | undefined,
  size: number,
  border: Border,
): Picture {
  const isMasked = (x: number, y: number): boolean =>
    mask !== undefined && pixelAt(mask, x, y, typeof border === 'object' ? { constant: 0 } : border) !== 0;
  return generate(input, input.format, (x, y, index) => {
    const own = input.pixels[index];
    const beats = ([dx, dy]: [number, number]): boolean => {
      const other = pixelAt(input, x + dx, y + dy, border);
      return isMasked(x + dx, y + dy) || (dy < 0 || (dy === 0 && dx <= 0) ? own >= other : own > other);
    };
    return isMasked(x, y) || square(size >> 1).every(beats) ? own : input.format === 'U8' ? 0 : -32_768;
  });
}

export function lbp(input: Picture, pattern: string, size: number, border: Border): Picture {
  const [corner, side] = pattern === 'modified' ? [2, 2] : [1, size >> 1];
  const columns = [-corner, 0, corner, side, corner, 0, -corner, -side];
  const rows = [-corner, -side, -corner, 0, corner, side, corner, 0];
  return generate(input, 'U8', (x, y, index) => {
    const ring = columns.map((dx, place) => pixelAt(input, x + dx, y + rows[place], border));
    const least = pattern === 'modified' ? Math.floor((total(ring) + 1) / 8) + 1 : input.pixels[index];
    const bits = ring.map((value) => Number(value >= least));
    const changes = total(bits.map((bit, place) => Math.abs(bit - bits[(place + 7) % 8])));
    return pattern === 'uniform' && changes > 2 ? 9 : total(bits.map((bit, place) => bit * 2 ** place));
  });
}

export function bilateralFilter(
  input: PlainTensor,
  { diameter, sigmaSpace, sigmaValues }: { diameter: number; sigmaSpace: number; sigmaValues: number },
  border: Border,
): PlainTensor {
  const [channels, width, height] = input.dims.length === 2 ? [1, ...input.dims] : input.dims;
  const planes = upTo(channels).map(
    (channel): Picture => ({
      width,
      height,
      format: 'S16',
      pixels: input.value.filter((_, index) => index % channels === channel),
    }),
  );
  const disc = square(diameter >> 1).filter(([dx, dy]) => Math.hypot(dx, dy) <= diameter >> 1);
  const value = upTo(width * height).flatMap((index) => {
    const neighbours = disc.map(([dx, dy]) => {
      const colour = planes.map((plane) =>
        pixelAt(plane, (index % width) + dx, Math.floor(index / width) + dy, border),
      );
      const distance = total(colour.map((part, channel) => Math.abs(part - planes[channel].pixels[index])));
      return {
        colour,
        weight: Math.exp(-((distance / sigmaValues) ** 2 + (Math.hypot(dx, dy) / sigmaSpace) ** 2) / 2),
      };
    });
    const weights = total(neighbours.map(({ weight }) => weight));
    return upTo(channels).map(
      (channel) => total(neighbours.map(({ colour, weight }) => colour[channel] * weight)) / weights,
    );
  });
  return { ...input, value };
}

const mean = (values: readonly number[]): number => total(values) / values.length;
const centred = (values: readonly number[]): number[] => {
  const middle = mean(values);
  return values.map((value) => value - middle);
};

type Measure = (window: number[], template: number[]) => number;
const sad: Measure = (s, t) => total(s.map((value, index) => Math.abs(value - t[index])));
const ssd: Measure = (s, t) => total(s.map((value, index) => (value - t[index]) ** 2));
const ncc: Measure = (s, t) => dot(s, t) / Math.sqrt(dot(s, s) * dot(t, t)) || 0;
const zeroMean =
  (measure: Measure): Measure =>
  (s, t) =>
    measure(centred(s), centred(t));
const scaled =
  (measure: Measure): Measure =>
  (s, t) => {
    const gain = total(t) === 0 ? 1 : total(s) / total(t);
    return measure(
      s,
      t.map((value) => value * gain),
    );
  };

const MEASURES = {
  sad,
  ssd,
  ncc,
  zsad: zeroMean(sad),
  zssd: zeroMean(ssd),
  zncc: zeroMean(ncc),
  lsad: scaled(sad),
  lssd: scaled(ssd),
  hamming: (s, t) => mean(s.map((value, index) => value ^ t[index])),
  l1: (s, t) => sad(s, t) / t.length,
  l2: (s, t) => ssd(s, t) / t.length,
  ccorr: (s, t) => dot(s, t) / t.length,
  l2Norm: (s, t) => Math.ceil(ssd(s, t) / Math.hypot(...s.map((value, index) => value * t[index]))) || 0,
  ccorrNorm: (s, t) => ncc(s, t) * 32_768,
} satisfies Record<string, Measure>;

export function templateDistance(
  input: PlainTensor,
  template: PlainTensor,
  metric: keyof typeof MEASURES,
): PlainTensor {
  const [width, height] = input.dims;
  return generateTensor(input.type === 'F64' ? 'F64' : 'F32', input.dims, ([left, top, ...batch]) => {
    const window = template.value.map((_, index) => {
      const [x, y] = [left + (index % template.dims[0]), top + Math.floor(index / template.dims[0])];
      return x < width && y < height ? elementAt(input, [x, y, ...batch])[0] : 0;
    });
    return MEASURES[metric](window, [...template.value]);
  });
}

export function matchTemplate(input: Picture, template: Picture, method: keyof typeof MEASURES): Picture {
  const size = {
    ...input,
    width: input.width - template.width + 1,
    height: input.height - template.height + 1,
  };
  return generate(size, 'S16', (x, y) => {
    const window = template.pixels.map((_, index) =>
      pixelAt(input, x + (index % template.width), y + Math.floor(index / template.width), 'undefined'),
    );
    return Math.min(32_767, Math.floor(MEASURES[method](window, [...template.pixels])));
  });
}

type Convention = 'specification' | 'sample';

/** A tensor of [columns, rows, values] from the list of each place. The sample leaves those lists whole. */
function fromPlaces(type: string, columns: number, lists: number[][], convention: Convention): PlainTensor {
  const value =
    convention === 'sample' ? lists.flat() : lists[0].flatMap((_, index) => lists.map((list) => list[index]));
  return { kind: 'tensor', type, dims: [columns, lists.length / columns, lists[0].length], value };
}

export interface Cells {
  readonly cellWidth: number;
  readonly cellHeight: number;
  readonly convention: Convention;
}

export function hogCells(
  input: Picture,
  { cellWidth, cellHeight, binCount, convention }: Cells & { binCount: number },
): { magnitudes: number[]; bins: PlainTensor } {
  const [columns, rows] = [Math.floor(input.width / cellWidth), Math.floor(input.height / cellHeight)];
  const area = cellWidth * cellHeight;
  const at = (x: number, y: number): number => pixelAt(input, x, y, 'replicate');
  const histograms = upTo(columns * rows).map((cell) => {
    const bins = new Array<number>(binCount).fill(0);
    for (const index of upTo(area)) {
      const x = (cell % columns) * cellWidth + (index % cellWidth);
      const y = Math.floor(cell / columns) * cellHeight + Math.floor(index / cellWidth);
      const [across, down] = [at(x + 1, y) - at(x - 1, y), at(x, y + 1) - at(x, y - 1)];
      const turn = (Math.atan2(down, across) / (2 * Math.PI) + 1) % 1;
      const length = Math.sqrt(across ** 2 + down ** 2);
      bins[Math.floor(turn * binCount + 1e-9)] +=
        convention === 'sample' ? Math.floor(length / area) : length;
    }
    return bins;
  });
  return {
    magnitudes: histograms.map((bins) => total(bins) / (convention === 'sample' ? 1 : area)),
    bins: fromPlaces('S16', columns, histograms, convention),
  };
}

export interface Windows extends Cells {
  readonly blockWidth: number;
  readonly blockHeight: number;
  readonly blockStride: number;
  readonly windowWidth: number;
  readonly windowHeight: number;
  readonly windowStride: number;
}

/** The corners of the places of an `inner` rectangle within an `outer` one, in row order. */
function placesOf(outer: number[], inner: number[], strides: number[]): number[][] {
  const [columns, rows] = outer.map((size, axis) => Math.floor((size - inner[axis]) / strides[axis]) + 1);
  return upTo(columns * rows).map((index) => [
    (index % columns) * strides[0],
    Math.floor(index / columns) * strides[1],
  ]);
}

export function hogFeatures(
  magnitudes: PlainTensor | undefined,
  bins: PlainTensor,
  threshold: number,
  given: Windows,
): PlainTensor {
  const [columns, rows, count] = bins.dims;
  const isSample = given.convention === 'sample';
  const cell = [given.cellWidth, given.cellHeight];
  const block = [given.blockWidth, given.blockHeight];
  const window = [given.windowWidth, given.windowHeight];
  const length = (values: number[]): number => Math.hypot(...values) || 1;
  const describeBlock = (left: number, top: number): number[] => {
    const cells = placesOf(block, cell, cell).map(
      ([x, y]) => ((top + y) / cell[1]) * columns + (left + x) / cell[0],
    );
    const values = cells.flatMap((index) =>
      upTo(count).map((bin) => {
        if (isSample) return bins.value[index * count + bin];
        const magnitude = magnitudes?.value[index] ?? 1;
        return magnitude && bins.value[bin * columns * rows + index] / magnitude;
      }),
    );
    if (threshold === 0) return values.map((value) => Math.min(256 * value, 32_767));
    const norm = length(isSample && magnitudes ? cells.map((index) => magnitudes.value[index]) : values);
    const limited = values.map((value) => 256 * Math.min(value / norm, threshold));
    const kept = isSample ? limited.map(Math.floor) : limited;
    return kept.map((value) => (256 * value) / length(kept));
  };
  const corners = placesOf([columns * cell[0], rows * cell[1]], window, [
    given.windowStride,
    given.windowStride,
  ]);
  const descriptors = corners.map(([left, top]) =>
    placesOf(window, block, [given.blockStride, given.blockStride]).flatMap(([x, y]) =>
      describeBlock(left + x, top + y),
    ),
  );
  return fromPlaces('Q78', corners.filter(([, top]) => top === 0).length, descriptors, given.convention);
}
