// The types of image file that can be written, and the names that image files go by.
import { VxError } from '../base/error.js';
import { isNode } from '../base/platform.js';
import { encodeBmp } from './bmp.js';
import { encodeInBrowser } from './frames.js';
import { encodePnm } from './pnm.js';
import type { Raster } from './raster.js';
import { encodeWithSharp } from './sharp.js';

interface Codec {
  readonly extensions: readonly string[];
  /** The most bits in a sample. A type that has 32 takes signed numbers and floats too. */
  readonly bits: 8 | 16 | 32;
  readonly hasAlpha: boolean;
  readonly hasQuality?: boolean;
  encode(raster: Raster, quality: number | undefined): Uint8Array | Promise<Uint8Array>;
}

const JPEG_QUALITY = 90;

const native = (raster: Raster, type: 'jpeg' | 'webp', quality: number | undefined): Promise<Uint8Array> =>
  (isNode ? encodeWithSharp : encodeInBrowser)(raster, type, quality);

const WRITABLE = {
  png: {
    extensions: ['png'],
    bits: 16,
    hasAlpha: true,
    encode: async (raster) =>
      isNode
        ? encodeWithSharp(raster, 'png', undefined)
        : (await import('./png/encode.js')).encodePng(raster),
  },
  jpeg: {
    extensions: ['jpg', 'jpeg', 'jfif', 'jpe', 'jif', 'pjpeg', 'pjp'],
    bits: 8,
    hasAlpha: false,
    hasQuality: true,
    encode: (raster, quality = JPEG_QUALITY) => native(raster, 'jpeg', quality),
  },
  webp: {
    extensions: ['webp'],
    bits: 8,
    hasAlpha: true,
    hasQuality: true,
    encode: (raster, quality) => native(raster, 'webp', quality),
  },
  tiff: {
    extensions: ['tif', 'tiff'],
    bits: 32,
    hasAlpha: true,
    encode: async (raster) => (await import('./tiff/encode.js')).encodeTiff(raster),
  },
  bmp: { extensions: ['bmp'], bits: 8, hasAlpha: true, encode: encodeBmp },
  pnm: { extensions: ['pgm', 'ppm', 'pnm'], bits: 16, hasAlpha: false, encode: encodePnm },
} satisfies Record<string, Codec>;

/** A type of image file that can be written. */
export type FileType = keyof typeof WRITABLE;
export const CODECS: Record<FileType, Codec> = WRITABLE;
export const FILE_TYPES = Object.keys(CODECS) as FileType[];

/** The extensions of the image files that can be read, in lower case and without the dot. */
export const READABLE_EXTENSIONS: readonly string[] = [
  ...FILE_TYPES.flatMap((type) => CODECS[type].extensions),
  ...['apng', 'btf', 'tf8', 'dib', 'pbm', 'gif', 'avif'],
];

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
