// Serves the package's own pages to this machine's browser.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { wholeNumber } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import { importInNode } from '../base/platform.js';

export type SiteName = 'playground' | 'window';
type Routes = Readonly<Record<`/${string}`, (response: ServerResponse) => void>>;

export interface Site {
  readonly url: string;
  readonly closed: Promise<void>;
  close(): void;
}

export const portSchema = wholeNumber(0, 65_535);

/** What gives a page shared memory, and so threads. */
export const ISOLATION_HEADERS = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

const HEADERS = {
  ...ISOLATION_HEADERS,
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Content-Security-Policy':
    "default-src 'self' blob: data:; script-src 'self' blob: 'wasm-unsafe-eval'; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'",
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

const TYPES: Readonly<Record<string, string>> = {
  html: 'text/html; charset=utf-8',
  js: 'text/javascript; charset=utf-8',
  css: 'text/css; charset=utf-8',
  png: 'image/png',
  jpg: 'image/jpeg',
};

/** The files of one of the built sites, by their names. */
export async function readSite(name: SiteName): Promise<Map<string, Uint8Array>> {
  const { createRequire } = await importInNode<typeof import('node:module')>('node:module');
  const { readdir, readFile } = await importInNode<typeof import('node:fs/promises')>('node:fs/promises');
  const { join } = await importInNode<typeof import('node:path')>('node:path');
  try {
    const folder = join(
      createRequire(import.meta.url).resolve('vxgraph/package.json'),
      '../dist/pages',
      name,
    );
    const files = (await readdir(folder)).map(
      async (file) => [file, await readFile(join(folder, file))] as const,
    );
    return new Map(await Promise.all(files));
  } catch (error) {
    throw locate(`The files of the ${name} are missing from the package`, error);
  }
}

/** A page elsewhere may aim requests at loopback, even under a name of its own that resolves to it. */
function isForeign({ headers: { host = '', origin } }: IncomingMessage): boolean {
  // Any port will do, so that one that is forwarded over SSH works too.
  const isLocal = /^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(host);
  return !isLocal || (origin !== undefined && origin !== `http://${host.toLowerCase()}`);
}

/** Serves a site and `routes` on 127.0.0.1. The files are read at the start, so no request ever names a path on the disk. */
export async function serveSite(name: SiteName, port: number, routes: Routes = {}): Promise<Site> {
  const files = await readSite(name);
  const { createServer } = await importInNode<typeof import('node:http')>('node:http');
  const server = createServer((request, response) => {
    for (const [header, value] of Object.entries(HEADERS)) response.setHeader(header, value);
    const fail = (status: number, why: string): void =>
      void response.writeHead(status, { 'content-type': 'text/plain' }).end(`${why}\n`);
    if (isForeign(request))
      return fail(403, 'Only its own page at 127.0.0.1 or localhost may use this server.');
    if (request.method !== 'GET' && request.method !== 'HEAD')
      return fail(405, 'Only GET and HEAD are served.');
    const path = `/${(request.url ?? '').split('?')[0].slice(1) || 'index.html'}` as const;
    if (request.method === 'GET' && routes[path]) return routes[path](response);
    const body = files.get(path.slice(1));
    if (!body) return fail(404, 'There is no such file.');
    response
      .writeHead(200, {
        'content-type': TYPES[path.slice(path.lastIndexOf('.') + 1)] ?? 'text/plain; charset=utf-8',
      })
      .end(body);
  });
  await new Promise<void>((resolve, reject) => {
    server.on('error', ({ code, message }: NodeJS.ErrnoException) => {
      const why = code === 'EADDRINUSE' ? 'it is in use' : message;
      reject(
        new VxError(
          'VX_ERROR_NO_RESOURCES',
          `The ${name} cannot be served on port ${port}: ${why}. Choose another, or 0 for any.`,
        ),
      );
    });
    server.listen(port, '127.0.0.1', resolve);
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    closed: new Promise((resolve) => server.once('close', resolve)),
    close: () => server.close().closeAllConnections(),
  };
}
