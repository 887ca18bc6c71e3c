// The codecs that come from the package `sharp`, set up so that they change no stored value.
import { messageOf, VxError } from '../base/error.js';
import { importInNode } from '../base/platform.js';
import { inkToRgb } from './colour-models.js';
import { checkPage, checkSize, type DecodedRaster, damaged, type Raster } from './raster.js';

type SharpType = 'png' | 'jpeg' | 'webp';
type Sharp = typeof import('sharp').default;

export async function loadSharp(): Promise<Sharp> {
  try {
    // The ES module of sharp has import attributes, which Node 20.9 cannot parse.
    const { createRequire } = await importInNode<typeof import('node:module')>('node:module');
    return createRequire(import.meta.url)('sharp') as Sharp;
  } catch (cause) {
    throw new VxError(
      'VX_ERROR_NOT_SUPPORTED',
      `This type of file needs the package sharp, which did not load: ${messageOf(cause)}`,
      { cause },
    );
  }
}

/** The stored values, rotated upright. No gamma or profile is applied. */
export async function decodeWithSharp(
  bytes: Uint8Array,
  type: SharpType | 'tiff' | 'gif' | 'avif',
  page = 0,
): Promise<DecodedRaster> {
  const sharp = await loadSharp();
  const options = { limitInputPixels: false, ignoreIcc: true, autoOrient: true };
  try {
    if (page > 0) checkPage(page, (await sharp(bytes, options).metadata()).pages ?? 1);
    const file = sharp(bytes, page > 0 ? { ...options, page } : options);
    const { width, height, channels, depth, space, pages, bitsPerSample = 16 } = await file.metadata();
    checkSize(width, height);
    const isInk = space === 'cmyk';
    const isDeep = depth === 'ushort';
    const wanted = isInk ? space : channels === 1 ? (isDeep ? 'grey16' : 'b-w') : isDeep ? 'rgb16' : 'srgb';
    const { data, info } = await file
      .pipelineColourspace(wanted)
      .toColourspace(wanted)
      .raw({ depth: isDeep ? 'ushort' : 'uchar' })
      .toBuffer({ resolveWithObject: true });
    const raster = { width: info.width, height: info.height, channels: info.channels, data, pages };
    if (!isDeep) return isInk ? inkToRgb(raster, 255) : raster;
    const samples = new Uint16Array(data.buffer, data.byteOffset, data.length / 2);
    // The 10 or 12 bits of an AVIF come shifted to the top of 16.
    if (bitsPerSample < 16) for (let at = 0; at < samples.length; at++) samples[at] >>= 16 - bitsPerSample;
    return { ...raster, data: samples, fullScale: 2 ** bitsPerSample - 1 };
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
  const encoder = sharp(data, {
    raw: { width, height, channels: channels as 1 | 3 | 4 },
    limitInputPixels: false,
  });
  if (data instanceof Uint16Array) encoder.toColourspace(channels === 1 ? 'grey16' : 'rgb16');
  else if (channels === 1) encoder.toColourspace('b-w');
  if (type === 'png') return encoder.png().toBuffer();
  if (type === 'webp')
    return encoder.webp(quality ? { quality } : { lossless: true, exact: true }).toBuffer();
  return encoder.removeAlpha().jpeg({ quality }).toBuffer();
}
