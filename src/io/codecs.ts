import { VxError } from '../base/error.js';
import { isNode } from '../base/platform.js';
import { decodeBmp, encodeBmp } from './bmp.js';
import { decodeInBrowser } from './frames.js';
import { decodePnm, encodePnm } from './pnm.js';
import type { Raster } from './raster.js';
import { decodeWithSharp, encodeWithSharp, type SharpType } from './sharp.js';

interface Codec {
  /** What a file starts with, in hexadecimal. */
  readonly signature: RegExp;
  readonly extensions: readonly string[];
  readonly has16Bits: boolean;
  decode(bytes: Uint8Array): Raster | Promise<Raster>;
  encode(raster: Raster, quality: number | undefined): Uint8Array | Promise<Uint8Array>;
}

const withSharp = (type: SharpType): Pick<Codec, 'decode' | 'encode'> => ({
  decode: (bytes) => (isNode || type === 'tiff' ? decodeWithSharp : decodeInBrowser)(bytes, type),
  encode: (raster, quality) => encodeWithSharp(raster, type, quality),
});

export const CODECS = {
  png: { signature: /^89504e47/, extensions: ['png'], has16Bits: true, ...withSharp('png') },
  jpeg: { signature: /^ffd8ff/, extensions: ['jpg', 'jpeg'], has16Bits: false, ...withSharp('jpeg') },
  webp: { signature: /^52494646.{8}57454250/, extensions: ['webp'], has16Bits: false, ...withSharp('webp') },
  tiff: {
    signature: /^(49492[ab]00|4d4d002[ab])/,
    extensions: ['tif', 'tiff'],
    has16Bits: true,
    ...withSharp('tiff'),
  },
  bmp: { signature: /^424d/, extensions: ['bmp'], has16Bits: false, decode: decodeBmp, encode: encodeBmp },
  pnm: {
    signature: /^503[2356](0[9ad]|2[03])/,
    extensions: ['pgm', 'ppm', 'pnm'],
    has16Bits: true,
    decode: decodePnm,
    encode: encodePnm,
  },
} satisfies Record<string, Codec>;

export type FileType = keyof typeof CODECS;
export const FILE_TYPES = Object.keys(CODECS) as FileType[];

/** The extensions of the image files that can be read, in lower case and without the dot. */
export const READABLE_EXTENSIONS: readonly string[] = [
  ...FILE_TYPES.flatMap((type) => CODECS[type].extensions),
  ...['jfif', 'jpe', 'jif', 'pjpeg', 'pjp', 'apng', 'btf', 'tf8', 'dib', 'pbm', 'gif', 'avif'],
];

/** A text editor may have saved a PGM or PPM with a byte-order mark, or as UTF-16. */
function withoutTextEncoding(bytes: Uint8Array): Uint8Array {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return bytes.subarray(3);
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe
      ? 'utf-16le'
      : bytes[0] === 0xfe && bytes[1] === 0xff
        ? 'utf-16be'
        : undefined;
  return encoding ? new TextEncoder().encode(new TextDecoder(encoding).decode(bytes)) : bytes;
}

/** Decodes a picture of any type, which its content tells. */
export async function decode(file: Uint8Array): Promise<Raster> {
  const bytes = withoutTextEncoding(file);
  const start = Array.from(bytes.subarray(0, 12), (byte) => byte.toString(16).padStart(2, '0')).join('');
  const codec = Object.values(CODECS).find(({ signature }) => signature.test(start));
  if (codec) return codec.decode(bytes);
  throw new VxError(
    'VX_ERROR_INVALID_FORMAT',
    `${start ? `It starts with the bytes ${start}` : 'It is empty'}, so it is no PNG, JPEG, WebP, TIFF, BMP, PGM or PPM.`,
  );
}

export function typeOfPath(path: string): FileType {
  const extension = path.slice(path.lastIndexOf('.') + 1).toLowerCase();
  const type = FILE_TYPES.find((each) => CODECS[each].extensions.includes(extension));
  if (type) return type;
  const known = FILE_TYPES.flatMap((each) => CODECS[each].extensions).join(', .');
  throw new VxError(
    'VX_ERROR_INVALID_PARAMETERS',
    `The name '${path}' tells no type of picture. End it with one of .${known}.`,
  );
}
