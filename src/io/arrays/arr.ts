// Reads and writes ArrayFire's `.arr` files.
import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { bytesOf } from '../../data/element.js';
import { isNpy } from './npy.js';
import {
  Cursor,
  claimedBytes,
  concatenate,
  findType,
  malformed,
  STORED_TYPES,
  type StoredArray,
} from './stored.js';

// ArrayFire's files: a version and a count, and for each array a key, a length, a type, four dimensions and the data.

const VERSION = 1;
const FILE_HEADER_BYTES = 5;
/** The type and the dimensions. */
const SHAPE_BYTES = 33;

export interface Entry extends StoredArray {
  /** In UTF-8. */
  readonly key: Uint8Array;
}

function readEntry(cursor: Cursor, what: string): Entry {
  const key = cursor.take(cursor.fields(4, what).getInt32(0, true), `the key of ${what}`);
  const length = cursor.fields(8, what).getBigInt64(0, true);
  const shape = cursor.fields(SHAPE_BYTES, what);
  const type = findType(({ code }) => code === shape.getUint8(0));
  if (!type) throw malformed(`It is damaged: ${what} has the unknown type ${shape.getUint8(0)}.`);
  const dims = range(4).map((axis) => shape.getBigInt64(1 + 8 * axis, true));
  const claimed = claimedBytes(type, dims);
  if (dims.some((side) => side < 0) || claimed + BigInt(SHAPE_BYTES) !== length)
    throw malformed(
      `It is damaged: ${what} is ${dims.join('×')} ${type}, but its record has ${length} bytes.`,
    );
  const rank =
    1 +
    Math.max(
      0,
      dims.findLastIndex((side) => side !== 1n),
    );
  return {
    key,
    type,
    dims: dims.slice(0, rank).map(Number),
    bytes: cursor.take(claimed, `the data of ${what}`),
  };
}

/** Every array of a file. All of it is checked, so that damage is found whichever array is wanted. */
export function parseArr(file: Uint8Array): Entry[] {
  if (isNpy(file)) throw malformed("It is NumPy's .npy, not ArrayFire's .arr. Use readNpy.");
  const cursor = new Cursor(file);
  const header = cursor.fields(FILE_HEADER_BYTES, 'the header');
  if (header.getUint8(0) !== VERSION)
    throw malformed(
      `It starts with ${header.getUint8(0)}, but an array file starts with its version, ${VERSION}.`,
    );
  const count = header.getInt32(1, true);
  if (count < 0) throw malformed(`It is damaged: it claims ${count} arrays.`);
  const entries: Entry[] = [];
  while (entries.length < count) entries.push(readEntry(cursor, `array ${entries.length}`));
  if (cursor.left > 0) throw malformed(`It is damaged: ${cursor.left} bytes follow its last array.`);
  return entries;
}

/** `file`, which may be empty, with one more array, and the index of that array. */
export function appendArr(file: Uint8Array, entry: Entry): { file: Uint8Array; index: number } {
  const { key, type, dims, bytes } = entry;
  if (dims.slice(4).some((side) => side > 1)) {
    const message = `It is ${dims.join('×')}, but an array file holds four dimensions at most. Use saveNpy.`;
    throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
  }
  const index = file.length === 0 ? 0 : parseArr(file).length;
  return {
    index,
    file: concatenate(
      Uint8Array.of(VERSION),
      bytesOf(Int32Array.of(index + 1)),
      file.subarray(FILE_HEADER_BYTES),
      bytesOf(Int32Array.of(key.length)),
      key,
      bytesOf(BigInt64Array.of(BigInt(SHAPE_BYTES + bytes.length))),
      Uint8Array.of(STORED_TYPES[type].code),
      bytesOf(BigInt64Array.from(range(4), (axis) => BigInt(dims[axis] ?? 1))),
      bytes,
    ),
  };
}
