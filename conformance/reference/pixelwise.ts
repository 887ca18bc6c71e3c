// Reference code for the pixelwise kernels.
import { generate, type Picture, store } from './picture.js';

type Overflow = 'saturate' | 'wrap';

const combine = (
  a: Picture,
  b: Picture,
  format: Picture['format'],
  pixel: (a: number, b: number) => number,
): Picture => generate(a, format, (_x, _y, index) => pixel(a.pixels[index], b.pixels[index]));

const map = (input: Picture, format: Picture['format'], pixel: (value: number) => number): Picture =>
  combine(input, input, format, pixel);

export const not = (input: Picture): Picture =>
  map(input, input.format, (value) => (input.format === 'U1' ? 1 : 255) - value);
export const and = (a: Picture, b: Picture): Picture => combine(a, b, a.format, (p, q) => p & q);
export const or = (a: Picture, b: Picture): Picture => combine(a, b, a.format, (p, q) => p | q);
export const xor = (a: Picture, b: Picture): Picture => combine(a, b, a.format, (p, q) => p ^ q);
export const absDiff = (a: Picture, b: Picture): Picture =>
  combine(a, b, a.format, (p, q) => Math.min(32_767, Math.abs(p - q)));

export const add = (a: Picture, b: Picture, overflow: Overflow, format: Picture['format']): Picture =>
  combine(a, b, format, (p, q) => store(p + q, format, overflow));

export const subtract = (a: Picture, b: Picture, overflow: Overflow, format: Picture['format']): Picture =>
  combine(a, b, format, (p, q) => store(p - q, format, overflow));

export const magnitude = (x: Picture, y: Picture): Picture =>
  combine(x, y, 'S16', (p, q) => Math.min(32_767, Math.floor(Math.sqrt(p * p + q * q) + 0.5)));

export const convertDepth = (
  input: Picture,
  overflow: Overflow,
  shift: number,
  format: Picture['format'],
): Picture =>
  map(input, format, (value) => {
    if (format === 'U1') return value ? 1 : 0;
    if (input.format === 'U1') return value * (format === 'U8' ? 255 : -1);
    return format === 'S16' ? value << shift : store(value >> shift, 'U8', overflow);
  });

export const threshold = (
  input: Picture,
  limit: number | { lower: number; upper: number },
  format: Picture['format'],
): Picture =>
  map(input, format, (value) => {
    const holds = typeof limit === 'number' ? value > limit : value >= limit.lower && value <= limit.upper;
    return Number(holds) * (format === 'U1' ? 1 : 255);
  });

export const multiply = (
  a: Picture,
  b: Picture,
  { scale, rounding, overflow }: { scale: number; rounding: 'zero' | 'even'; overflow: Overflow },
  format: Picture['format'],
): Picture =>
  combine(a, b, format, (p, q) => {
    const exact = p * q * Math.fround(scale);
    const nearest = Math.abs(exact % 1) === 0.5 ? 2 * Math.round(exact / 2) : Math.round(exact);
    return store(rounding === 'zero' ? Math.trunc(exact) : nearest, format, overflow);
  });

export function weightedAverage(a: Picture, b: Picture, alpha: number): Picture {
  const single = Math.fround;
  const [own, other] = [single(alpha), single(1 - single(alpha))];
  return combine(a, b, 'U8', (p, q) => Math.trunc(single(single(other * q) + single(own * p))));
}

/** In 256ths of a turn, not rounded. */
export const phase = (x: Picture, y: Picture): Picture =>
  combine(x, y, 'U8', (p, q) => (Math.atan2(q, p) * 128) / Math.PI);

export function tableLookup(input: Picture, table: readonly number[]): Picture {
  const offset = input.format === 'S16' ? Math.floor(table.length / 2) : 0;
  return map(input, input.format, (value) => table[Math.max(0, Math.min(table.length - 1, value + offset))]);
}
