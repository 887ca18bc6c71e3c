// The byte-oriented compressions of TIFF, which work with samples of any type.
import { messageOf } from '../../base/error.js';
import { inflate } from '../deflate.js';
import { damaged } from '../raster.js';

export interface Decompressor {
  /** The most bytes that one compressed byte can stand for. It exposes a false size before memory is taken for it. */
  readonly greatestRatio: number;
  /** Gives the `capacity` bytes of a strip or tile, or fewer if the input ends. */
  decompress(input: Uint8Array, capacity: number): Uint8Array | Promise<Uint8Array>;
}

function unpackBits(input: Uint8Array, capacity: number): Uint8Array {
  const output = new Uint8Array(capacity);
  let length = 0;
  for (let at = 0; at + 1 < input.length && length < capacity; ) {
    const header = input[at++];
    if (header > 128) {
      output.fill(input[at++], length, length + 257 - header);
      length += 257 - header;
    } else if (header < 128) {
      const end = Math.min(at + header + 1, input.length);
      while (at < end) output[length++] = input[at++];
    }
  }
  return output.subarray(0, length);
}

const LZW = { clear: 256, end: 257, firstFree: 258, codes: 4096 } as const;

/** Every string of the table has been output before, so the table holds only where, and how long it is. */
function expandLzw(input: Uint8Array, capacity: number): Uint8Array {
  // Writers before TIFF 6.0 packed codes from the low bit, and widened them one code later.
  const isOldStyle = input[0] === 0 && (input[1] & 1) === 1;
  const output = new Uint8Array(capacity);
  const starts = new Uint32Array(LZW.codes);
  const lengths = new Uint16Array(LZW.codes);
  let free: number = LZW.firstFree;
  let width = 9;
  let length = 0;
  let previousLength = 0;
  for (let at = 0, bit = 0; at + ((bit + width - 1) >> 3) < input.length && length < capacity; ) {
    const code =
      (isOldStyle
        ? (input[at] | (input[at + 1] << 8) | (input[at + 2] << 16)) >> bit
        : ((input[at] << 16) | (input[at + 1] << 8) | input[at + 2]) >> (24 - width - bit)) &
      ((1 << width) - 1);
    at += (bit + width) >> 3;
    bit = (bit + width) & 7;
    if (code === LZW.end) break;
    if (code === LZW.clear) {
      free = LZW.firstFree;
      width = 9;
      previousLength = 0;
      continue;
    }
    if (previousLength > 0 && free < LZW.codes) {
      starts[free] = length - previousLength;
      lengths[free++] = previousLength + 1;
      if (free + (isOldStyle ? 0 : 1) === 1 << width && width < 12) width++;
    }
    if (code >= free) throw damaged('TIFF', 'its LZW stream uses a code before defining it');
    if (code < LZW.clear) {
      output[length++] = code;
      previousLength = 1;
    } else {
      previousLength = lengths[code];
      for (let from = starts[code], end = from + previousLength; from < end; )
        output[length++] = output[from++];
    }
  }
  return output.subarray(0, length);
}

const deflate: Decompressor = {
  greatestRatio: 1032,
  decompress: (input, capacity) =>
    inflate(input, capacity).catch((error) => {
      throw damaged('TIFF', `its Deflate stream is invalid (${messageOf(error)})`);
    }),
};

export const UNCOMPRESSED = 1;

/** By the value of the Compression field. */
export const DECOMPRESSORS: Record<number, Decompressor | undefined> = {
  [UNCOMPRESSED]: { greatestRatio: 1, decompress: (input) => input },
  5: { greatestRatio: LZW.codes, decompress: expandLzw },
  8: deflate,
  32946: deflate,
  32773: { greatestRatio: 64, decompress: unpackBits },
};

/** What `sharp` decodes: the CCITT fax codes, JPEG, NeXT, ThunderScan and WebP. */
export const SHARP_COMPRESSIONS = [2, 3, 4, 32771, 7, 32766, 32809, 50001];

export const COMPRESSION_NAMES: Record<number, string | undefined> = {
  6: 'old-style JPEG',
  32909: 'PixarLog',
  33003: 'JPEG 2000',
  33005: 'JPEG 2000',
  34661: 'JBIG',
  34676: 'SGI LogLuv',
  34677: 'SGI LogLuv',
  34712: 'JPEG 2000',
  34887: 'LERC',
  34925: 'LZMA',
  34933: 'PNG',
  34934: 'JPEG XR',
  50000: 'ZSTD',
  50002: 'JPEG XL',
  52546: 'JPEG XL',
};
