import { VxError } from '../context/error.js';
import { importInNode } from '../context/platform.js';

const loadFileSystem = (): Promise<typeof import('node:fs/promises')> => importInNode('node:fs/promises');

/** The bytes of a file, which is refused unread if it has more than `limit`. */
export async function readBytes(path: string | URL, limit: number): Promise<Uint8Array> {
  const { readFile, stat } = await loadFileSystem();
  const status = await stat(path);
  if (status.isDirectory()) throw new VxError('VX_ERROR_INVALID_PARAMETERS', 'It is a folder, not a file.');
  if (status.size > limit)
    throw new VxError('VX_ERROR_NO_RESOURCES', `It has ${status.size} bytes, but may have ${limit} at most.`);
  return readFile(path);
}

/** Writes beside the file and then renames, so that a failure leaves the old file whole. Missing folders are made. */
export async function writeWhole(path: string, bytes: Uint8Array): Promise<void> {
  const fs = await loadFileSystem();
  const { dirname, join } = await importInNode<typeof import('node:path')>('node:path');
  // A link is written through, and the file keeps its permissions.
  const target = await fs.realpath(path).catch(() => path);
  const existing = await fs.stat(target).catch(() => undefined);
  if (existing && !existing.isFile())
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', 'Something other than a file has that name.');
  await fs.mkdir(dirname(target), { recursive: true });
  const draft = join(dirname(target), `.vxgraph-${crypto.randomUUID()}.tmp`);
  try {
    await fs.writeFile(draft, bytes, { flag: 'wx', mode: existing?.mode });
    await fs.rename(draft, target);
  } catch (error) {
    await fs.rm(draft, { force: true });
    throw error;
  }
}
