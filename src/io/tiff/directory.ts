// The directories of a TIFF 6.0 or BigTIFF file: a chain of tables of numeric fields, one for each page.
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { damaged } from '../raster.js';

/** In rising order. */
export const TAGS = {
  NewSubfileType: 254,
  ImageWidth: 256,
  ImageLength: 257,
  BitsPerSample: 258,
  Compression: 259,
  PhotometricInterpretation: 262,
  FillOrder: 266,
  StripOffsets: 273,
  Orientation: 274,
  SamplesPerPixel: 277,
  RowsPerStrip: 278,
  StripByteCounts: 279,
  PlanarConfiguration: 284,
  T4Options: 292,
  T6Options: 293,
  Predictor: 317,
  WhitePoint: 318,
  ColorMap: 320,
  TileWidth: 322,
  TileLength: 323,
  TileOffsets: 324,
  TileByteCounts: 325,
  SubIFDs: 330,
  InkSet: 332,
  ExtraSamples: 338,
  SampleFormat: 339,
  JPEGTables: 347,
  YCbCrCoefficients: 529,
  YCbCrSubSampling: 530,
  ReferenceBlackWhite: 532,
  ImageDepth: 32997,
  Photoshop: 34377,
  DNGVersion: 50706,
} as const;

export type Tag = keyof typeof TAGS;
type FieldType = readonly [bytes: number, read: (view: DataView, at: number, little: boolean) => number];

const BYTE: FieldType = [1, (view, at) => view.getUint8(at)];
const SHORT: FieldType = [2, (view, at, little) => view.getUint16(at, little)];
const LONG: FieldType = [4, (view, at, little) => view.getUint32(at, little)];
const LONG8: FieldType = [8, (view, at, little) => Number(view.getBigUint64(at, little))];
const RATIONAL: FieldType = [
  8,
  (view, at, little) => view.getUint32(at, little) / view.getUint32(at + 4, little),
];

/** No field that is read can be negative, so the signed types count as their unsigned twins. */
const FIELD_TYPES: Record<number, FieldType | undefined> = {
  1: BYTE,
  3: SHORT,
  4: LONG,
  5: RATIONAL,
  6: BYTE,
  8: SHORT,
  9: LONG,
  10: RATIONAL,
  13: LONG,
  16: LONG8,
  17: LONG8,
  18: LONG8,
};

/** The fields of one page. Reading past the end of the file throws a RangeError. */
export class Directory {
  readonly isLittleEndian: boolean;
  readonly #view: DataView;
  /** The type of an offset, which is longer in a BigTIFF. */
  readonly #offset: FieldType;
  readonly #firstEntry: number;
  readonly #entryBytes: number;
  readonly #entries: number;

  constructor(view: DataView, at: number) {
    this.#view = view;
    this.isLittleEndian = isLittleEndian(view);
    this.#offset = isBigTiff(view) ? LONG8 : LONG;
    const countType = isBigTiff(view) ? LONG8 : SHORT;
    this.#entries = this.#read(countType, at);
    this.#firstEntry = at + countType[0];
    this.#entryBytes = 4 + 2 * this.#offset[0];
    if (this.#end > view.byteLength || this.#entries > 65_535)
      throw new RangeError('A directory is cut off.');
  }

  /** Where the next page's directory is, or 0. */
  get next(): number {
    return this.#end + this.#offset[0] > this.#view.byteLength ? 0 : this.#read(this.#offset, this.#end);
  }

  has(tag: Tag): boolean {
    return this.#find(tag) !== undefined;
  }

  /** The first `most` values of a field, or none if the page lacks it. */
  list(tag: Tag, most: number): number[] {
    const entry = this.#find(tag);
    const type = entry === undefined ? undefined : FIELD_TYPES[this.#read(SHORT, entry + 2)];
    if (entry === undefined || !type) return [];
    const count = this.#read(this.#offset, entry + 4);
    const inline = entry + 4 + this.#offset[0];
    const start = count * type[0] <= this.#offset[0] ? inline : this.#read(this.#offset, inline);
    const length = Math.min(count, most);
    if (start + length * type[0] > this.#view.byteLength) throw new RangeError(`${tag} is cut off.`);
    return Array.from({ length }, (_, index) => this.#read(type, start + index * type[0]));
  }

  /** The value of a field, which is required unless it has a `fallback`. */
  get(tag: Tag, fallback?: number): number {
    const value = this.list(tag, 1)[0] ?? fallback;
    if (!Number.isInteger(value)) throw damaged('TIFF', `it has no valid ${tag}`);
    return value;
  }

  /** A copy of the file with only this page, and only its fields that bear on the pixels, in their proper order. */
  toFile(): Uint8Array {
    const { buffer, byteOffset, byteLength } = this.#view;
    const original = new Uint8Array(buffer, byteOffset, byteLength);
    const tags = (Object.keys(TAGS) as Tag[]).filter((tag) => tag !== 'Photoshop' && tag !== 'SubIFDs');
    const entries = tags.flatMap((tag) => this.#find(tag) ?? []);
    const [offsetBytes] = this.#offset;
    const countBytes = isBigTiff(this.#view) ? 8 : 2;
    const start = byteLength + (byteLength % 2);
    const file = new Uint8Array(start + countBytes + entries.length * this.#entryBytes + offsetBytes);
    const write = (at: number, size: number, value: number): void => {
      for (let byte = 0; byte < size; byte++)
        file[at + (this.isLittleEndian ? byte : size - 1 - byte)] = value / 256 ** byte;
    };
    file.set(original);
    // In both headers the first directory's offset follows as many bytes as it has itself.
    write(offsetBytes, offsetBytes, start);
    write(start, countBytes, entries.length);
    entries.forEach((at, index) => {
      file.set(original.subarray(at, at + this.#entryBytes), start + countBytes + index * this.#entryBytes);
    });
    return file;
  }

  get #end(): number {
    return this.#firstEntry + this.#entries * this.#entryBytes;
  }

  #find(tag: Tag): number | undefined {
    for (let at = this.#firstEntry; at < this.#end; at += this.#entryBytes)
      if (this.#read(SHORT, at) === TAGS[tag]) return at;
    return undefined;
  }

  #read([, read]: FieldType, at: number): number {
    return read(this.#view, at, this.isLittleEndian);
  }
}

const isLittleEndian = (view: DataView): boolean => view.getUint8(0) === 0x49;
const isBigTiff = (view: DataView): boolean => view.getUint16(2, isLittleEndian(view)) === 43;

/** The directory of every page. `isCutOff` tells that the chain leads out of the file after the last of them. */
export function readDirectories(bytes: Uint8Array): { directories: Directory[]; isCutOff: boolean } {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [size, read] = isBigTiff(view) ? LONG8 : LONG;
  const found = new Map<number, Directory>();
  let isCutOff = false;
  for (let at = read(view, size, isLittleEndian(view)); at !== 0 && !found.has(at) && !isCutOff; ) {
    if (found.size === LIMITS.filePages)
      throw new VxError(
        'VX_ERROR_NO_RESOURCES',
        `It has more than ${LIMITS.filePages} pages, which is the limit.`,
      );
    try {
      const directory = new Directory(view, at);
      found.set(at, directory);
      at = directory.next;
    } catch (error) {
      if (found.size === 0) throw error;
      isCutOff = true;
    }
  }
  if (found.size === 0) throw damaged('TIFF', 'it has no page');
  return { directories: [...found.values()], isCutOff };
}
