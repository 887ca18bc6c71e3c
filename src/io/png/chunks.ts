// The structure of a PNG: its chunks, its colour types, and the filters of its rows.

export const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];

/** The colour type for each number of channels, from one to four. */
export const COLOUR_TYPES = [0, 4, 2, 6];

export const viewOf = ({ buffer, byteOffset, length }: Uint8Array): DataView =>
  new DataView(buffer, byteOffset, length);

/** The name and the data of each whole chunk. */
export function* chunksOf(bytes: Uint8Array): Generator<[name: string, data: Uint8Array]> {
  const view = viewOf(bytes);
  for (let at = SIGNATURE.length; at + 12 <= bytes.length; at += 12 + view.getUint32(at)) {
    const end = at + 8 + view.getUint32(at);
    if (end <= bytes.length)
      yield [String.fromCharCode(...bytes.subarray(at + 4, at + 8)), bytes.subarray(at + 8, end)];
  }
}

/** An animated PNG counts its frames in an acTL chunk before its pixels. */
export function pngFrames(bytes: Uint8Array): number {
  for (const [name, data] of chunksOf(bytes)) {
    if (name === 'acTL' && data.length >= 4) return viewOf(data).getUint32(0);
    if (name === 'IDAT') break;
  }
  return 1;
}

export const PAETH = 4;

/** What a row's filter predicts for a byte from the bytes of the pixels to its left, above it, and above that. */
export function predict(filter: number, left: number, above: number, corner: number): number {
  if (filter < PAETH) return filter === 3 ? (left + above) >> 1 : filter === 2 ? above : filter * left;
  const toLeft = Math.abs(above - corner);
  const toAbove = Math.abs(left - corner);
  const toCorner = Math.abs(left + above - 2 * corner);
  return toLeft <= toAbove && toLeft <= toCorner ? left : toAbove <= toCorner ? above : corner;
}
