// Reads a PNG of 16 bits in a browser, whose own decoder gives only 8.
import { messageOf } from '../../base/error.js';
import { inflate } from '../deflate.js';
import { checkSize, type DecodedRaster, damaged, joinBytes, upright } from '../raster.js';
import { readDirectories } from '../tiff/directory.js';
import { COLOUR_TYPES, chunksOf, PAETH, predict, viewOf } from './chunks.js';

/** The first column and row of each pass of Adam7 interlacing, and its steps. */
const ADAM7 = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];
/** The most that Deflate can shrink anything by. */
const GREATEST_RATIO = 1032;
const OPAQUE = 65_535;

/** Undoes the filter of `row` in place. `step` is the bytes of a pixel. */
function unfilter(filter: number, row: Uint8Array, above: Uint8Array, step: number): void {
  if (filter > PAETH) throw damaged('PNG', `a row has the filter ${filter}`);
  for (let at = 0; at < row.length; at++)
    row[at] += predict(filter, at < step ? 0 : row[at - step], above[at], at < step ? 0 : above[at - step]);
}

/** A damaged Exif chunk is passed over, as browsers do. */
function orientationOf(exif: Uint8Array | undefined): number {
  try {
    return exif ? readDirectories(exif).directories[0].get('Orientation', 1) : 1;
  } catch {
    return 1;
  }
}

/** It gives four channels, as the browser does for every other PNG. */
export async function decodeDeepPng(bytes: Uint8Array): Promise<DecodedRaster> {
  const chunks = [...chunksOf(bytes)];
  const named = (name: string): Uint8Array[] => chunks.flatMap(([own, data]) => (own === name ? [data] : []));
  const [header] = named('IHDR');
  const channels = COLOUR_TYPES.indexOf(header?.[9]) + 1;
  if (header?.length !== 13 || channels === 0) throw damaged('PNG', 'it has no valid header');
  const [width, height] = [viewOf(header).getUint32(0), viewOf(header).getUint32(4)];
  checkSize(width, height);
  const step = 2 * channels;
  const passes = (header[12] ? ADAM7 : [[0, 0, 1, 1]])
    .filter(([left]) => left < width)
    .map(([left, top, across, down]) => ({
      left,
      top,
      across,
      down,
      length: Math.ceil((width - left) / across) * step,
    }));
  const needed = passes.reduce(
    (sum, { top, down, length }) => sum + Math.ceil((height - top) / down) * (1 + length),
    0,
  );
  const packed = joinBytes(named('IDAT'));
  const tooShort = damaged('PNG', 'it ends too soon');
  if (packed.length * GREATEST_RATIO < needed) throw tooShort;
  const rows = await inflate(packed, needed).catch((error) => {
    throw damaged('PNG', `its Deflate stream is invalid (${messageOf(error)})`);
  });
  if (rows.length < needed) throw tooShort;

  const [key] = named('tRNS');
  const isKeyed = (at: number): boolean =>
    key?.length === step && key.every((byte, index) => byte === rows[at + index]);
  const view = viewOf(rows);
  const data = new Uint16Array(width * height * 4);
  let at = 0;
  for (const { left, top, across, down, length } of passes) {
    let above: Uint8Array = new Uint8Array(length);
    for (let y = top; y < height; y += down) {
      const filter = rows[at++];
      const row = rows.subarray(at, at + length);
      unfilter(filter, row, above, step);
      above = row;
      for (let x = left; x < width; x += across, at += step) {
        const to = 4 * (y * width + x);
        for (let colour = 0; colour < 3; colour++)
          data[to + colour] = view.getUint16(channels < 3 ? at : at + 2 * colour);
        data[to + 3] = channels % 2 === 0 ? view.getUint16(at + step - 2) : isKeyed(at) ? 0 : OPAQUE;
      }
    }
  }
  return upright({ width, height, channels: 4, data }, orientationOf(named('eXIf')[0]));
}
