// Types of file that people take for images but that cannot be read, so that the refusal can name them.
// biome-ignore-all lint/suspicious/noControlCharactersInRegex: the patterns match the bytes of files
import { VxError } from '../base/error.js';

interface UnreadableType {
  readonly name: string;
  readonly fix?: string;
}

export const CAMERA_RAW: UnreadableType = {
  name: "a camera's raw file",
  fix: 'Develop it to TIFF, PNG or JPEG first.',
};
const RENDER = 'Render it to PNG first.';
const TO_FLOAT_TIFF = 'Convert it to a TIFF of floats first.';
const TO_TIFF = 'Convert it to TIFF first.';
const VIDEO = { name: 'a video', fix: 'Take frames from it with ffmpeg, as images or as Y4M.' };

/** Each pattern is matched against the start of a file, with a character for each byte. */
const TYPES: readonly (readonly [RegExp, UnreadableType])[] = [
  [
    /^(II\*\0.{4}CR\x02|IIR[OS]|MMOR|IIU\0|FUJIFILMCCD-RAW|FOVb|\0MRM|II.{4}HEAPCCDR|.{4}ftypcrx )/s,
    CAMERA_RAW,
  ],
  [/^.{4}ftypavis/s, { name: 'an animated AVIF', fix: 'Convert it to WebP, GIF or TIFF first.' }],
  [/^.{4}ftyp(hei[cxms]|hev[cxms]|m[is]f1)/s, { name: 'a HEIC (HEIF) image' }],
  [/^(\xff\n|\0\0\0\fJXL )/, { name: 'a JPEG XL image' }],
  [/^(\0\0\0\fjP {2}|\xffO\xffQ)/, { name: 'a JPEG 2000 image' }],
  [/^II\xbc/, { name: 'a JPEG XR image' }],
  [/^%PDF-/, { name: 'a PDF document', fix: RENDER }],
  [/^(%!PS|\xc5\xd0\xd3\xc6)/, { name: 'a PostScript or EPS document', fix: RENDER }],
  [
    /^\s*(<!--.*?-->\s*)?<(!doctype html|html|head|body)/is,
    { name: 'an HTML page', fix: 'Download the image itself.' },
  ],
  [/^\s*(?=<).*<(svg|!doctype svg)/is, { name: 'an SVG drawing', fix: RENDER }],
  [/^v\/1\x01/, { name: 'an OpenEXR image', fix: TO_FLOAT_TIFF }],
  [/^#\?(RADIANCE|RGBE)/, { name: 'a Radiance HDR image', fix: TO_FLOAT_TIFF }],
  [/^P[fF]\s/, { name: 'a PFM image', fix: TO_FLOAT_TIFF }],
  [/^P7\s/, { name: 'a PAM image' }],
  [/^8BPS/, { name: 'a Photoshop (PSD) document' }],
  [/^gimp xcf/, { name: 'a GIMP (XCF) document' }],
  [/^.{128}DICM/s, { name: 'a DICOM file', fix: TO_TIFF }],
  [/^SIMPLE {2}=/, { name: 'a FITS file', fix: TO_TIFF }],
  [/^(SDPX|XPDS)/, { name: 'a DPX image', fix: TO_TIFF }],
  [/^qoif/, { name: 'a QOI image' }],
  [/^DDS /, { name: 'a DDS texture' }],
  [/^\xabKTX /, { name: 'a KTX texture' }],
  [/^\x01\xda[\0\x01]/, { name: 'an SGI image' }],
  [/^Y\xa6j\x95/, { name: 'a Sun raster image' }],
  [/^\n[\0\x02-\x05]\x01[\x01\x02\x04\x08]/, { name: 'a PCX image' }],
  [/^(\0\0[\x01\x02]\0[^\0]\0|icns)/, { name: 'an icon or cursor (ICO, CUR or ICNS)' }],
  [
    /^.(\0[\x02\x03\n\v]\0{5}|\x01[\x01\t]\0\0..[\x0f\x10\x18 ]).{8}[\x08\x0f\x10\x18 ]/s,
    { name: 'a TGA image' },
  ],
  [/^(.{4}ftyp|\x1aE\xdf\xa3|RIFF.{4}AVI )/s, VIDEO],
  [/^YUV4MPEG2/, { name: 'a Y4M video', fix: 'Run a graph on it with the vxgraph command.' }],
  [/^\x93NUMPY/, { name: 'a NumPy array', fix: 'Read it with readNpy.' }],
  [/^(PK\x03\x04|\x1f\x8b)/, { name: 'a ZIP or gzip archive', fix: 'Unpack it first.' }],
  [/^version https:\/\/git-lfs/, { name: 'a Git LFS pointer', fix: 'Fetch the image with `git lfs pull`.' }],
];

export function refuseType({ name, fix = 'Convert it to PNG, JPEG or TIFF first.' }: UnreadableType): never {
  throw new VxError('VX_ERROR_NOT_SUPPORTED', `It is ${name}, which cannot be read as an image. ${fix}`);
}

/** Refuses by name a file whose `start` shows one of these types. */
export function refuseIfKnown(start: string): void {
  const known = TYPES.find(([pattern]) => pattern.test(start));
  if (known) refuseType(known[1]);
}
