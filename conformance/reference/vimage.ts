// Reference code for the kernels that follow Apple's vImage.
import type { Picture } from './picture.js';

export function floodFill(
  input: Picture,
  seed: { x: number; y: number },
  value: readonly number[],
  connectivity: number,
  tolerance = 0,
): { output: Picture; mask: Picture } {
  const { width, height, pixels } = input;
  const channels = value.length;
  const start = seed.y * width + seed.x;
  const isSimilar = (index: number): boolean =>
    value.every(
      (_, channel) =>
        Math.abs(pixels[index * channels + channel] - pixels[start * channels + channel]) <= tolerance,
    );
  const reached = new Set([start]);
  for (const index of reached) {
    for (const dy of [-1, 0, 1])
      for (const dx of [-1, 0, 1]) {
        const [x, y] = [(index % width) + dx, Math.floor(index / width) + dy];
        if (x < 0 || y < 0 || x >= width || y >= height || (connectivity === 4 && dx && dy)) continue;
        if (!reached.has(y * width + x) && isSimilar(y * width + x)) reached.add(y * width + x);
      }
  }
  const painted = pixels.map((old, at) =>
    reached.has(Math.floor(at / channels)) ? value[at % channels] : old,
  );
  const marks = Array.from({ length: width * height }, (_, index) => (reached.has(index) ? 255 : 0));
  return { output: { ...input, pixels: painted }, mask: { width, height, format: 'U8', pixels: marks } };
}

export interface MultiKernel {
  readonly input: Picture;
  readonly kernels: readonly { columns: number; rows: number; coefficients: readonly number[] }[];
  readonly divisors: readonly number[];
  readonly biases: readonly number[];
  readonly offset: { x: number; y: number };
  readonly edge: string;
  readonly background: readonly number[];
  readonly output: { width: number; height: number };
}

export function convolveMultiKernel({
  input,
  kernels,
  divisors,
  biases,
  offset,
  edge,
  background,
  output,
}: MultiKernel): Picture {
  const pixels = Array.from({ length: 4 * output.width * output.height }, (_, at) => {
    const channel = at % 4;
    const { columns, rows, coefficients } = kernels[channel];
    const [x, y] = [offset.x + ((at >> 2) % output.width), offset.y + Math.floor((at >> 2) / output.width)];
    let [sum, all, used, overhangs] = [0, 0, 0, false];
    coefficients.forEach((weight, tap) => {
      const [u, v] = [
        x + (tap % columns) - (columns - 1) / 2,
        y + Math.floor(tap / columns) - (rows - 1) / 2,
      ];
      const [column, row] = [
        Math.max(0, Math.min(input.width - 1, u)),
        Math.max(0, Math.min(input.height - 1, v)),
      ];
      const isInside = column === u && row === v;
      all += weight;
      overhangs ||= !isInside;
      if (isInside) used += weight;
      if (isInside || edge === 'extend')
        sum += weight * input.pixels[4 * (row * input.width + column) + channel];
      else if (edge === 'background') sum += weight * background[channel];
    });
    if (overhangs && edge === 'copy') return input.pixels[4 * (y * input.width + x) + channel];
    if (edge === 'truncate' && used !== 0) sum = Number((BigInt(sum) * BigInt(all)) / BigInt(used));
    return Math.max(0, Math.min(255, Math.trunc((sum + biases[channel]) / (divisors[channel] || 1))));
  });
  return { ...output, format: 'RGBX', pixels };
}

export interface Table {
  readonly entries: readonly number[];
  readonly outputChannels: number;
  readonly domain?: readonly (readonly number[])[];
  readonly value: readonly number[];
}

/** The corners of a cell that a method mixes, as a step of 0 or 1 along each axis, with their weights. */
function cornersOf(fractions: readonly number[], method: string): { steps: number[]; weight: number }[] {
  if (method === 'nearest') return [{ steps: fractions.map(Math.round), weight: 1 }];
  if (method === 'half') {
    const falling = [1, ...fractions.toSorted((a, b) => b - a), 0];
    return falling.slice(1).map((next, at) => ({
      steps: fractions.map((each) => Number(each >= falling[at])),
      weight: falling[at] - next,
    }));
  }
  return Array.from({ length: 2 ** fractions.length }, (_, corner) => {
    const steps = fractions.map((_, axis) => (corner >> axis) & 1);
    return {
      steps,
      weight: fractions.reduce((product, each, axis) => product * (steps[axis] ? each : 1 - each), 1),
    };
  });
}

/** The outputs of a table at one point, all from 0 to 1. */
export function lookUp(
  { entries, outputChannels, domain, value }: Table,
  point: readonly number[],
  method: string,
): number[] {
  const positions = point.map((each, axis) => {
    const [least, most] = domain?.[axis] ?? [0, 1];
    return Math.max(0, Math.min(1, (each - least) / (most - least))) * (entries[axis] - 1);
  });
  const corners = cornersOf(
    positions.map((position) => position % 1),
    method,
  ).filter(({ weight }) => weight > 0);
  return Array.from({ length: outputChannels }, (_, channel) =>
    corners.reduce((sum, { steps, weight }) => {
      const index = positions.reduce(
        (outer, position, axis) => outer * entries[axis] + Math.floor(position) + steps[axis],
        0,
      );
      return sum + (weight * value[index * outputChannels + channel]) / 65_535;
    }, 0),
  );
}
