import { messageOf, VxError } from '../base/error.js';
import { importInNode } from '../base/platform.js';
import { checkSize, damaged, type Raster } from './raster.js';

export type SharpType = 'png' | 'jpeg' | 'webp' | 'tiff';
type Sharp = typeof import('sharp').default;

export async function loadSharp(): Promise<Sharp> {
  try {
    return (await importInNode<{ default: Sharp }>('sharp')).default;
  } catch (cause) {
    throw new VxError(
      'VX_ERROR_NOT_SUPPORTED',
      `PNG, JPEG, WebP and TIFF need the package sharp, which did not load: ${messageOf(cause)}`,
      { cause },
    );
  }
}

/** Without a profile, ink is taken to remove light in proportion. */
function inkToLight({ width, height, channels, data }: Raster): Raster {
  const light = new Uint8Array(width * height * 3).map((_, index) => {
    const pixel = Math.floor(index / 3) * channels;
    return Math.round(((255 - data[pixel + (index % 3)]) * (255 - data[pixel + 3])) / 255);
  });
  return { width, height, channels: 3, data: light };
}

/** The stored values, turned upright. No gamma or profile is applied. */
export async function decodeWithSharp(bytes: Uint8Array, type: SharpType): Promise<Raster> {
  const sharp = await loadSharp();
  try {
    const file = sharp(bytes, { limitInputPixels: false, ignoreIcc: true, autoOrient: true });
    const { width, height, channels, depth, space } = await file.metadata();
    checkSize(width, height);
    if (depth !== 'uchar' && depth !== 'ushort') {
      throw new VxError(
        'VX_ERROR_NOT_SUPPORTED',
        `Its samples are of the type ${depth}, but only unsigned ones of up to 16 bits can be read.`,
      );
    }
    const isInk = space === 'cmyk';
    const isDeep = depth === 'ushort' && !isInk;
    const wanted = isInk ? space : channels === 1 ? (isDeep ? 'grey16' : 'b-w') : isDeep ? 'rgb16' : 'srgb';
    const { data, info } = await file
      .pipelineColourspace(wanted)
      .toColourspace(wanted)
      .raw({ depth: isDeep ? 'ushort' : 'uchar' })
      .toBuffer({ resolveWithObject: true });
    const samples = isDeep ? new Uint16Array(data.buffer, data.byteOffset, data.length / 2) : data;
    const raster = { width: info.width, height: info.height, channels: info.channels, data: samples };
    return isInk ? inkToLight(raster) : raster;
  } catch (error) {
    throw error instanceof VxError ? error : damaged(type.toUpperCase(), messageOf(error).split('\n')[0]);
  }
}

/** Lossless, except JPEG, and WebP with a `quality`. */
export async function encodeWithSharp(
  { width, height, channels, data }: Raster,
  type: SharpType,
  quality: number | undefined,
): Promise<Uint8Array> {
  const sharp = await loadSharp();
  const picture = sharp(data, {
    raw: { width, height, channels: channels as 1 | 3 | 4 },
    limitInputPixels: false,
  });
  if (channels === 1) picture.toColourspace(data instanceof Uint16Array ? 'grey16' : 'b-w');
  if (type === 'png') return picture.png().toBuffer();
  if (type === 'tiff') return picture.tiff({ compression: 'deflate' }).toBuffer();
  if (type === 'webp')
    return picture.webp(quality ? { quality } : { lossless: true, exact: true }).toBuffer();
  return picture
    .removeAlpha()
    .jpeg({ quality: quality ?? 90 })
    .toBuffer();
}
