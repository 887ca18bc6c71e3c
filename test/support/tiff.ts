// A plain TIFF writer for tests, which shares nothing with the reader.
import { deflateSync } from 'node:zlib';

/** Samples as the bytes of one row: whole words in the file's byte order, and other depths packed from the high bit. */
function packRow(values, { bits, sampleFormat, bigEndian }) {
  const digits = values.map((value) => {
    const view = new DataView(new ArrayBuffer(8));
    if (sampleFormat === 3) view[`setFloat${bits}`](8 - bits / 8, value);
    else view.setBigInt64(0, BigInt(value));
    const binary = view.getBigUint64(0).toString(2).padStart(64, '0').slice(-bits);
    return bits % 8 || bigEndian ? binary : binary.match(/.{8}/g).reverse().join('');
  });
  return digits
    .join('')
    .match(/.{1,8}/g)
    .map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2));
}

function chunksOf(page) {
  const { width, height, bands, data, planar, tile, rowsPerStrip, deflate, predictor } = page;
  const [chunkWidth, chunkHeight] = tile ? [tile, tile] : [width, rowsPerStrip];
  const stride = planar ? 1 : bands;
  const chunks = [];
  for (let plane = 0; plane < bands / stride; plane++) {
    for (let top = 0; top < height; top += chunkHeight) {
      for (let left = 0; left < width; left += chunkWidth) {
        const rows = Array.from({ length: tile || Math.min(chunkHeight, height - top) }, (_, y) => {
          const row = Array.from({ length: chunkWidth * stride }, (_, at) => {
            const x = left + Math.floor(at / stride);
            return data[((top + y) * width + x) * bands + plane + (at % stride)] ?? 0;
          });
          return packRow(predictor ? row.map((value, at) => value - (row[at - stride] ?? 0)) : row, page);
        });
        chunks.push((deflate ? deflateSync : Buffer.from)(Uint8Array.from(rows.flat())));
      }
    }
  }
  return chunks;
}

/** One row of 8-bit grey, unless `options` say otherwise. `fields` adds to or replaces the fields, by tag. */
export function tiff(options) {
  const { data, bands = 1, height = 1, width = data.length / bands / height } = options;
  const page = {
    bits: 8,
    sampleFormat: 1,
    photometric: 1,
    rowsPerStrip: height,
    ...options,
    bands,
    width,
    height,
  };
  const chunks = page.chunks ?? chunksOf(page);
  const word = page.bigTiff ? 8 : 4;
  const number = (value, size) => packRow([value], { ...page, bits: 8 * size, sampleFormat: 1 });
  const body = [];
  const append = (bytes) => 2 * word + body.push(...bytes) - bytes.length;
  const [offsets, lengths] = [chunks.map(append), chunks.map((chunk) => chunk.length)];
  const fields = Object.entries({
    256: [width],
    257: [height],
    258: Array(bands).fill(page.bits),
    259: [page.deflate ? 8 : 1],
    262: [page.photometric],
    277: [bands],
    284: [page.planar ? 2 : 1],
    317: [page.predictor ? 2 : 1],
    339: Array(bands).fill(page.sampleFormat),
    ...(page.tile
      ? { 322: [page.tile], 323: [page.tile], 324: offsets, 325: lengths }
      : { 273: offsets, 278: [page.rowsPerStrip], 279: lengths }),
    ...page.fields,
  });
  const entries = fields.flatMap(([tag, values]) => {
    const bytes = values.flatMap((value) => number(value, 4));
    const content =
      bytes.length > word ? number(append(bytes), word) : [...bytes, ...Array(word - bytes.length).fill(0)];
    return [...number(Number(tag), 2), ...number(4, 2), ...number(values.length, word), ...content];
  });
  const first = append([
    ...number(fields.length, page.bigTiff ? 8 : 2),
    ...entries,
    ...number(page.next ?? 0, word),
  ]);
  const version = (page.bigTiff ? [43, 8, 0] : [42]).flatMap((value) => number(value, 2));
  return Buffer.from([
    ...Buffer.from(page.bigEndian ? 'MM' : 'II'),
    ...version,
    ...number(first, word),
    ...body,
  ]);
}
