// Reference code for histograms, equalisation and integral images.
import { generate, type Picture } from './picture.js';

export function histogram({ pixels }: Picture, bins: number, offset: number, range: number): number[] {
  const counts = new Array<number>(bins).fill(0);
  for (const value of pixels)
    if (value >= offset && value < offset + range) counts[Math.floor(((value - offset) * bins) / range)]++;
  return counts;
}

export function equalizeHist(input: Picture): Picture {
  const sorted = input.pixels.toSorted((a, b) => a - b);
  const upTo = new Map(sorted.map((value, rank) => [value, rank + 1]));
  const darkest = upTo.get(sorted[0]) ?? 0;
  if (darkest === sorted.length) return input;
  const level = (value: number): number =>
    (((upTo.get(value) ?? 0) - darkest) * 255) / (sorted.length - darkest);
  return generate(input, 'U8', (_x, _y, index) => Math.round(level(input.pixels[index])));
}

export function integralImage(input: Picture): Picture {
  const sums = new Map<number, number>();
  const at = (x: number, y: number): number => (x < 0 || y < 0 ? 0 : (sums.get(y * input.width + x) ?? 0));
  return generate(input, 'U32', (x, y, index) => {
    sums.set(index, input.pixels[index] + at(x - 1, y) + at(x, y - 1) - at(x - 1, y - 1));
    return at(x, y) % 2 ** 32;
  });
}
