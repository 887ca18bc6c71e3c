// Lays text out as strokes. The font comes from outside, so that a bundle which draws no text leaves it out.
import { VxError } from '../../base/error.js';
import type { TextShape } from '../../shape/drawn-shapes.js';
import type { Point } from '../../shape/rectangle.js';

/** In units of a capital's height, with y downwards from the baseline. */
export interface Glyph {
  readonly strokes: readonly (readonly Point[])[];
  readonly advance: number;
}

export const TEXT_SIZE = 14;
const LINE_HEIGHT = 1.7;

let font: ((character: string) => Glyph) | undefined;

export function setFont(glyphOf: (character: string) => Glyph): void {
  font = glyphOf;
}

export function* strokesOfText({ text, at, size = TEXT_SIZE }: TextShape): Generator<Point[]> {
  if (!font) {
    const message =
      "A bundle leaves the font out unless the program uses it: make this shape with textShape({ text, at }) from 'vxgraph'.";
    throw new VxError('VX_ERROR_NOT_SUPPORTED', message);
  }
  // Letters lose their accents, which the font lacks.
  const lines = text.normalize('NFD').replace(/\p{M}/gu, '').split(/\r?\n/);
  for (const [row, line] of lines.entries()) {
    let left = 0;
    for (const character of line) {
      const { strokes, advance } = font(character);
      for (const stroke of strokes)
        yield stroke.map(({ x, y }) => ({
          x: at.x + size * (left + x),
          y: at.y + size * (row * LINE_HEIGHT + y),
        }));
      left += advance;
    }
  }
}
