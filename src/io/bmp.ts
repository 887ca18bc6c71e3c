// Reads and writes BMP files.
import { roundUp } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { checkSize, damaged, type Raster } from './raster.js';

const FILE_HEADER = 14;
const INFO_HEADER = 40;
const OS2_HEADER = 12;
const COMPRESSION = { none: 0, rle8: 1, rle4: 2, masks: 3, masksWithAlpha: 6 } as const;

interface Header {
  readonly size: number;
  readonly width: number;
  readonly height: number;
  readonly isTopDown: boolean;
  readonly bits: number;
  readonly compression: number;
  readonly colours: number;
  readonly pixelsAt: number;
}

const strideOf = (width: number, bits: number): number => roundUp(width * bits, 32) / 8;

function readHeader(view: DataView): Header {
  const size = view.getUint32(FILE_HEADER, true);
  const pixelsAt = view.getUint32(10, true);
  if (size === OS2_HEADER) {
    const [width, height, , bits] = [18, 20, 22, 24].map((at) => view.getUint16(at, true));
    return {
      size,
      width,
      height,
      isTopDown: false,
      bits,
      compression: COMPRESSION.none,
      colours: 0,
      pixelsAt,
    };
  }
  if (size < INFO_HEADER || size > 124) throw damaged('BMP', `no header has ${size} bytes`);
  const [width, height, compression, colours] = [18, 22, 30, 46].map((at) => view.getInt32(at, true));
  return {
    size,
    width,
    height: Math.abs(height),
    isTopDown: height < 0,
    bits: view.getUint16(28, true),
    compression,
    colours,
    pixelsAt,
  };
}

/** The palette indices of a run-length image, in the file's row order. Pixels that it skips are 0. */
function expandRuns(view: DataView, { width, height, bits, pixelsAt }: Header): Uint8Array {
  const indices = new Uint8Array(width * height);
  let [x, y, at] = [0, 0, pixelsAt];
  const put = (byte: number, position: number): void => {
    if (x < width) indices[y * width + x] = bits === 8 ? byte : position % 2 ? byte & 15 : byte >> 4;
    x++;
  };
  while (y < height) {
    const [count, code] = [view.getUint8(at++), view.getUint8(at++)];
    if (count > 0) for (let position = 0; position < count; position++) put(code, position);
    else if (code === 0) [x, y] = [0, y + 1];
    else if (code === 1) break;
    else if (code === 2) [x, y] = [x + view.getUint8(at++), y + view.getUint8(at++)];
    else {
      for (let position = 0; position < code; position++)
        put(view.getUint8(at + ((position * bits) >> 3)), position);
      at += roundUp(code * bits, 16) / 8;
    }
  }
  return indices;
}

interface PixelReader {
  readonly channels: number;
  /** Writes the pixel at column `x` of the file's row `row` to `data`, from `at`. */
  read(x: number, row: number, data: Uint8Array, at: number): void;
}

function paletteReader(view: DataView, header: Header): PixelReader {
  const { size, width, bits, colours, pixelsAt, compression } = header;
  const entryBytes = size === OS2_HEADER ? 3 : 4;
  const count = Math.min(
    colours > 0 ? colours : 256,
    2 ** bits,
    Math.floor((pixelsAt - FILE_HEADER - size) / entryBytes),
  );
  const palette = Array.from({ length: count }, (_, index) =>
    [2, 1, 0].map((part) => view.getUint8(FILE_HEADER + size + index * entryBytes + part)),
  );
  const channels = palette.every(([red, green, blue]) => red === green && green === blue) ? 1 : 3;
  const runs = compression === COMPRESSION.none ? undefined : expandRuns(view, header);
  const stride = strideOf(width, bits);
  return {
    channels,
    read(x, row, data, at) {
      const index = runs
        ? runs[row * width + x]
        : (view.getUint8(pixelsAt + row * stride + ((x * bits) >> 3)) >> (8 - bits - ((x * bits) & 7))) &
          (2 ** bits - 1);
      if (index >= palette.length)
        throw damaged('BMP', `a pixel has colour ${index}, but the palette has ${palette.length}`);
      for (let channel = 0; channel < channels; channel++) data[at + channel] = palette[index][channel];
    },
  };
}

function maskReader(view: DataView, { size, width, bits, compression, pixelsAt }: Header): PixelReader {
  const stated = (count: number): number[] =>
    [0, 1, 2, 3].slice(0, count).map((index) => view.getUint32(FILE_HEADER + INFO_HEADER + 4 * index, true));
  const implied = bits === 16 ? [0x7c00, 0x3e0, 0x1f] : [0xff0000, 0xff00, 0xff];
  const masks =
    compression === COMPRESSION.none
      ? implied
      : stated(size >= 56 || compression === COMPRESSION.masksWithAlpha ? 4 : 3);
  const channels = masks[3] ? 4 : 3;
  const [stride, bytes] = [strideOf(width, bits), bits / 8];
  return {
    channels,
    read(x, row, data, at) {
      let pixel = 0;
      for (let byte = 0; byte < bytes; byte++)
        pixel |= view.getUint8(pixelsAt + row * stride + x * bytes + byte) << (8 * byte);
      for (let channel = 0; channel < channels; channel++)
        data[at + channel] = Math.round((((pixel & masks[channel]) >>> 0) * 255) / masks[channel]);
    },
  };
}

function decode(view: DataView): Raster {
  const header = readHeader(view);
  const { width, height, bits, compression, pixelsAt, isTopDown } = header;
  checkSize(width, height);
  const hasRuns =
    (compression === COMPRESSION.rle8 && bits === 8) || (compression === COMPRESSION.rle4 && bits === 4);
  const hasMasks =
    (compression === COMPRESSION.masks || compression === COMPRESSION.masksWithAlpha) &&
    (bits === 16 || bits === 32);
  if (
    !hasRuns &&
    !hasMasks &&
    !(compression === COMPRESSION.none && [1, 2, 4, 8, 16, 24, 32].includes(bits))
  ) {
    throw new VxError(
      'VX_ERROR_NOT_SUPPORTED',
      `A BMP of ${bits} bits with compression ${compression} cannot be read.`,
    );
  }
  // Two bytes of runs cover at most 255 pixels of a row, or skip 255 rows.
  const needed =
    pixelsAt +
    (hasRuns
      ? Math.ceil((width * height) / 65_536)
      : (height - 1) * strideOf(width, bits) + Math.ceil((width * bits) / 8));
  if (needed > view.byteLength)
    throw damaged('BMP', `${width}×${height} pixels need ${needed} bytes, but it has ${view.byteLength}`);
  const { channels, read } = bits <= 8 ? paletteReader(view, header) : maskReader(view, header);
  const data = new Uint8Array(width * height * channels);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) read(x, isTopDown ? y : height - 1 - y, data, (y * width + x) * channels);
  }
  return { width, height, channels, data };
}

export function decodeBmp(bytes: Uint8Array): Raster {
  try {
    return decode(new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
  } catch (error) {
    throw error instanceof RangeError ? damaged('BMP', 'it ends too soon') : error;
  }
}

/** Grey with a palette, colour in 24 bits, and colour with alpha in 32 with masks. */
export function encodeBmp({ width, height, channels, data }: Raster): Uint8Array {
  const size = channels === 4 ? 108 : INFO_HEADER;
  const pixelsAt = FILE_HEADER + size + (channels === 1 ? 1024 : 0);
  const stride = strideOf(width, channels * 8);
  const bytes = new Uint8Array(pixelsAt + stride * height);
  const view = new DataView(bytes.buffer);
  const words = (at: number, values: number[]): void => {
    for (const [index, value] of values.entries()) view.setUint32(at + 4 * index, value, true);
  };
  bytes.set([0x42, 0x4d]);
  words(2, [
    bytes.length,
    0,
    pixelsAt,
    size,
    width,
    height,
    1 | ((channels * 8) << 16),
    channels === 4 ? COMPRESSION.masks : COMPRESSION.none,
    stride * height,
  ]);
  const SRGB = 0x73524742;
  if (channels === 4) words(FILE_HEADER + INFO_HEADER, [0xff0000, 0xff00, 0xff, 0xff000000, SRGB]);
  if (channels === 1)
    words(
      FILE_HEADER + INFO_HEADER,
      Array.from({ length: 256 }, (_, grey) => grey * 0x010101),
    );
  const order = channels === 1 ? [0] : [2, 1, 0, 3];
  for (let y = 0; y < height; y++) {
    const row = pixelsAt + (height - 1 - y) * stride;
    for (let at = 0; at < width * channels; at += channels) {
      for (let channel = 0; channel < channels; channel++)
        bytes[row + at + channel] = data[y * width * channels + at + order[channel]];
    }
  }
  return bytes;
}
