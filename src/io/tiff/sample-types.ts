// How the samples of a TIFF are stored: their type, their packing into bytes, and the predictor over a row.
import { bytesOf } from '../../data/element.js';
import { damaged, type Samples, unsupported } from '../raster.js';
import { UNCOMPRESSED } from './compression.js';
import type { Directory } from './directory.js';

export interface SampleType {
  readonly kind: 'unsigned' | 'signed' | 'float';
  readonly bits: number;
}

const KINDS: Record<number, SampleType['kind'] | undefined> = {
  1: 'unsigned',
  2: 'signed',
  3: 'float',
  4: 'unsigned',
};
const PREDICTOR = { none: 1, horizontal: 2, floatingPoint: 3 } as const;

export function sampleTypeOf(directory: Directory, bands: number): SampleType {
  const [depths, formats] = [directory.list('BitsPerSample', bands), directory.list('SampleFormat', bands)];
  if (new Set(depths).size > 1 || new Set(formats).size > 1)
    throw unsupported(
      `Its bands differ in type or depth (${depths.join(', ')} bits)`,
      'Save them all alike.',
    );
  const [bits, format] = [directory.get('BitsPerSample', 1), directory.get('SampleFormat', 1)];
  const kind = KINDS[format];
  if (!kind)
    throw unsupported(
      `Its samples are complex numbers (SampleFormat ${format})`,
      'Save each part by itself.',
    );
  if (kind === 'float' ? ![16, 32, 64].includes(bits) : bits < 1 || (bits > 32 && bits !== 64))
    throw unsupported(`Its samples are ${bits}-bit ${kind} numbers`, 'Save it with 8, 16 or 32 bits.');
  return { kind, bits };
}

/** The array for such samples, which an image format can take as it is. */
export function arrayFor({ kind, bits }: SampleType): {
  new (length: number): Samples;
  BYTES_PER_ELEMENT: number;
} {
  if (kind === 'float') return Float32Array;
  if (kind === 'signed' || bits === 64) return bits <= 16 ? Int16Array : Int32Array;
  return bits <= 8 ? Uint8Array : bits <= 16 ? Uint16Array : Uint32Array;
}

function halfToFloat(half: number): number {
  const exponent = (half >> 10) & 31;
  const fraction = half & 1023;
  const sign = half >> 15 ? -1 : 1;
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

function narrow(value: bigint): number {
  if (BigInt.asIntN(32, value) === value) return Number(value);
  throw unsupported(`It has 64-bit samples, and one is ${value}, beyond S32`, 'Save it as floats.');
}

/** Gives the samples of one stored row. The result is valid until the next call. */
export type RowReader = (row: Uint8Array) => ArrayLike<number>;

/** Samples that do not fill a machine word are packed from the high bit, whatever the byte order, but for 24 bits. */
function packedReader({ kind, bits }: SampleType, count: number, isLittleEndian: boolean): RowReader {
  const samples = kind === 'signed' ? new Int32Array(count) : new Uint32Array(count);
  const unused = 32 - bits;
  return (row) => {
    for (let index = 0, bit = 0; index < count; index++, bit += bits) {
      const at = bit >>> 3;
      const word =
        bits === 24 && isLittleEndian
          ? (row[at + 2] << 24) | (row[at + 1] << 16) | (row[at] << 8)
          : (((row[at] << 24) | (row[at + 1] << 16) | (row[at + 2] << 8) | row[at + 3]) << (bit & 7)) |
            (row[at + 4] >> (8 - (bit & 7)));
      samples[index] = kind === 'signed' ? word >> unused : word >>> unused;
    }
    return samples;
  };
}

/** Views `buffer` as numbers of the given type, or converts them where no typed array will do. */
function numbersIn(buffer: ArrayBuffer, { kind, bits }: SampleType): () => ArrayLike<number> {
  if (bits === 64 && kind !== 'float')
    return () =>
      Array.from(kind === 'signed' ? new BigInt64Array(buffer) : new BigUint64Array(buffer), narrow);
  if (bits === 16 && kind === 'float') return () => Array.from(new Uint16Array(buffer), halfToFloat);
  const numbers =
    bits === 64
      ? new Float64Array(buffer)
      : new {
          unsigned: [Uint8Array, Uint16Array, Uint32Array],
          signed: [Int8Array, Int16Array, Int32Array],
          float: [Float32Array, Float32Array, Float32Array],
        }[kind][bits >> 4](buffer);
  return () => numbers;
}

/** Turns differences from the value `stride` before into values. The array's own overflow does the wrapping. */
function accumulate(values: Uint8Array | Uint16Array | Uint32Array | BigUint64Array, stride: number): void {
  const words = values as Uint8Array;
  for (let index = stride; index < words.length; index++) words[index] += words[index - stride];
}

/** A reader of rows of `count` samples, of which `stride` make a pixel. */
export function rowReader(directory: Directory, type: SampleType, count: number, stride: number): RowReader {
  const { isLittleEndian } = directory;
  // A program that uncompresses a file may leave the field behind.
  const isCompressed = directory.get('Compression', UNCOMPRESSED) !== UNCOMPRESSED;
  const predictor = isCompressed ? directory.get('Predictor', PREDICTOR.none) : PREDICTOR.none;
  const size = type.bits / 8;
  const isWord = [1, 2, 4, 8].includes(size);
  if (predictor > (isWord ? PREDICTOR.floatingPoint : PREDICTOR.none))
    throw unsupported(
      `It has predictor ${predictor} on ${type.bits}-bit samples`,
      'Save it without a predictor.',
    );
  if (predictor === PREDICTOR.floatingPoint && type.kind !== 'float')
    throw damaged('TIFF', 'it has the floating-point predictor on integers');
  if (!isWord) return packedReader(type, count, isLittleEndian);
  const words = new [Uint8Array, Uint16Array, Uint32Array, BigUint64Array][Math.log2(size)](count);
  const bytes = bytesOf(words);
  const numbers = numbersIn(words.buffer, type);
  return (row) => {
    if (predictor === PREDICTOR.floatingPoint) {
      // The row holds the high bytes of all its samples first, and so on down, each as a difference.
      accumulate(row, stride);
      for (let byte = 0; byte < size; byte++) {
        for (let index = 0; index < count; index++)
          bytes[index * size + size - 1 - byte] = row[byte * count + index];
      }
    } else if (isLittleEndian || size === 1) bytes.set(row);
    else for (let at = 0; at < bytes.length; at++) bytes[at] = row[at ^ (size - 1)];
    if (predictor === PREDICTOR.horizontal) accumulate(words, stride);
    return numbers();
  };
}
