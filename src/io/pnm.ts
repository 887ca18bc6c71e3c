// Netpbm's PBM, PGM and PPM, as text (P1 to P3) or binary (P4 to P6).
import { checkPage, checkSize, type DecodedRaster, damaged, type Raster } from './raster.js';

const [HASH, ZERO, NINE, RETURN, NEWLINE, P] = [...'#09\r\nP'].map((letter) => letter.charCodeAt(0));
const isSpace = (byte: number): boolean => byte === 32 || (byte >= 9 && byte <= 13);
const fault = (problem: string): Error => damaged('PBM, PGM or PPM', problem);

/** Decimal numbers between white space and comments. */
class Scanner {
  at = 0;

  constructor(readonly bytes: Uint8Array) {}

  skipBlanks(): void {
    const { bytes } = this;
    while (isSpace(bytes[this.at]) || bytes[this.at] === HASH) {
      if (bytes[this.at++] !== HASH) continue;
      while (this.at < bytes.length && bytes[this.at] !== NEWLINE && bytes[this.at] !== RETURN) this.at++;
    }
  }

  /** The digit of the magic number that comes next, or 0 if none does. */
  nextKind(): number {
    this.skipBlanks();
    const kind = this.bytes[this.at + 1] - ZERO;
    return this.bytes[this.at] === P && kind >= 1 && kind <= 6 ? kind : 0;
  }

  next(what: string, digits = Infinity): number {
    const { bytes } = this;
    this.skipBlanks();
    const start = this.at;
    let value = 0;
    while (bytes[this.at] >= ZERO && bytes[this.at] <= NINE && this.at - start < digits)
      value = value * 10 + bytes[this.at++] - ZERO;
    if (this.at > start) return value;
    throw fault(start < bytes.length ? `byte ${start} should begin ${what}` : `it ends before ${what}`);
  }
}

function readPage(scanner: Scanner): DecodedRaster {
  const { bytes } = scanner;
  const kind = scanner.nextKind();
  const [isText, isBilevel, channels] = [kind <= 3, kind % 3 === 1, kind % 3 === 0 ? 3 : 1];
  scanner.at += 2;
  const [width, height] = [scanner.next('the width'), scanner.next('the height')];
  const most = isBilevel ? 1 : scanner.next('the greatest value');
  checkSize(width, height);
  if (most < 1 || most > 65_535) throw fault(`its greatest value is ${most}, but must be from 1 to 65535`);
  const count = width * height * channels;
  const rowBytes =
    isBilevel && !isText
      ? Math.ceil(width / 8)
      : width * channels * (isBilevel || (!isText && most < 256) ? 1 : 2);
  const [needed, left] = [rowBytes * height, bytes.length - scanner.at];
  if (needed + (isText ? 0 : 1) > left)
    throw fault(`${width}×${height} pixels need ${needed} bytes or more, but ${left} are left`);
  // One byte of white space ends the header, or two if Windows wrote it and the length shows as much.
  const hasCrLf = bytes[scanner.at] === RETURN && bytes[scanner.at + 1] === NEWLINE && left >= needed + 2;
  const start = scanner.at + (hasCrLf ? 2 : 1);
  const sampleAt = (index: number): number => {
    if (isText) return scanner.next('a pixel', isBilevel ? 1 : Infinity);
    if (!isBilevel)
      return most < 256
        ? bytes[start + index]
        : (bytes[start + 2 * index] << 8) | bytes[start + 2 * index + 1];
    const x = index % width;
    return (bytes[start + Math.floor(index / width) * rowBytes + (x >> 3)] >> (7 - (x & 7))) & 1;
  };
  const data = most > 255 ? new Uint16Array(count) : new Uint8Array(count);
  for (let index = 0; index < count; index++) {
    const value = sampleAt(index);
    if (value > most) throw fault(`a pixel is ${value}, but the header allows ${most}`);
    // In a PBM, 1 is black.
    data[index] = isBilevel ? 255 * (1 - value) : value;
  }
  if (!isText) scanner.at = start + needed;
  scanner.skipBlanks();
  const hasSpareValues = isText && bytes[scanner.at] >= ZERO && bytes[scanner.at] <= NINE;
  const warnings = hasSpareValues
    ? [`It has more values than ${width}×${height} pixels need. The rest were left out.`]
    : [];
  return { width, height, channels, data, fullScale: isBilevel ? 255 : most, warnings };
}

/** A file may hold several images, one after another. They are its pages. */
export function decodePnm(bytes: Uint8Array, page: number): DecodedRaster {
  const scanner = new Scanner(bytes);
  for (let index = 0; ; index++) {
    const raster = readPage(scanner);
    const hasMore = scanner.nextKind() > 0;
    if (index === page) return hasMore ? { ...raster, pages: Infinity } : raster;
    if (!hasMore) checkPage(page, index + 1);
  }
}

/** Binary PGM for grey, and binary PPM for colour, without its alpha. */
export function encodePnm({ width, height, channels, data }: Raster): Uint8Array {
  const kept = Math.min(channels, 3);
  const size = data.BYTES_PER_ELEMENT;
  const header = new TextEncoder().encode(`P${kept === 1 ? 5 : 6}\n${width} ${height}\n${256 ** size - 1}\n`);
  const bytes = new Uint8Array(header.length + width * height * kept * size);
  bytes.set(header);
  for (let index = 0, at = header.length; index < data.length; index++) {
    if (index % channels >= kept) continue;
    if (size === 2) bytes[at++] = data[index] >> 8;
    bytes[at++] = data[index];
  }
  return bytes;
}
