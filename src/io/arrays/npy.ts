// Reads and writes NumPy's `.npy` files.
import { roundUp, show } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { bytesOf } from '../../data/element.js';
import {
  Cursor,
  claimedBytes,
  concatenate,
  findType,
  malformed,
  STORED_TYPES,
  type StoredArray,
} from './stored.js';

// NumPy's last index varies fastest, so a tensor's dims are the array's shape backwards.

const MAGIC = Uint8Array.from('\x93NUMPY', (letter) => letter.charCodeAt(0));
/** NumPy's own limit. A header is about a hundred bytes. */
const MOST_HEADER_BYTES = 10_000;
const ALIGNMENT = 64;

export const isNpy = (file: Uint8Array): boolean => MAGIC.every((byte, at) => file[at] === byte);

/** The header is a Python dictionary, which is matched as text and never evaluated. */
function readHeader(cursor: Cursor): { descr: string; isFortran: boolean; shape: bigint[] } {
  const version = cursor.take(MAGIC.length + 2, 'the header')[MAGIC.length];
  if (version < 1 || version > 3) throw malformed(`It has version ${version}, but only 1 to 3 can be read.`);
  const length =
    version === 1
      ? cursor.fields(2, 'the header').getUint16(0, true)
      : cursor.fields(4, 'the header').getUint32(0, true);
  if (length > MOST_HEADER_BYTES)
    throw malformed(`Its header claims ${length} bytes, but may have ${MOST_HEADER_BYTES} at most.`);
  const text = String.fromCharCode(...cursor.take(length, 'the header'));
  const field = (name: string, pattern: string): string => {
    const match = new RegExp(`['"]${name}['"]\\s*:\\s*${pattern}`).exec(text);
    if (match) return match[1];
    throw malformed(`Its header has no plain '${name}'. It must hold an array of numbers, not of records.`);
  };
  // Python 2 wrote an L after long integers.
  const sides = field('shape', '\\(((?:\\s*\\d+L?\\s*,)*(?:\\s*\\d+L?)?)\\s*\\)').match(/\d+/g) ?? [];
  return {
    descr: field('descr', `['"]([^'"]*)['"]`),
    isFortran: field('fortran_order', '(True|False)') === 'True',
    shape: sides.map(BigInt),
  };
}

function swapBytes(bytes: Uint8Array, size: number): Uint8Array {
  return new Uint8Array(bytes.length).map((_, at) => bytes[at + size - 1 - 2 * (at % size)]);
}

/** Reorders elements whose last dimension varies fastest, so that the first does. */
function reverseAxes(bytes: Uint8Array, dims: readonly number[], size: number): Uint8Array {
  const result = new Uint8Array(bytes.length);
  for (let index = 0; index * size < bytes.length; index++) {
    let [source, rest] = [0, index];
    for (const side of dims) {
      source = source * side + (rest % side);
      rest = Math.floor(rest / side);
    }
    for (let byte = 0; byte < size; byte++) result[index * size + byte] = bytes[source * size + byte];
  }
  return result;
}

export function parseNpy(file: Uint8Array): StoredArray {
  if (!isNpy(file)) {
    const isZip = file[0] === 0x50 && file[1] === 0x4b;
    throw malformed(
      isZip ? 'It is an .npz archive. Unzip it first.' : 'It does not start as an .npy file does.',
    );
  }
  const cursor = new Cursor(file);
  const { descr, isFortran, shape } = readHeader(cursor);
  const type = findType(({ letter, bytes }) => descr.replace(/^[<>|=]/, '') === `${letter}${bytes}`);
  if (!type) {
    const message = `It holds ${show(descr)}, which no tensor does. Convert it first, as with astype('float32').`;
    throw new VxError('VX_ERROR_INVALID_TYPE', message);
  }
  const { bytes: size, letter } = STORED_TYPES[type];
  const dims = shape.length > 0 ? shape.map(Number).reverse() : [1];
  let bytes = cursor.take(claimedBytes(type, shape), 'the data');
  if (descr.startsWith('>')) bytes = swapBytes(bytes, letter === 'c' ? size / 2 : size);
  if (isFortran)
    bytes = reverseAxes(
      bytes,
      dims.filter((side) => side > 1),
      size,
    );
  return { type, dims, bytes };
}

export function formatNpy({ type, dims, bytes }: StoredArray): Uint8Array {
  const { bytes: size, letter } = STORED_TYPES[type];
  const shape = dims.length === 1 ? `${dims[0]},` : dims.toReversed().join(', ');
  const text = `{'descr': '${size === 1 ? '|' : '<'}${letter}${size}', 'fortran_order': False, 'shape': (${shape}), }`;
  const start = MAGIC.length + 4;
  const length = roundUp(start + text.length + 1, ALIGNMENT) - start;
  const header = new TextEncoder().encode(`${text.padEnd(length - 1)}\n`);
  return concatenate(MAGIC, Uint8Array.of(1, 0), bytesOf(Uint16Array.of(length)), header, bytes);
}
