import { spawn, spawnSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { THRESHOLD } from './pipelines.js';

/** Native OpenCV through Python, or nothing if no Python here has it. */
export async function openCvNative({ width, height, pixels }, threads) {
  const python = ['/usr/bin/python3', 'python3'].find(
    (command) => spawnSync(command, ['-c', 'import cv2']).status === 0,
  );
  if (!python) return undefined;
  const child = spawn(python, [fileURLToPath(new URL('opencv-native.py', import.meta.url))], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ask = async (request) => {
    child.stdin.write(`${JSON.stringify(request)}\n`);
    return JSON.parse((await replies.next()).value);
  };
  const { version } = await ask({
    width,
    height,
    threads,
    threshold: THRESHOLD,
    pixels: Buffer.from(pixels).toString('base64'),
  });
  return {
    name: `OpenCV ${version}`,
    async measure(steps, duration) {
      const { milliseconds, output } = await ask({ steps, duration });
      return { milliseconds, output: Buffer.from(output, 'base64') };
    },
    close: () => child.stdin.end(),
  };
}
