// Gathers the samples of a TIFF page from its strips or tiles, as they are stored, with the bands interleaved.
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { yieldToEventLoop } from '../../base/platform.js';
import { damaged, type Samples, unsupported } from '../raster.js';
import { type Decompressor, UNCOMPRESSED } from './compression.js';
import type { Directory } from './directory.js';
import { arrayFor, rowReader, type SampleType } from './sample-types.js';

export interface Page {
  readonly directory: Directory;
  readonly width: number;
  readonly height: number;
  readonly bands: number;
  readonly type: SampleType;
  /** How many pixels across and down share their chroma. */
  readonly subsampling: readonly [number, number];
}

/** The grid of strips or tiles. A strip is a tile as wide as the image. */
interface Grid {
  readonly tileWidth: number;
  readonly tileHeight: number;
  readonly across: number;
  readonly down: number;
  /** One for each band if the bands are stored apart, and otherwise 1. */
  readonly planes: number;
}

/** How many bytes are decoded before the event loop gets a turn. */
const BYTES_PER_TURN = 2 ** 22;
const REVERSED_BITS = Uint8Array.from({ length: 256 }, (_, byte) =>
  [0, 1, 2, 3, 4, 5, 6, 7].reduce((reversed, bit) => (reversed << 1) | ((byte >> bit) & 1), 0),
);

function gridOf({ directory, width, height, bands }: Page): Grid {
  const tileWidth = directory.get('TileWidth', width);
  const tileHeight = directory.get(
    'TileLength',
    Math.min(directory.get('RowsPerStrip', height) || height, height),
  );
  if (Math.min(tileWidth, tileHeight) < 1 || Math.max(tileWidth, tileHeight) > LIMITS.imageSide + 1)
    throw damaged('TIFF', `its tiles are ${tileWidth}×${tileHeight}`);
  return {
    tileWidth,
    tileHeight,
    across: Math.ceil(width / tileWidth),
    down: Math.ceil(height / tileHeight),
    planes: directory.get('PlanarConfiguration', 1) === 2 ? bands : 1,
  };
}

/** Where each of `count` tiles lies in the file, as [start, end). A sparse file's blank tile has an empty range. */
function locateTiles(fileLength: number, directory: Directory, count: number): [number, number][] {
  const hasTiles = directory.has('TileOffsets');
  const offsets = directory.list(hasTiles ? 'TileOffsets' : 'StripOffsets', count);
  const lengths = directory.list(hasTiles ? 'TileByteCounts' : 'StripByteCounts', count);
  if (offsets.length < count)
    throw damaged('TIFF', `its size needs ${count} strips or tiles, but it lists ${offsets.length}`);
  // Some writers leave out the lengths, or give a wrong one for a lone uncompressed strip.
  const isLone = count === 1 && directory.get('Compression', UNCOMPRESSED) === UNCOMPRESSED;
  return offsets.map((offset, index) => {
    if (offset >= fileLength) throw damaged('TIFF', 'it ends too soon');
    if (offset === 0 && lengths[index] === 0) return [0, 0];
    if (offset === 0) throw damaged('TIFF', `strip or tile ${index} has no offset`);
    return [offset, Math.min(offset + ((!isLone && lengths[index]) || fileLength), fileLength)];
  });
}

/** A stored row of subsampled YCbCr is a run of units: the luma of a block of pixels, then their Cb and Cr. */
function expandUnits(
  units: ArrayLike<number>,
  [across, down]: Page['subsampling'],
  line: number,
  width: number,
): number[] {
  const unitLength = across * down + 2;
  const pixels: number[] = [];
  for (let x = 0; x < width; x++) {
    const unit = Math.floor(x / across) * unitLength;
    pixels.push(
      units[unit + line * across + (x % across)],
      units[unit + unitLength - 2],
      units[unit + unitLength - 1],
    );
  }
  return pixels;
}

function checkByteCount(bytes: number): void {
  if (bytes <= LIMITS.objectBytes) return;
  throw new VxError(
    'VX_ERROR_NO_RESOURCES',
    `Its samples take ${bytes} bytes, but may take ${LIMITS.objectBytes} at most.`,
  );
}

export async function readSamples(
  file: Uint8Array,
  page: Page,
  decompressor: Decompressor,
): Promise<Samples> {
  const { directory, width, height, bands, type, subsampling } = page;
  const { tileWidth, tileHeight, across, down, planes } = gridOf(page);
  const [unitWidth, unitHeight] = subsampling;
  const isSubsampled = unitWidth * unitHeight > 1;
  if (isSubsampled && (planes > 1 || bands !== 3))
    throw unsupported('It has subsampled YCbCr in separate planes or with extra bands', 'Save it as RGB.');
  const stride = bands / planes;
  const rowSamples = isSubsampled
    ? Math.ceil(tileWidth / unitWidth) * (unitWidth * unitHeight + 2)
    : tileWidth * stride;
  const rowBytes = Math.ceil((rowSamples * type.bits) / 8);
  const bytesFor = (rows: number): number => Math.ceil(rows / unitHeight) * rowBytes;
  const tiles = locateTiles(file.length, directory, across * down * planes).map(([start, end], index) => {
    const [left, top] = [(index % across) * tileWidth, (Math.floor(index / across) % down) * tileHeight];
    const rows = Math.min(tileHeight, height - top);
    if (end > start && (end - start) * decompressor.greatestRatio < bytesFor(rows))
      throw damaged('TIFF', `it is too short for ${width}×${height} pixels`);
    return { start, end, left, top, rows, plane: Math.floor(index / (across * down)) };
  });
  const array = arrayFor(type);
  checkByteCount(Math.max(width * height * bands * array.BYTES_PER_ELEMENT, bytesFor(tileHeight)));
  const readRow = rowReader(directory, type, rowSamples, stride);
  const isReversed = directory.get('FillOrder', 1) === 2;
  const samples = new array(width * height * bands);
  let work = 0;
  for (const { start, end, left, top, rows, plane } of tiles) {
    if (start === end) continue;
    const stored = file.subarray(start, end);
    const input = isReversed ? stored.map((byte) => REVERSED_BITS[byte]) : stored;
    const bytes = await decompressor.decompress(input, bytesFor(tileHeight));
    if (bytes.length < bytesFor(rows)) throw damaged('TIFF', `the pixels from row ${top} on end too soon`);
    const columns = Math.min(tileWidth, width - left);
    let row: ArrayLike<number> = [];
    for (let y = 0; y < rows; y++) {
      if (y % unitHeight === 0) row = readRow(bytes.subarray(bytesFor(y), bytesFor(y) + rowBytes));
      const values = isSubsampled ? expandUnits(row, subsampling, y % unitHeight, columns) : row;
      const first = ((top + y) * width + left) * bands + plane;
      if (planes === 1 && columns === tileWidth) samples.set(values, first);
      else
        for (let index = 0; index < columns * stride; index++)
          samples[first + index * planes] = values[index];
      work += rowBytes;
      if (work < BYTES_PER_TURN) continue;
      work = 0;
      await yieldToEventLoop();
    }
  }
  return samples;
}
