import * as z from 'zod';
import { check, oneOf, show, wholeNumber } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import type { Context } from '../context/context.js';
import type { Image } from '../data/image.js';
import { FORMAT_NAMES, type Format } from '../shape/format.js';
import { sameSize } from '../shape/rectangle.js';
import { CODECS, decode, FILE_TYPES, type FileType, typeOfPath } from './codecs.js';
import { naturalFormat, toPixels, toRaster } from './convert.js';
import { type ByteSource, bytesFrom, nameOf, toPath, writeWhole } from './files.js';
import { type Frame, isFrame, readFrame } from './frames.js';
import type { Raster } from './raster.js';

export type ImageSource = ByteSource | Frame;

export interface WriteOptions {
  /** By default, what the path ends with; PNG for bytes. */
  readonly type?: FileType;
  /** From 1 to 100, for JPEG (by default 90) and WebP (by default lossless). */
  readonly quality?: number;
}

const readOptions = z.strictObject({ format: oneOf(FORMAT_NAMES).optional() });
const writeOptions = z.strictObject({
  type: oneOf(FILE_TYPES).optional(),
  quality: wholeNumber(1, 100).optional(),
});

export async function readRaster(source: ImageSource): Promise<Raster> {
  try {
    return await (isFrame(source) ? readFrame(source) : decode(await bytesFrom(source)));
  } catch (error) {
    throw locate(`Cannot read ${nameOf(source, 'the picture')}`, error);
  }
}

/** Reads a picture into an image of its size, as for the next frame of a video. */
export async function updateImage(image: Image, source: ImageSource): Promise<void> {
  assertImage(image);
  const raster = await readRaster(source);
  if (!sameSize(raster, image)) {
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      `Cannot read ${nameOf(source, 'the picture')}: it is ${raster.width}×${raster.height}, but the image is ${image.summary}.`,
    );
  }
  image.write(toPixels(raster, image.format));
}

function assertImage(image: Image): void {
  if (image?.kind !== 'image')
    throw new VxError('VX_ERROR_INVALID_TYPE', `Expected an image, not ${show(image)}.`);
}

/** Reads a PNG, JPEG, WebP, TIFF, BMP, PGM or PPM or takes a browser's picture, upright, and in `format` if one is given. */
export async function readImage<F extends Format = Format>(
  context: Context,
  source: ImageSource,
  options: { readonly format?: F } = {},
): Promise<Image<F>> {
  if (context?.kind !== 'context')
    throw new VxError('VX_ERROR_INVALID_TYPE', `readImage takes a context first, not ${show(context)}.`);
  const { format: wanted } = check(readOptions, options, 'The options of readImage');
  const raster = await readRaster(source);
  const format = (wanted ?? naturalFormat(raster)) as F;
  const image = context.createImage({ width: raster.width, height: raster.height, format });
  try {
    image.write(toPixels(raster, format));
    return image;
  } catch (error) {
    image.release();
    throw error;
  }
}

/** The bytes of a picture file that shows `image`. */
export async function encodeImage(image: Image, options: WriteOptions = {}): Promise<Uint8Array> {
  assertImage(image);
  const { type = 'png', quality } = check(writeOptions, options, 'The options of a picture file');
  return encodeRaster(await toRaster(image), `the ${image.label}`, type, quality);
}

/** The bytes of a picture file for `raster`, which messages call `what`. */
export async function encodeRaster(
  raster: Raster,
  what: string,
  type: FileType,
  quality?: number,
): Promise<Uint8Array> {
  if (raster.data instanceof Uint16Array && !CODECS[type].has16Bits) {
    throw new VxError(
      'VX_ERROR_INVALID_FORMAT',
      `${type.toUpperCase()} cannot hold 16 bits. Use PNG, TIFF or PGM.`,
    );
  }
  try {
    return await CODECS[type].encode(raster, quality);
  } catch (error) {
    throw locate(`Cannot encode ${what} as ${type.toUpperCase()}`, error);
  }
}

/** Writes `image` to a file, whole or not at all. */
export async function writeImage(
  image: Image,
  path: string | URL,
  options: WriteOptions = {},
): Promise<void> {
  if (typeof path !== 'string' && !(path instanceof URL)) {
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      `writeImage needs a path, not ${show(path)}. encodeImage gives bytes.`,
    );
  }
  try {
    const bytes = await encodeImage(image, {
      ...options,
      type: options?.type ?? typeOfPath(typeof path === 'string' ? path : path.pathname),
    });
    await writeWhole(await toPath(path), bytes);
  } catch (error) {
    throw locate(`Cannot write '${path}'`, error);
  }
}
