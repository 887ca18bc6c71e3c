// Small helpers that the cases of the framework's rules share.
import type { vx } from './tools.js';

/** A U8 image of one row. */
export const row = (context: vx.Context, ...data: number[]): vx.Image<'U8'> =>
  context.createImage({ width: data.length, height: 1, format: 'U8', data });

export const blank = <F extends vx.Format>(
  context: vx.Context,
  width: number,
  height: number,
  format: F,
): vx.Image<F> => context.createImage({ width, height, format });

export const columns = <F extends vx.Format>(image: vx.Image<F>, x: number, width: number): vx.Image<F> =>
  image.region({ x, y: 0, width, height: image.height });
