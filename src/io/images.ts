// Reading and writing images as files or bytes.

import * as z from 'zod';
import { warn } from '../base/announce.js';
import { check, oneOf, show, wholeNumber } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import type { Context } from '../context/context.js';
import { createBare } from '../data/create.js';
import { type Image, imageKind } from '../data/image.js';
import { type Color, channelsOfColor, colorOption } from '../kernels/declarations.js';
import {
  channelCount,
  elementOf,
  FORMAT_NAMES,
  type Format,
  fullScale,
  hasAlpha,
  type Pixels,
} from '../shape/format.js';
import { sameSize } from '../shape/rectangle.js';
import { CODECS, FILE_TYPES, type FileType, typeOfPath } from './codecs.js';
import { flatten } from './colour-models.js';
import { howToShade, naturalFormat, toPixels, toRaster } from './convert.js';
import { decode } from './decode.js';
import { type ByteSource, bytesFrom, nameOf, toPath, writeWhole } from './files.js';
import { textureSizeOf, uploadFrame } from './frame-textures.js';
import { type Frame, isFrame, readFrame } from './frames.js';
import { checkPage, type DecodedRaster, type Raster, type Samples } from './raster.js';

/**
 * What an image is read from: a path or a URL, the bytes of a file, a blob, or a browser's image, canvas or video
 * frame.
 */
export type ImageSource = ByteSource | Frame;

/** The options of `readImage`. */
export interface ReadOptions<F extends Format = Format> {
  /** The format to convert to. By default, grey keeps the file's depth, and colour is RGB, or RGBX if it has alpha. */
  readonly format?: F;
  /** Which page of a TIFF, or frame of an animation, counting from 0. */
  readonly page?: number;
}

/** The options of `writeImage` and `encodeImage`. */
export interface WriteOptions {
  /** The type of file. By default it follows from the path's extension, and is PNG for bytes. */
  readonly type?: FileType;
  /** From 1 to 100, for JPEG (by default 90) and WebP (by default lossless). */
  readonly quality?: number;
  /** The colour to lay an image with alpha over. JPEG and PPM have no alpha, so for them it is white by default. */
  readonly background?: Color;
}

const readOptions = z.strictObject({
  format: oneOf(FORMAT_NAMES).optional(),
  page: wholeNumber(0, LIMITS.filePages - 1).optional(),
});
const writeOptions = z.strictObject({
  type: oneOf(FILE_TYPES).optional(),
  quality: wholeNumber(1, 100).optional(),
  background: (colorOption.schema as z.ZodType<Color>).optional(),
});

const cannotRead = (source: ImageSource, error: unknown): VxError =>
  locate(`Cannot read ${nameOf(source, 'the picture')}`, error);

/** Decodes one page, and gives `report` whatever the user should know about it. */
export async function readRaster(
  source: ImageSource,
  report: (message: string) => void,
  page?: number,
): Promise<DecodedRaster> {
  let raster: DecodedRaster;
  try {
    if (isFrame(source)) checkPage(page ?? 0, 1);
    raster = await (isFrame(source) ? readFrame(source) : decode(await bytesFrom(source), page ?? 0));
  } catch (error) {
    throw cannotRead(source, error);
  }
  const { pages = 1, warnings = [] } = raster;
  const unread = `It has ${pages < Infinity ? pages : 'several'} pages, and only the first was read. readImage takes 'page' to choose one.`;
  for (const warning of page === undefined && pages > 1 ? [...warnings, unread] : warnings)
    report(`Reading ${nameOf(source, 'an image')}: ${warning}`);
  return raster;
}

/** As `toPixels`, with a refusal that names the file. */
export function pixelsOf(source: ImageSource, raster: DecodedRaster, format: Format): Pixels<Format> {
  try {
    return toPixels(raster, format);
  } catch (error) {
    throw cannotRead(source, error);
  }
}

/** Reads a file or a browser's image into an existing image of the same size, as for the next frame of a video. */
export async function updateImage(image: Image, source: ImageSource): Promise<void> {
  assertImage(image);
  const upload = isFrame(source) && uploadFrame(image, source);
  if (upload && (await upload)) return;
  const raster = await readRaster(source, (message) => warn([image.context], message));
  if (!sameSize(raster, image)) {
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      `Cannot read ${nameOf(source, 'the picture')}: it is ${raster.width}×${raster.height}, but the image is ${image.summary}.`,
    );
  }
  image.write(pixelsOf(source, raster, image.format));
}

function assertImage(image: Image): void {
  if (image?.kind !== 'image')
    throw new VxError('VX_ERROR_INVALID_TYPE', `Expected an image, not ${show(image)}.`);
}

/** In a context that runs on the GPU, reads a browser's frame straight to the device, if it can. */
function readOnGpu(context: Context, frame: Frame, format: Format): Promise<Image | undefined> | false {
  const size = context.scope.target === 'gpu' && textureSizeOf(context, frame, format);
  if (!size) return false;
  // It takes none of the heap unless it is read there.
  const image = createBare(
    imageKind,
    { scope: context.scope, ownership: 'user' },
    Object.freeze({ ...size, format }),
  ) as Image;
  const upload = async (): Promise<Image | undefined> => {
    let isUploaded = false;
    try {
      isUploaded = await uploadFrame(image, frame);
      return isUploaded ? image : undefined;
    } finally {
      if (!isUploaded) image.free();
    }
  };
  return upload();
}

/**
 * Reads a PNG, JPEG, WebP, TIFF, GIF, AVIF, BMP, PBM, PGM or PPM file, or a browser's image, into a new image. The
 * file's orientation is applied.
 */
export async function readImage<F extends Format = Format>(
  context: Context,
  source: ImageSource,
  options: ReadOptions<F> = {},
): Promise<Image<F>> {
  if (context?.kind !== 'context')
    throw new VxError('VX_ERROR_INVALID_TYPE', `readImage takes a context first, not ${show(context)}.`);
  const { format: wanted, page } = check(readOptions, options, 'The options of readImage');
  const upload = isFrame(source) && !page && readOnGpu(context, source, wanted ?? 'RGBX');
  const uploaded = upload && (await upload);
  if (uploaded) return uploaded as Image<F>;
  const raster = await readRaster(source, (message) => warn([context], message), page);
  const format = (wanted ?? naturalFormat(raster)) as F;
  const image = context.createImage({ width: raster.width, height: raster.height, format });
  try {
    image.write(pixelsOf(source, raster, format));
    return image;
  } catch (error) {
    image.release();
    throw error;
  }
}

/** Encodes `image`, and returns the bytes of the file: a PNG unless `type` says otherwise. */
export async function encodeImage(image: Image, options: WriteOptions = {}): Promise<Uint8Array> {
  assertImage(image);
  const { type = 'png', quality, background } = check(writeOptions, options, 'The options of an image file');
  if (quality && !CODECS[type].hasQuality)
    warn(
      [image.context],
      `${type.toUpperCase()} is lossless, so 'quality' has no effect. Leave it out, or use JPEG or WebP.`,
    );
  return encodeRaster(await rasterFor(type, image, background), `the ${image.label}`, type, quality);
}

/** The samples that a file of `type` gets for `image`. It refuses an image that is deeper than the type. */
export async function rasterFor(type: FileType, image: Image, background?: Color): Promise<Raster<Samples>> {
  const { width, height, format } = image;
  const [codec, channels, element] = [CODECS[type], channelCount(format), elementOf(format)];
  if (!['U1', 'U8', 'U16'].includes(element)) {
    if (codec.bits === 32) return { width, height, channels, data: await image.read() };
    throw new VxError(
      'VX_ERROR_INVALID_FORMAT',
      `${type.toUpperCase()} cannot hold ${format}. Use TIFF, or ${howToShade(format)} first.`,
    );
  }
  if (element === 'U16' && codec.bits < 16)
    throw new VxError(
      'VX_ERROR_INVALID_FORMAT',
      `${type.toUpperCase()} cannot hold 16 bits. Use PNG, TIFF or ${channels > 1 ? 'PPM' : 'PGM'}, or use convertDepth first.`,
    );
  const isFlattened = background === undefined ? hasAlpha(format) && !codec.hasAlpha : channels === 4;
  if (!isFlattened) return toRaster(image);
  const colour = channelsOfColor(background ?? '#fff', format, 'background');
  if (colour[3] < fullScale(format))
    throw new VxError('VX_ERROR_INVALID_VALUE', `'background' is ${show(background)}, but must be opaque.`);
  return flatten(await toRaster(image), colour);
}

/** The bytes of a file for what `rasterFor` gave, which messages call `what`. */
export async function encodeRaster(
  raster: Raster<Samples>,
  what: string,
  type: FileType,
  quality?: number,
): Promise<Uint8Array> {
  try {
    return await CODECS[type].encode(raster as Raster, quality);
  } catch (error) {
    throw locate(`Cannot encode ${what} as ${type.toUpperCase()}`, error);
  }
}

/**
 * Writes `image` to a file, of the type that the path's extension names. The file appears whole or not at all, and
 * missing folders are created.
 */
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
