// `vxgraph playground`: serves the playground, or writes it as a static site.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { locate } from '../base/error.js';
import { writeWhole } from '../io/files.js';
import { ISOLATION_HEADERS, portSchema, readSite, serveSite } from '../io/loopback.js';
import { UsageError } from './open.js';

export interface PlaygroundOptions {
  readonly port?: number;
  readonly out?: string;
}

const USUAL_PORT = 8790;

async function writeSite(folder: string): Promise<void> {
  if ((await readdir(folder).catch(() => [])).length > 0)
    throw new UsageError(`'${folder}' is not empty. The site is written only to a new or empty folder.`);
  const files = await readSite('playground');
  // Netlify and Cloudflare Pages take a site's headers from this file.
  const headers = Object.entries(ISOLATION_HEADERS).map(([name, value]) => `  ${name}: ${value}\n`);
  files.set('_headers', Buffer.from(`/*\n${headers.join('')}`));
  try {
    for (const [name, bytes] of files) await writeWhole(join(folder, name), bytes);
  } catch (error) {
    throw locate(`Cannot write to '${folder}'`, error);
  }
  console.log(`Wrote the playground to ${folder}, in ${files.size} files.`);
}

/** Serves the playground until the process is ended, or writes it as a static site. */
export async function playground({ port, out }: PlaygroundOptions): Promise<void> {
  if (out !== undefined) return writeSite(out);
  if (port !== undefined && !portSchema.safeParse(port).success)
    throw new UsageError('--port takes a whole number from 0 to 65535.');
  const { url } = await serveSite('playground', port ?? USUAL_PORT).catch((error) =>
    port === undefined ? serveSite('playground', 0) : Promise.reject(error),
  );
  console.log(`The playground is at ${url} (Ctrl+C ends it).`);
}
