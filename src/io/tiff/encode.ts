// Writes a little-endian TIFF 6.0 of one page, in strips that are compressed with Deflate.
import { range } from '../../base/checks.js';
import { bytesOf } from '../../data/element.js';
import { ELEMENTS } from '../../shape/element.js';
import { deflate } from '../deflate.js';
import { joinBytes, type Raster, type Samples, sampleFormat } from '../raster.js';
import { TAGS, type Tag } from './directory.js';
import { PHOTOMETRIC } from './photometric.js';

const STRIP_BYTES = 2 ** 18;
/** How many strips are compressed at once. */
const BATCH = 8;
const HEADER_BYTES = 8;
const ENTRY_BYTES = 12;
const [SHORT, LONG] = [3, 4];
const [DEFLATE, STRAIGHT_ALPHA] = [8, 2];
const SAMPLE_FORMATS: Record<string, number> = { U: 1, S: 2, F: 3 };

type Fields = Partial<Record<Tag, Uint16Array | Uint32Array>>;

/** Some rows. With `isPredicted`, each sample has the one to its left taken away. */
function strip(
  { width, channels, data }: Raster<Samples>,
  top: number,
  rows: number,
  isPredicted: boolean,
): Uint8Array {
  const length = width * channels;
  const samples = data.slice(top * length, (top + rows) * length);
  for (let start = 0; isPredicted && start < samples.length; start += length)
    for (let at = start + length - 1; at >= start + channels; at--) samples[at] -= samples[at - channels];
  return bytesOf(samples);
}

/** A directory that lies at `start`, followed by the values that do not fit its entries. */
function directoryOf(fields: Fields, start: number): Uint8Array[] {
  const entries = Object.entries(fields).sort(([a], [b]) => TAGS[a as Tag] - TAGS[b as Tag]);
  const table = new Uint8Array(2 + entries.length * ENTRY_BYTES + 4);
  const view = new DataView(table.buffer);
  const parts: Uint8Array[] = [table];
  let end = start + table.length;
  view.setUint16(0, entries.length, true);
  entries.forEach(([tag, values], index) => {
    const at = 2 + index * ENTRY_BYTES;
    view.setUint16(at, TAGS[tag as Tag], true);
    view.setUint16(at + 2, values instanceof Uint16Array ? SHORT : LONG, true);
    view.setUint32(at + 4, values.length, true);
    if (values.byteLength <= 4) table.set(bytesOf(values), at + 8);
    else {
      view.setUint32(at + 8, end, true);
      parts.push(bytesOf(values));
      end += values.byteLength;
    }
  });
  return parts;
}

export async function encodeTiff(raster: Raster<Samples>): Promise<Uint8Array> {
  const { width, height, channels } = raster;
  const type = sampleFormat(raster);
  const { bits } = ELEMENTS[type];
  const isPredicted = bits < 32;
  const rows = Math.min(height, Math.ceil(STRIP_BYTES / ((width * channels * bits) / 8)));
  const strips: Uint8Array[] = [];
  for (let top = 0; top < height; top += rows * BATCH) {
    const tops = range(BATCH)
      .map((index) => top + index * rows)
      .filter((row) => row < height);
    strips.push(...(await Promise.all(tops.map((row) => deflate(strip(raster, row, rows, isPredicted))))));
  }
  const offsets = [HEADER_BYTES];
  for (const [index, { length }] of strips.entries()) offsets.push(offsets[index] + length);
  const end = offsets.pop() as number;
  const padding = new Uint8Array(end % 2);
  const fields: Fields = {
    ImageWidth: Uint32Array.of(width),
    ImageLength: Uint32Array.of(height),
    BitsPerSample: new Uint16Array(channels).fill(bits),
    Compression: Uint16Array.of(DEFLATE),
    PhotometricInterpretation: Uint16Array.of(channels > 1 ? PHOTOMETRIC.rgb : PHOTOMETRIC.minIsBlack),
    StripOffsets: Uint32Array.from(offsets),
    SamplesPerPixel: Uint16Array.of(channels),
    RowsPerStrip: Uint32Array.of(rows),
    StripByteCounts: Uint32Array.from(strips, ({ length }) => length),
    PlanarConfiguration: Uint16Array.of(1),
    Predictor: Uint16Array.of(isPredicted ? 2 : 1),
    SampleFormat: new Uint16Array(channels).fill(SAMPLE_FORMATS[type[0]]),
    ...(channels === 4 && { ExtraSamples: Uint16Array.of(STRAIGHT_ALPHA) }),
  };
  const start = end + padding.length;
  const header = [new TextEncoder().encode('II*\0'), bytesOf(Uint32Array.of(start))];
  return joinBytes([...header, ...strips, padding, ...directoryOf(fields, start)]);
}
