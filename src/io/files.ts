// Reads bytes from paths, URLs and blobs, and writes files atomically.
import { show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { importInNode, isNode } from '../base/platform.js';
import { bytesOf } from '../data/element.js';

/** A file to read: its path or URL, its bytes, or a blob. */
export type ByteSource = string | URL | ArrayBuffer | ArrayBufferView | Blob;

const loadFileSystem = (): Promise<typeof import('node:fs/promises')> => importInNode('node:fs/promises');

async function fetchBytes(address: string | URL, limit: number): Promise<Uint8Array> {
  const response = await fetch(address);
  if (!response.ok) throw new VxError('VX_FAILURE', `The server answered ${response.status}.`);
  checkLength(Number(response.headers.get('content-length')), limit);
  return blobBytes(await response.blob(), limit);
}

function checkLength(length: number, limit: number): void {
  if (length > limit)
    throw new VxError('VX_ERROR_NO_RESOURCES', `It has ${length} bytes, but may have ${limit} at most.`);
}

async function blobBytes(blob: Blob, limit: number): Promise<Uint8Array> {
  checkLength(blob.size, limit);
  return new Uint8Array(await blob.arrayBuffer());
}

/** The bytes of a file (in a browser, of an address), which is refused unread if it has more than `limit`. */
export async function readBytes(path: string | URL, limit: number): Promise<Uint8Array> {
  if (!isNode) return fetchBytes(path, limit);
  const { readFile, stat } = await loadFileSystem();
  const status = await stat(path);
  if (!status.isFile() && !status.isFIFO())
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', 'It is a folder or a device, not a file.');
  checkLength(status.size, limit);
  return readFile(path);
}

const isPath = (source: unknown): source is string | URL =>
  typeof source === 'string' || source instanceof URL;

/** What a message calls `source`. */
export const nameOf = (source: unknown, otherwise: string): string =>
  isPath(source) ? `'${source}'` : source instanceof File ? `${otherwise} '${source.name}'` : otherwise;

export async function bytesFrom(source: ByteSource, limit: number = LIMITS.fileBytes): Promise<Uint8Array> {
  if (isPath(source)) return readBytes(source, limit);
  if (source instanceof Blob) return blobBytes(source, limit);
  if (ArrayBuffer.isView(source)) return bytesOf(source);
  if (source instanceof ArrayBuffer) return new Uint8Array(source);
  throw new VxError('VX_ERROR_INVALID_TYPE', `It must be a path, bytes or a blob, not ${show(source)}.`);
}

/** The absolute path of a file that is to be written. */
export async function toPath(location: string | URL): Promise<string> {
  if (!isPath(location))
    throw new VxError('VX_ERROR_INVALID_TYPE', `It needs a path, not ${show(location)}.`);
  if (location instanceof URL)
    return (await importInNode<typeof import('node:url')>('node:url')).fileURLToPath(location);
  return (await importInNode<typeof import('node:path')>('node:path')).resolve(location);
}

const DRAFT = /^\.(.*)\.vxgraph-[\da-f-]{36}\.tmp$/s;

/** As much of a file's name as fits in the name of its draft, the temporary file that is renamed to it. */
export const draftStem = (name: string): string => [...name].slice(0, 48).join('');

/** The stem of the file that `name` is a draft of, if it is one. A process that is killed leaves its drafts behind. */
export const stemOfDraft = (name: string): string | undefined => DRAFT.exec(name)?.[1];

/** Writes beside the file and then renames, so that a failure leaves the old file whole. Missing folders are made. */
export async function writeWhole(path: string, bytes: Uint8Array | AsyncIterable<Uint8Array>): Promise<void> {
  const fs = await loadFileSystem();
  const { basename, dirname, join } = await importInNode<typeof import('node:path')>('node:path');
  // A link is written through, and the file keeps its permissions.
  const target = await fs.realpath(path).catch(() => path);
  const existing = await fs.stat(target).catch(() => undefined);
  if (existing && !existing.isFile())
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', 'Something other than a file has that name.');
  await fs.mkdir(dirname(target), { recursive: true });
  const draft = join(dirname(target), `.${draftStem(basename(target))}.vxgraph-${crypto.randomUUID()}.tmp`);
  try {
    await fs.writeFile(draft, bytes, { flag: 'wx', mode: existing?.mode });
    await fs.rename(draft, target);
  } catch (error) {
    await fs.rm(draft, { force: true });
    throw error;
  }
}
