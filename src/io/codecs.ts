// The types of image file that can be written, and the names that image files go by.
import { VxError } from '../base/error.js';
import { encodeBmp } from './bmp.js';
import { encodePnm } from './pnm.js';
import type { Raster } from './raster.js';
import { encodeWithSharp, type SharpType } from './sharp.js';

interface Codec {
  readonly extensions: readonly string[];
  readonly has16Bits: boolean;
  encode(raster: Raster, quality: number | undefined): Uint8Array | Promise<Uint8Array>;
}

const withSharp =
  (type: SharpType): Codec['encode'] =>
  (raster, quality) =>
    encodeWithSharp(raster, type, quality);

export const CODECS = {
  png: { extensions: ['png'], has16Bits: true, encode: withSharp('png') },
  jpeg: {
    extensions: ['jpg', 'jpeg', 'jfif', 'jpe', 'jif', 'pjpeg', 'pjp'],
    has16Bits: false,
    encode: withSharp('jpeg'),
  },
  webp: { extensions: ['webp'], has16Bits: false, encode: withSharp('webp') },
  tiff: { extensions: ['tif', 'tiff'], has16Bits: true, encode: withSharp('tiff') },
  bmp: { extensions: ['bmp'], has16Bits: false, encode: encodeBmp },
  pnm: { extensions: ['pgm', 'ppm', 'pnm'], has16Bits: true, encode: encodePnm },
} satisfies Record<string, Codec>;

export type FileType = keyof typeof CODECS;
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
