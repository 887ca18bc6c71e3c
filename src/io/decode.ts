// Detects the type of an image file from its content, and decodes it.
// biome-ignore-all lint/suspicious/noControlCharactersInRegex: the patterns match the bytes of files

import { VxError } from '../base/error.js';
import { isNode } from '../base/platform.js';
import { decodeBmp } from './bmp.js';
import { decodeInBrowser } from './frames.js';
import { decodeJpeg } from './jpeg/index.js';
import { pngFrames } from './png/chunks.js';
import { decodePnm } from './pnm.js';
import { checkPage, type DecodedRaster, unsupported } from './raster.js';
import { decodeWithSharp } from './sharp.js';
import { refuseIfKnown } from './unreadable.js';

type Decoder = (bytes: Uint8Array, page: number) => DecodedRaster | Promise<DecodedRaster>;

/** Enough of a file's start to tell its type. An SVG may open with a long comment. */
const SNIFFED_BYTES = 2048;

/** The byte of a PNG that has its bits in a sample. */
const PNG_DEPTH_AT = 24;

const latin1 = (bytes: Uint8Array): string => String.fromCharCode(...bytes);

const onePage =
  (decoder: Decoder): Decoder =>
  (bytes, page) => {
    checkPage(page, 1);
    return decoder(bytes, page);
  };

const native =
  (type: 'png' | 'jpeg' | 'webp' | 'gif' | 'avif'): Decoder =>
  (bytes, page) => {
    if (isNode) return decodeWithSharp(bytes, type, page);
    if (page > 0)
      throw unsupported(`'page' asks a browser for a later frame of a ${type.toUpperCase()}`, 'Use Node.');
    return decodeInBrowser(bytes, type);
  };

/** A browser would cut 16 bits to 8. */
const decodeStillPng: Decoder = async (bytes, page) =>
  !isNode && bytes[PNG_DEPTH_AT] === 16
    ? onePage((await import('./png/decode.js')).decodeDeepPng)(bytes, page)
    : native('png')(bytes, page);

async function decodePng(bytes: Uint8Array, page: number): Promise<DecodedRaster> {
  if (pngFrames(bytes) <= 1) return decodeStillPng(bytes, page);
  const fix = 'To read its frames, convert it to WebP, GIF or TIFF.';
  if (page > 0) throw unsupported("'page' asks for a later frame of an animated PNG", fix);
  return {
    ...(await decodeStillPng(bytes, 0)),
    warnings: [`It is animated, and only its still image was read. ${fix}`],
  };
}

/** Each signature is matched against the start of a file, with a character for each byte. */
const DECODERS: readonly (readonly [RegExp, Decoder])[] = [
  [/^\x89PNG/, decodePng],
  [/^\xff\xd8\xff/, onePage(isNode ? decodeJpeg : native('jpeg'))],
  [/^RIFF.{4}WEBP/s, native('webp')],
  [/^GIF8[79]a/, native('gif')],
  [/^.{4}ftyp(?!avis)(.{4}){0,8}avif/s, native('avif')],
  [
    /^(II[*+]\0(?!.{4}CR\x02)|MM\0[*+])/s,
    async (bytes, page) => (await import('./tiff/index.js')).decodeTiff(bytes, page),
  ],
  [/^BM/, onePage(decodeBmp)],
  [/^\s*P[1-6][\s#]/, decodePnm],
];

/** A text editor may have saved a PGM or PPM with a byte-order mark, or as UTF-16. */
function withoutTextEncoding(bytes: Uint8Array): Uint8Array {
  const start = latin1(bytes.subarray(0, 4));
  if (start.startsWith('\xef\xbb\xbf')) return bytes.subarray(3);
  const encoding = /^(\xff\xfe|P\0[1-3]\0)/.test(start)
    ? 'utf-16le'
    : /^(\xfe\xff|\0P\0[1-3])/.test(start)
      ? 'utf-16be'
      : undefined;
  return encoding ? new TextEncoder().encode(new TextDecoder(encoding).decode(bytes)) : bytes;
}

export async function decode(file: Uint8Array, page: number): Promise<DecodedRaster> {
  const bytes = withoutTextEncoding(file);
  const start = latin1(bytes.subarray(0, SNIFFED_BYTES));
  const decoder = DECODERS.find(([signature]) => signature.test(start))?.[1];
  if (decoder) return decoder(bytes, page);
  refuseIfKnown(start);
  const hex = Array.from(bytes.subarray(0, 12), (byte) => byte.toString(16).padStart(2, '0')).join('');
  throw new VxError(
    'VX_ERROR_INVALID_FORMAT',
    `${hex ? `It starts with the bytes ${hex}` : 'It is empty'}, so it is no PNG, JPEG, WebP, TIFF, GIF, AVIF, BMP, PBM, PGM or PPM.`,
  );
}
