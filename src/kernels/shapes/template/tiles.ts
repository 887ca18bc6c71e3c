// The sizes in shaders/template-tiles.wgsl, and what they mean for a dispatch.
import type { Size } from '../../../shape/rectangle.js';

/** The side of the part of a template that is compared between two barriers. */
const CHUNK = 16;
const TILE_HEIGHT = 8;

/** The constants for a workgroup of 64 threads that each take `windows` of a row, and how many such tiles cover `area`. */
export function tilingOf(area: Size, windows: number): Size & { constants: Record<string, number> } {
  const TILE_WIDTH = 8 * windows;
  return {
    constants: { CHUNK, TILE_WIDTH, TILE_HEIGHT },
    width: Math.ceil(area.width / TILE_WIDTH),
    height: Math.ceil(area.height / TILE_HEIGHT),
  };
}

/** A bound on a thread's loop turns in one pass over a template: for its pixels, for the rows of its chunks, and to load those. */
export const turnsOver = ({ width, height }: Size): number =>
  width * height + Math.ceil(width / CHUNK) * (2 * height + 20 * Math.ceil(height / CHUNK));
