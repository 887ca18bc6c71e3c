// The binary format of an export: its header, its checksum and the schema of its index.
import * as z from 'zod';
import { check, oneOf, wholeNumber } from '../../base/checks.js';
import { crc32 } from '../../base/crc32.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { graphFileSchema } from '../../graph/file/schema.js';
import { hintSchema } from '../../nodes/options.js';
import { checkDepth } from '../file/parse.js';
import { stateSchema } from './state.js';

// An export is the mark; then its version, its whole length, the CRC-32 of all that follows them and the length of
// its index, as little-endian U32; then the index as JSON; then the contents of the objects, in the index's order.

const MARK = new TextEncoder().encode('\x7fvxgraph');
const VERSION = 2;
const HEAD_BYTES = MARK.length + 16;

export const useSchema = oneOf(['contents', 'description', 'supplied']);

const indexSchema = z.strictObject({
  objects: graphFileSchema.shape.objects,
  /** The names that the objects really have, which need not differ, and may be empty. */
  names: z.record(z.string(), z.string()),
  /** Each is the name of an object, or a graph. */
  items: z.array(
    z.strictObject({
      use: useSchema,
      item: z.union([z.string(), graphFileSchema]),
      hint: hintSchema.optional(),
    }),
  ),
  /** Version 1 has none. That of a member is within its container's. */
  states: z.record(z.string(), stateSchema).optional(),
  /** For each object with contents, their length: one for each of its innermost members if it has some. */
  contents: z.array(z.tuple([z.string(), z.array(wholeNumber(0, LIMITS.objectBytes))])),
});

export type ExportIndex = z.infer<typeof indexSchema>;

export function refuse(problem: string): never {
  throw new VxError('VX_ERROR_INVALID_FORMAT', `The export ${problem}.`);
}

export function encodeExport(index: ExportIndex, contents: readonly Uint8Array[]): Uint8Array {
  const parts = [new TextEncoder().encode(JSON.stringify(index)), ...contents];
  const length = parts.reduce((sum, part) => sum + part.length, HEAD_BYTES);
  if (length > LIMITS.fileBytes)
    throw new VxError(
      'VX_ERROR_NO_RESOURCES',
      `The export would have ${length} bytes, but may have ${LIMITS.fileBytes}.`,
    );
  const bytes = new Uint8Array(length);
  bytes.set(MARK);
  let end = HEAD_BYTES;
  for (const part of parts) {
    bytes.set(part, end);
    end += part.length;
  }
  const head = new DataView(bytes.buffer, MARK.length);
  const words = [VERSION, length, crc32(bytes.subarray(HEAD_BYTES)), parts[0].length];
  for (const [position, word] of words.entries()) head.setUint32(4 * position, word, true);
  return bytes;
}

export function decodeExport(bytes: Uint8Array): { index: ExportIndex; contents: Uint8Array } {
  if (!(bytes instanceof Uint8Array))
    throw new VxError('VX_ERROR_INVALID_TYPE', 'An export must be a Uint8Array.');
  if (bytes.subarray(0, MARK.length).some((byte, position) => byte !== MARK[position]))
    refuse('is not one that vxgraph made');
  if (bytes.length < HEAD_BYTES) refuse(`is cut short, at ${bytes.length} bytes`);
  const head = new DataView(bytes.buffer, bytes.byteOffset + MARK.length);
  const [version, length, crc, indexBytes] = [0, 4, 8, 12].map((offset) => head.getUint32(offset, true));
  if (version < 1 || version > VERSION) refuse(`is of version ${version}, which needs a newer vxgraph`);
  if (length !== bytes.length)
    refuse(
      `${length > bytes.length ? 'is cut short: it ' : ''}has ${bytes.length} bytes, but should have ${length}`,
    );
  if (crc !== crc32(bytes.subarray(HEAD_BYTES)) || indexBytes > length - HEAD_BYTES)
    refuse('is damaged: its checksum is wrong');
  if (indexBytes > LIMITS.graphFileBytes) refuse(`has an index larger than ${LIMITS.graphFileBytes} bytes`);
  let json: unknown;
  try {
    json = JSON.parse(new TextDecoder().decode(bytes.subarray(HEAD_BYTES, HEAD_BYTES + indexBytes)));
  } catch {
    refuse('is damaged: its index is not JSON');
  }
  checkDepth(json, 1);
  const index = check(indexSchema, json, 'The index of the export', 'VX_ERROR_INVALID_FORMAT');
  const contents = bytes.subarray(HEAD_BYTES + indexBytes);
  const listed = index.contents.flatMap(([, lengths]) => lengths).reduce((sum, each) => sum + each, 0);
  if (listed !== contents.length) refuse(`lists ${listed} bytes of contents, but has ${contents.length}`);
  return { index, contents };
}
