import { realpath, stat } from 'node:fs/promises';
import type { Redis } from 'ioredis';
import { messageOf, VxError } from '../../base/error.js';
import { UsageError } from '../open.js';

export interface Connection {
  readonly bullmq: typeof import('bullmq');
  readonly redis: Redis;
  /** The server, without its password. */
  readonly label: string;
}

const RECONNECT_MILLISECONDS = 1000;

async function loadPackages(): Promise<[typeof import('bullmq'), { Redis: typeof Redis }]> {
  try {
    return await Promise.all([import('bullmq'), import('ioredis')]);
  } catch (cause) {
    throw new VxError(
      'VX_ERROR_NOT_SUPPORTED',
      `A queue needs two optional packages: run npm install bullmq ioredis. (${messageOf(cause)})`,
      { cause },
    );
  }
}

/** Fails at once if the server is not there. Later it reconnects for as long as it takes, and says so. */
export async function connect(address: string, say: (message: string) => void): Promise<Connection> {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url?.hostname || !/^rediss?:$/.test(url.protocol))
    throw new UsageError(
      '--queue needs an address such as redis://host:6379 or rediss://user:password@host:6380/1.',
    );
  const label = `${url.protocol}//${url.host}`;
  const [bullmq, { Redis }] = await loadPackages();
  let state: 'connecting' | 'ready' | 'lost' = 'connecting';
  let problem: unknown;
  const redis = new Redis(address, {
    lazyConnect: true,
    disconnectTimeout: 200,
    // BullMQ needs commands to wait for a lost server.
    maxRetriesPerRequest: null,
    retryStrategy: () => (state === 'connecting' ? null : RECONNECT_MILLISECONDS),
  });
  redis.on('error', (error) => {
    problem ??= error;
  });
  redis.on('ready', () => {
    if (state === 'lost') say(`${label} is back.`);
    state = 'ready';
  });
  redis.on('reconnecting', () => {
    if (state === 'ready') say(`Lost ${label}. Waiting for it to come back.`);
    state = 'lost';
  });
  try {
    await redis.connect();
    await redis.ping();
  } catch (error) {
    redis.disconnect();
    const cause = problem ?? error;
    const reason = messageOf(cause) || (cause as NodeJS.ErrnoException).code;
    throw new VxError('VX_FAILURE', `Cannot use the Redis server at ${label}: ${reason}.`, { cause });
  }
  return { bullmq, redis, label };
}

/** The real path of the folder that the machines share. */
export async function findRoot(root: string): Promise<string> {
  if ((await stat(root).catch(() => undefined))?.isDirectory()) return realpath(root);
  throw new UsageError(`--root must be a folder, but '${root}' is none.`);
}
