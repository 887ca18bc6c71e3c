import { checkSize, damaged, type Raster } from './raster.js';

const [HASH, ZERO, NINE, RETURN, NEWLINE] = [...'#09\r\n'].map((letter) => letter.charCodeAt(0));
const isSpace = (byte: number): boolean => byte === 32 || (byte >= 9 && byte <= 13);
const fault = (problem: string): Error => damaged('PGM or PPM', problem);

/** Decimal numbers between white space and comments. */
class Numbers {
  at = 2;

  constructor(readonly bytes: Uint8Array) {}

  next(what: string): number {
    const { bytes } = this;
    while (isSpace(bytes[this.at]) || bytes[this.at] === HASH) {
      if (bytes[this.at++] !== HASH) continue;
      while (this.at < bytes.length && bytes[this.at] !== NEWLINE && bytes[this.at] !== RETURN) this.at++;
    }
    const start = this.at;
    let value = 0;
    while (bytes[this.at] >= ZERO && bytes[this.at] <= NINE) value = value * 10 + bytes[this.at++] - ZERO;
    if (this.at > start) return value;
    throw fault(start < bytes.length ? `byte ${start} should begin ${what}` : `it ends before ${what}`);
  }
}

/** PGM and PPM, as text (P2, P3) or binary (P5, P6). Values are stretched to the whole of 8 or 16 bits. */
export function decodePnm(bytes: Uint8Array): Raster {
  const kind = bytes[1] - ZERO;
  const numbers = new Numbers(bytes);
  const [width, height, most] = ['the width', 'the height', 'the greatest value'].map((what) =>
    numbers.next(what),
  );
  checkSize(width, height);
  if (most < 1 || most > 65_535) throw fault(`its greatest value is ${most}, but must be from 1 to 65535`);
  const channels = kind % 3 === 0 ? 3 : 1;
  const count = width * height * channels;
  const isText = kind < 5;
  const size = isText || most > 255 ? 2 : 1;
  const left = bytes.length - numbers.at;
  if (count * size + (isText ? 0 : 1) > left)
    throw fault(`${width}×${height} pixels need ${count * size} bytes or more, but ${left} are left`);
  // One byte of white space ends the header, or two if Windows wrote it and the length shows as much.
  const hasCrLf =
    bytes[numbers.at] === RETURN && bytes[numbers.at + 1] === NEWLINE && left >= count * size + 2;
  const start = numbers.at + (hasCrLf ? 2 : 1);
  const data = most > 255 ? new Uint16Array(count) : new Uint8Array(count);
  const scale = (most > 255 ? 65_535 : 255) / most;
  for (let index = 0; index < count; index++) {
    const at = start + index * size;
    const value = isText
      ? numbers.next('a pixel')
      : size === 1
        ? bytes[at]
        : (bytes[at] << 8) | bytes[at + 1];
    if (value > most) throw fault(`a pixel is ${value}, but the header allows ${most}`);
    data[index] = value * scale + 0.5;
  }
  return { width, height, channels, data };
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
