// The pixels of an image file, between its codec and an image, and the checks that all codecs share.
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';

export type Samples = Uint8Array | Uint16Array | Uint32Array | Int16Array | Int32Array | Float32Array;

/** Interleaved grey, grey and alpha, RGB or RGBA. Alpha is straight. */
export interface Raster<Data extends Samples = Uint8Array | Uint16Array> {
  readonly width: number;
  readonly height: number;
  readonly channels: number;
  readonly data: Data;
}

/** One page of a file, upright, with the file's own values at their full depth. */
export interface DecodedRaster extends Raster<Samples> {
  /** The value of white and of opaque in unsigned samples, if not the greatest that the array holds: 4095 for 12 bits. */
  readonly fullScale?: number;
  /** How many pages or frames the file has, if more than this one are worth reading. Infinity if they were not counted. */
  readonly pages?: number;
  /** What the user should know about the file, in sentences that call it "it". */
  readonly warnings?: readonly string[];
}

export const emptyLike = (samples: Samples, length: number): Samples =>
  new (samples instanceof Uint8Array ? Uint8Array : (samples.constructor as new (length: number) => Samples))(
    length,
  );

export const damaged = (type: string, problem: string): VxError =>
  new VxError('VX_ERROR_INVALID_FORMAT', `The ${type} data is damaged: ${problem}.`);

/** For a sound file of a kind that cannot be read. */
export const unsupported = (kind: string, fix: string): VxError =>
  new VxError('VX_ERROR_NOT_SUPPORTED', `${kind}, which is not supported. ${fix}`);

export function checkPage(page: number, pages: number): void {
  if (page < pages) return;
  const found = pages === 1 ? 'only one page' : `only ${pages} pages`;
  throw new VxError(
    'VX_ERROR_INVALID_PARAMETERS',
    `'page' is ${page}, but it has ${found}. Pages count from 0.`,
  );
}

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
