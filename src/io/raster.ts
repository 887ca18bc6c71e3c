import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';

/** A picture as files hold it: grey, grey and alpha, RGB or RGBA, in 8 or 16 bits. */
export interface Raster {
  readonly width: number;
  readonly height: number;
  readonly channels: number;
  readonly data: Uint8Array | Uint16Array;
}

export const damaged = (type: string, problem: string): VxError =>
  new VxError('VX_ERROR_INVALID_FORMAT', `The ${type} data is damaged: ${problem}.`);

/** Refuses the size that a header claims, before anything is allocated for it. */
export function checkSize(width: number, height: number): void {
  if (
    width >= 1 &&
    height >= 1 &&
    Math.max(width, height) <= LIMITS.imageSide &&
    width * height <= LIMITS.filePixels
  )
    return;
  throw new VxError(
    'VX_ERROR_INVALID_DIMENSION',
    `The picture is ${width}×${height}, but a side must be from 1 to ${LIMITS.imageSide}, and there may be ${LIMITS.filePixels} pixels at most.`,
  );
}
