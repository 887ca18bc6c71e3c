// Writes a PNG in a browser, whose canvas has neither grey nor 16 bits.
import { crc32 } from '../../base/crc32.js';
import { deflate } from '../deflate.js';
import { joinBytes, type Raster } from '../raster.js';
import { COLOUR_TYPES, PAETH, predict, SIGNATURE, viewOf } from './chunks.js';

function chunk(name: string, data: Uint8Array): Uint8Array {
  const bytes = joinBytes([new Uint8Array(4), new TextEncoder().encode(name), data, new Uint8Array(4)]);
  const end = bytes.length - 4;
  viewOf(bytes).setUint32(0, data.length);
  viewOf(bytes).setUint32(end, crc32(bytes.subarray(4, end)));
  return bytes;
}

function bigEndian(data: Raster['data']): Uint8Array {
  if (data instanceof Uint8Array) return data;
  const bytes = new Uint8Array(2 * data.length);
  const view = viewOf(bytes);
  for (let at = 0; at < data.length; at++) view.setUint16(2 * at, data[at]);
  return bytes;
}

export async function encodePng({ width, height, channels, data }: Raster): Promise<Uint8Array> {
  const bytes = bigEndian(data);
  const step = channels * data.BYTES_PER_ELEMENT;
  const length = width * step;
  const filtered = new Uint8Array((1 + length) * height);
  for (let y = 0, from = 0, to = 0; y < height; y++) {
    filtered[to++] = PAETH;
    for (let x = 0; x < length; x++, from++) {
      const left = x < step ? 0 : bytes[from - step];
      const above = y < 1 ? 0 : bytes[from - length];
      const corner = x < step || y < 1 ? 0 : bytes[from - length - step];
      filtered[to++] = bytes[from] - predict(PAETH, left, above, corner);
    }
  }
  const header = new Uint8Array(13);
  viewOf(header).setUint32(0, width);
  viewOf(header).setUint32(4, height);
  header.set([8 * data.BYTES_PER_ELEMENT, COLOUR_TYPES[channels - 1]], 8);
  return joinBytes([
    Uint8Array.from(SIGNATURE),
    chunk('IHDR', header),
    chunk('IDAT', await deflate(filtered)),
    chunk('IEND', new Uint8Array()),
  ]);
}
