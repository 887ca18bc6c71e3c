import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

/** Far more than a cache holds. */
const BYTES = 2 ** 27;

const COPIER = `
  const { parentPort } = require('node:worker_threads');
  const [from, to] = [1, 2].map((value) => new Uint8Array(${BYTES}).fill(value));
  parentPort.on('message', () => parentPort.postMessage(to.set(from)));`;

/** The bytes a millisecond, read and written, of large copies on all the threads at once: the best of several. */
export async function measureBandwidth(threads) {
  const workers = Array.from({ length: threads }, () => new Worker(COPIER, { eval: true }));
  const times = [];
  for (let round = 0; round < 8; round++) {
    const start = performance.now();
    for (const worker of workers) worker.postMessage(0);
    await Promise.all(workers.map((worker) => once(worker, 'message')));
    times.push(performance.now() - start);
  }
  await Promise.all(workers.map((worker) => worker.terminate()));
  return (2 * BYTES * threads) / Math.min(...times);
}
