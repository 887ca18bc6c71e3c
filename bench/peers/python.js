// The native peers that are called from Python, in a process for each number of threads.
import { spawn, spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { shapeOf } from '../inputs.js';

/** Otherwise glibc may hand a peer's temporaries back after each call, and the page faults take far longer than its work. */
const KEEP_FREED_MEMORY = { MALLOC_MMAP_THRESHOLD_: '2000000000', MALLOC_TRIM_THRESHOLD_: '2000000000' };

const THREAD_SETTINGS = ['HL_NUM_THREADS', 'OPENBLAS_NUM_THREADS', 'OMP_NUM_THREADS'];

const encode = (input) => {
  const { buffer, byteOffset, byteLength, constructor: array } = input.data;
  const type = array.name.replace(/^Big|Array$/g, '').toLowerCase();
  return {
    ...shapeOf(input),
    type,
    isComplex: input.type?.startsWith('C'),
    data: Buffer.from(buffer, byteOffset, byteLength).toString('base64'),
  };
};

function decode({ type, data }) {
  const array = globalThis[`${type[0].toUpperCase()}${type.slice(1)}Array`];
  return new array(new Uint8Array(Buffer.from(data, 'base64')).buffer);
}

/** The peers that are called from Python, each named as the field of a row that has its code, and their versions. */
export async function pythonPeers(threads) {
  const python = ['/usr/bin/python3', 'python3'].find(
    (command) => spawnSync(command, ['-c', 'import numpy']).status === 0,
  );
  if (!python) return { peers: [], versions: {} };
  const child = spawn(python, ['-B', fileURLToPath(new URL('serve.py', import.meta.url)), String(threads)], {
    stdio: ['pipe', 'pipe', 'inherit'],
    env: {
      ...process.env,
      ...KEEP_FREED_MEMORY,
      ...Object.fromEntries(THREAD_SETTINGS.map((name) => [name, String(threads)])),
    },
  });
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ask = async (action, request) => {
    child.stdin.write(`${JSON.stringify({ action, ...request })}\n`);
    const reply = JSON.parse((await replies.next()).value ?? '{ "error": "Python has ended." }');
    if (reply.error) throw new Error(reply.error);
    return reply;
  };
  const sent = new Map();
  const peer = (name) => ({
    name,
    threads,
    async prepare(_, inputs, { setup = '', run }, index = 0) {
      const form = `${name} ${index}`;
      for (const key of new Set(`${setup} ${run}`.match(/\w+/g))) {
        if (!Object.hasOwn(inputs, key) || sent.get(key) === inputs[key]) continue;
        await ask('store', { key, ...encode(inputs[key]) });
        sent.set(key, inputs[key]);
      }
      const { output } = await ask('prepare', { name: form, setup, run, keys: Object.keys(inputs) });
      return {
        output: output && decode(output),
        time: (duration) => ask('measure', { name: form, duration }),
        release() {},
      };
    },
    close: () => child.stdin.end(),
  });
  const versions = await ask('versions');
  return { peers: Object.keys(versions).map(peer), versions };
}
