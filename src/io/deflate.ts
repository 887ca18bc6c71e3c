// The zlib streams of PNG and TIFF, through the platform's own codec.
import { importInNode, isNode } from '../base/platform.js';

type Zlib = typeof import('node:zlib');

let loadingZlib: Promise<Zlib> | undefined;

function loadZlib(): Promise<Zlib> {
  loadingZlib ??= importInNode('node:zlib');
  return loadingZlib;
}

async function inflateInNode(input: Uint8Array, capacity: number): Promise<Uint8Array> {
  const zlib = await loadZlib();
  // Some writers pad a strip with rows beyond the image.
  const options = {
    maxOutputLength: Math.min(2 * capacity + 2 ** 20, 2 ** 32),
    chunkSize: Math.min(capacity + 64, 2 ** 24),
  };
  // Handing a small strip to the thread pool costs more than inflating it.
  if (capacity < 2 ** 20) return zlib.inflateSync(input, options);
  return new Promise((resolve, reject) =>
    zlib.inflate(input, options, (error, output) => (error ? reject(error) : resolve(output))),
  );
}

async function inflateInBrowser(input: Uint8Array, capacity: number): Promise<Uint8Array> {
  const reader = new Blob([input.slice()])
    .stream()
    .pipeThrough(new DecompressionStream('deflate'))
    .getReader();
  const output = new Uint8Array(capacity);
  let length = 0;
  for (let chunk = await reader.read(); !chunk.done && length < capacity; chunk = await reader.read()) {
    output.set(chunk.value.subarray(0, capacity - length), length);
    length += chunk.value.length;
  }
  return output.subarray(0, length);
}

/** The bytes of a stream that should have `capacity` of them. It stops soon after that many. */
export const inflate = (input: Uint8Array, capacity: number): Promise<Uint8Array> =>
  (isNode ? inflateInNode : inflateInBrowser)(input, capacity);

export async function deflate(input: Uint8Array): Promise<Uint8Array> {
  if (!isNode) {
    const stream = new Blob([input as Uint8Array<ArrayBuffer>])
      .stream()
      .pipeThrough(new CompressionStream('deflate'));
    return new Uint8Array(await new Response(stream).arrayBuffer());
  }
  const zlib = await loadZlib();
  return new Promise((resolve, reject) =>
    zlib.deflate(input, (error, output) => (error ? reject(error) : resolve(output))),
  );
}
