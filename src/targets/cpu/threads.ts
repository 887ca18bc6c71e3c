import { importInNode, isNode } from '../../base/platform.js';
import { WORKER_SOURCE } from './worker.js';

export interface Thread {
  postMessage(message: unknown): void;
  terminate(): unknown;
}

export interface ThreadPlatform {
  readonly cores: number;
  /** Starts a worker that does not keep the process alive. Absent where memory cannot be shared. */
  readonly start?: (onFailure: (cause: unknown) => void) => Thread;
}

export async function loadThreadPlatform(): Promise<ThreadPlatform> {
  if (isNode) {
    const { Worker } = await importInNode<typeof import('node:worker_threads')>('node:worker_threads');
    const { availableParallelism } = await importInNode<typeof import('node:os')>('node:os');
    const start = (onFailure: (cause: unknown) => void): Thread => {
      const worker = new Worker(WORKER_SOURCE, { eval: true, execArgv: [] });
      worker.on('error', onFailure).unref();
      return worker;
    };
    return { cores: availableParallelism(), start };
  }
  if (!globalThis.crossOriginIsolated) return { cores: 1 };
  const start = (onFailure: (cause: unknown) => void): Thread => {
    const url = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: 'text/javascript' }));
    const worker = new Worker(url);
    URL.revokeObjectURL(url);
    worker.onerror = onFailure;
    return worker;
  };
  return { cores: navigator.hardwareConcurrency, start };
}
