// The connection to the Redis server of a queue.
import { realpath, stat } from 'node:fs/promises';
import type { Redis } from 'ioredis';
import { messageOf, VxError } from '../../base/error.js';
import { UsageError } from '../open.js';
import { parseAddress } from './address.js';

export interface Connection {
  readonly bullmq: typeof import('bullmq');
  readonly redis: Redis;
  /** The server, without its password. */
  readonly label: string;
  /** Aborts, with the error, if the server refuses the database on a later connection. Nothing more is sent then. */
  readonly refusal: AbortSignal;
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

type CommandError = Error & { readonly command?: { readonly name: string } };

/**
 * Where SELECT fails, ioredis goes on in database 0. This closes such a connection before anything is sent on it,
 * and likewise the duplicates that BullMQ makes.
 */
function guardDatabase(redis: Redis, onRefusal: (error: Error) => void): Redis {
  const duplicate = redis.duplicate.bind(redis);
  redis.duplicate = ((options) =>
    guardDatabase(duplicate(options) as Redis, onRefusal)) as Redis['duplicate'];
  return redis.on('error', (error: CommandError) => {
    if (error.name !== 'ReplyError' || error.command?.name !== 'select') return;
    const isPassing = /^(BUSY|LOADING)/.test(error.message);
    redis.disconnect(isPassing);
    if (!isPassing) onRefusal(error);
  });
}

/** Fails at once if the server or its database is not there. Later it reconnects for as long as it takes, and says so. */
export async function connect(address: string, say: (message: string) => void): Promise<Connection> {
  const { options, label } = parseAddress(address, say);
  const [bullmq, { Redis }] = await loadPackages();
  const refusal = new AbortController();
  let state: 'connecting' | 'ready' | 'lost' = 'connecting';
  let problem: unknown;
  const redis = new Redis({
    ...options,
    lazyConnect: true,
    disconnectTimeout: 200,
    // BullMQ needs commands to wait for a lost server.
    maxRetriesPerRequest: null,
    retryStrategy: () => (state === 'connecting' ? null : RECONNECT_MILLISECONDS),
  });
  guardDatabase(redis, (cause) => {
    const message = `Cannot select database ${options.db} on ${label}: ${cause.message}. Choose one that the server has and lets this user select.`;
    refusal.abort(new VxError('VX_FAILURE', message, { cause }));
  });
  redis.on('error', (error) => {
    // A server that is back may want another password, which no waiting brings.
    if (state === 'lost' && error.name === 'ReplyError' && !problem && !refusal.signal.aborted)
      say(`${label} answers: ${error.message}`);
    if (state === 'connecting' || error.name === 'ReplyError') problem ??= error;
  });
  redis.on('ready', () => {
    if (state === 'lost') say(`${label} is back.`);
    state = 'ready';
    problem = undefined;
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
    refusal.signal.throwIfAborted();
    const cause = problem ?? error;
    const reason = messageOf(cause) || (cause as NodeJS.ErrnoException).code;
    throw new VxError('VX_FAILURE', `Cannot use the Redis server at ${label}: ${reason}.`, { cause });
  }
  return { bullmq, redis, label, refusal: refusal.signal };
}

/** The real path of the folder that the machines share. */
export async function findRoot(root: string): Promise<string> {
  if ((await stat(root).catch(() => undefined))?.isDirectory()) return realpath(root);
  throw new UsageError(`--root must be a folder, but '${root}' is none.`);
}
