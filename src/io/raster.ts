// The pixels of an image file, between its codec and an image, and the checks that all codecs share.

import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { ELEMENTS, type ElementType } from '../shape/element.js';
import type { Format } from '../shape/format.js';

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

/** The format whose elements are the raster's samples. */
export const sampleFormat = ({ data }: Raster<Samples>): Format & ElementType =>
  (['U8', 'U16', 'U32', 'S16', 'S32'] as const).find((type) => data instanceof ELEMENTS[type].array) ?? 'F32';

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((total, { length }) => total + length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

export const emptyLike = (samples: Samples, length: number): Samples =>
  new (samples instanceof Uint8Array ? Uint8Array : (samples.constructor as new (length: number) => Samples))(
    length,
  );

/** Undoes an Exif or TIFF orientation from 2 to 8, which says at which sides the stored rows and columns begin. */
export function upright(raster: DecodedRaster, orientation: number): DecodedRaster {
  if (orientation < 2 || orientation > 8) return raster;
  const { width, height, channels, data: stored } = raster;
  const isTransposed = orientation > 4;
  const [flipsColumns, flipsRows] = [[2, 3, 7, 8].includes(orientation), [3, 4, 6, 7].includes(orientation)];
  const data = emptyLike(stored, stored.length);
  for (let row = 0, from = 0; row < height; row++) {
    const y = flipsRows ? height - 1 - row : row;
    for (let column = 0; column < width; column++) {
      const x = flipsColumns ? width - 1 - column : column;
      const to = (isTransposed ? x * height + y : y * width + x) * channels;
      for (let channel = 0; channel < channels; channel++) data[to + channel] = stored[from++];
    }
  }
  return isTransposed ? { ...raster, width: height, height: width, data } : { ...raster, data };
}

export const damaged = (type: string, problem: string): VxError =>
  new VxError('VX_ERROR_INVALID_FORMAT', `The ${type} data is damaged: ${problem}.`);

/** The error for a valid file of a kind that cannot be read. */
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
    `The image is ${width}×${height}, but a side must be from 1 to ${LIMITS.imageSide}, and there may be ${LIMITS.filePixels} pixels at most.`,
  );
}
