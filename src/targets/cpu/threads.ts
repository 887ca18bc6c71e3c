// How Node and browsers start workers, how many are worth starting, and why none can start.
import { messageOf } from '../../base/error.js';
import { importInNode, isNode } from '../../base/platform.js';
import { cpuQuota, freeAddressSpace, type ReadFile } from './process-limits.js';
import { WORKER_SOURCE } from './worker.js';

export interface Thread {
  postMessage(message: unknown): void;
  terminate(): unknown;
}

/** Starts a worker that does not keep the process alive. It may throw, or call `onFailure` later. */
export type StartThread = (onFailure: (cause: unknown) => void) => Thread;

/** Why there can be no workers. */
export interface Obstacle {
  readonly reason: string;
  /** Whether most programs meet it and need do nothing about it. */
  readonly isOrdinary?: boolean;
}

export interface ThreadPlatform {
  /** The cores that the program may keep busy. */
  readonly cores: number;
  /** The bytes of address space that are left, where that is limited. */
  readonly addressSpace: number;
  readonly start: StartThread;
  /** Throws if `count` more workers would not fit in the address space, where starting them would end the process. */
  checkCapacity?(count: number): void;
  /** Finds what is known to stop workers before any is needed. */
  findObstacle(): Promise<Obstacle | undefined>;
}

const NO_SHARED_MEMORY: Obstacle = { reason: 'this platform has no SharedArrayBuffer.' };

/** A page whose first worker has neither started nor failed by now is taken to allow workers. */
const PROBE_MILLISECONDS = 250;

export function failedStart(cause: unknown): Obstacle {
  const advice = isNode
    ? ''
    : " Workers need a content security policy with 'worker-src blob:', and under Trusted Types a default policy that accepts blob: URLs.";
  return { reason: `a worker could not start (${messageOf(cause).replace(/\.$/, '')}).${advice}` };
}

/** By default a worker reserves hundreds of megabytes for compiled JavaScript, of which ours has next to none. */
const SMALL_WORKER = { resourceLimits: { codeRangeSizeMb: 16 } };
/** What to allow for a small worker: its code, its stack, its JavaScript heap and its arena of malloc. */
const WORKER_ADDRESS_SPACE = 192 * 2 ** 20;

let quota: number | undefined;

async function loadNodePlatform(): Promise<ThreadPlatform> {
  const { Worker } = await importInNode<typeof import('node:worker_threads')>('node:worker_threads');
  const { availableParallelism } = await importInNode<typeof import('node:os')>('node:os');
  const { readFileSync } = await importInNode<typeof import('node:fs')>('node:fs');
  const read: ReadFile = (path) => {
    try {
      // Deno would stop to ask the user for permission.
      return process.platform === 'linux' && !process.versions.deno ? readFileSync(path, 'utf8') : '';
    } catch {
      return '';
    }
  };
  quota ??= cpuQuota(read);
  const addressSpace = freeAddressSpace(read);
  // The heap takes half of a limited address space, and the workers up to half of the rest.
  const fitting = 1 + Math.floor(addressSpace / 4 / WORKER_ADDRESS_SPACE);
  return {
    cores: Math.min(availableParallelism(), quota, fitting),
    addressSpace,
    checkCapacity(count) {
      if (freeAddressSpace(read) < (count + 1) * WORKER_ADDRESS_SPACE)
        throw new Error(`ulimit -v leaves too little address space for ${count + 1} threads`);
    },
    start(onFailure) {
      const limits = Number.isFinite(addressSpace) && SMALL_WORKER;
      const worker = new Worker(WORKER_SOURCE, { eval: true, execArgv: [], ...limits });
      worker.on('error', onFailure).unref();
      return worker;
    },
    async findObstacle() {
      if (typeof SharedArrayBuffer !== 'function') return NO_SHARED_MEMORY;
      if (process.permission?.has('worker') !== false) return undefined;
      return { reason: "Node's permission model forbids workers. Start Node with --allow-worker." };
    },
  };
}

function startWebWorker(source: string, onFailure: (cause: unknown) => void): Worker {
  const url = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
  try {
    const worker = new Worker(url);
    worker.onerror = (event) => {
      event.preventDefault();
      onFailure(new Error(event.message || 'the browser refused its script'));
    };
    return worker;
  } finally {
    URL.revokeObjectURL(url);
  }
}

/** A policy's refusal comes as an event, so only trying a worker tells. */
function probeWebWorker(): Promise<Obstacle | undefined> {
  let worker: Worker | undefined;
  return new Promise<undefined>((resolve, reject) => {
    worker = startWebWorker('postMessage(0)', reject);
    worker.onmessage = () => resolve(undefined);
    setTimeout(resolve, PROBE_MILLISECONDS);
  })
    .catch(failedStart)
    .finally(() => worker?.terminate());
}

let probe: Promise<Obstacle | undefined> | undefined;

const webPlatform = (): ThreadPlatform => ({
  cores: globalThis.navigator?.hardwareConcurrency || 1,
  addressSpace: Infinity,
  start: (onFailure) => startWebWorker(WORKER_SOURCE, onFailure),
  async findObstacle() {
    if (!globalThis.crossOriginIsolated) {
      const reason =
        "the page is not cross-origin isolated. Serve it with 'Cross-Origin-Opener-Policy: same-origin' and 'Cross-Origin-Embedder-Policy: require-corp'.";
      return { reason, isOrdinary: true };
    }
    if (typeof SharedArrayBuffer !== 'function') return NO_SHARED_MEMORY;
    probe ??= probeWebWorker();
    return probe;
  },
});

export const loadThreadPlatform = async (): Promise<ThreadPlatform> =>
  isNode ? loadNodePlatform() : webPlatform();
