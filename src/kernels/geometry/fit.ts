// Which part of an image goes where when it is fitted to another size. `resize`, `toTensor` and `fitTransform` share these rules.
import { type Rectangle, type Size, wholeOf } from '../../shape/rectangle.js';

export const FITS = ['stretch', 'contain', 'cover', 'inside'] as const;
/**
 * How an image is fitted to another size. `'stretch'` ignores its proportions. The rest keep them: `'contain'` pads
 * with a background, `'cover'` crops, and `'inside'` makes the result smaller than was asked for on one side.
 */
export type Fit = (typeof FITS)[number];

export interface Placement {
  /** Of the whole result. */
  readonly size: Size;
  /** The part of the input that is used. It may start and end within a pixel. */
  readonly source: Rectangle;
  /** The pixels of the result that it becomes. The rest are background. */
  readonly target: Rectangle;
}

/** The largest size with the proportions of `from` that fits in the sides that are given. */
function largestIn(from: Size, { width = Infinity, height = Infinity }: Partial<Size>): Size {
  const scaled = (side: number, to: number, of: number): number => Math.max(1, Math.round((side * to) / of));
  return width * from.height <= height * from.width
    ? { width, height: scaled(from.height, width, from.width) }
    : { width: scaled(from.width, height, from.height), height };
}

/** `wanted` has one side or both. With one, the proportions are kept, whatever the fit. */
export function fitInto(from: Size, wanted: Partial<Size>, fit: Fit): Placement {
  const { width, height } = wanted;
  const [source, inner] = [wholeOf(from), largestIn(from, wanted)];
  if (width === undefined || height === undefined || fit === 'inside')
    return { size: inner, source, target: wholeOf(inner) };
  const size = { width, height };
  if (fit === 'stretch') return { size, source, target: wholeOf(size) };
  if (fit === 'contain')
    return {
      size,
      source,
      target: { x: (width - inner.width) >> 1, y: (height - inner.height) >> 1, ...inner },
    };
  const used = {
    width: Math.min(from.width, (from.height * width) / height),
    height: Math.min(from.height, (from.width * height) / width),
  };
  const corner = { x: (from.width - used.width) / 2, y: (from.height - used.height) / 2 };
  return { size, source: { ...corner, ...used }, target: wholeOf(size) };
}
