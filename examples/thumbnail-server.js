// A server that turns an image of any size, transparent or not, into a thumbnail.
//   node examples/thumbnail-server.js [port]
//   curl --data-binary @examples/photos/rocket.jpg 'http://127.0.0.1:8080/?width=200&height=200&fit=cover' -o thumbnail.webp
// The query takes width, height, fit (inside, cover, contain or stretch) and type (webp, png or jpeg).
import { createServer } from 'node:http';
import sharp from 'sharp';
import { createContext, resize, unsharpMask, VxError } from 'vxgraph';
import { encodeImage, readImage } from 'vxgraph/io';

const MOST = { bytes: 32 * 2 ** 20, pixels: 50_000_000, side: 2048, requests: 8 };
const READS = ['jpeg', 'png', 'webp', 'gif', 'tiff', 'heif'];
const WRITES = { webp: { quality: 85 }, png: {}, jpeg: { quality: 85 } };

const context = await createContext();

// One function serves every size and fit. RGBA is weighted by alpha, so the edges of a cut-out do not darken.
const thumbnail = context.compile((graph, { photo, width, height, fit }) => {
  const resized = resize(graph, { input: photo, width, height, fit });
  return { small: unsharpMask(graph, { input: resized, sigma: 0.6, amount: 0.4 }) };
});

class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

function optionsOf(url) {
  const query = Object.fromEntries(new URLSearchParams(url.split('?')[1]));
  const { width, height, fit = 'inside', type = 'webp', ...others } = query;
  const [unknown] = Object.keys(others);
  if (unknown) throw new Refusal(400, `There is no option '${unknown}': use width, height, fit and type.`);
  if (!Object.hasOwn(WRITES, type)) throw new Refusal(400, 'The type must be webp, png or jpeg.');
  // One side alone asks for a square to fit in, which also bounds the other.
  const sides = [width ?? height ?? 320, height ?? width ?? 320].map(Number);
  if (!sides.every((side) => Number.isInteger(side) && side >= 1 && side <= MOST.side))
    throw new Refusal(400, `A side must be a whole number from 1 to ${MOST.side}.`);
  return { width: sides[0], height: sides[1], fit, type };
}

async function bodyOf(request) {
  const tooLong = new Refusal(413, `A file may have ${MOST.bytes} bytes.`);
  if (Number(request.headers['content-length']) > MOST.bytes) throw tooLong;
  const chunks = [];
  let length = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    length += chunk.length;
    if (length > MOST.bytes) throw tooLong;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** A small file can hold a huge image, so its header is checked before it is decoded. */
async function checkHeader(bytes) {
  const read = async () => sharp(bytes, { limitInputPixels: false }).metadata();
  const { format, width, height } = await read().catch(() => ({}));
  if (!READS.includes(format)) throw new Refusal(415, 'Send a JPEG, PNG, WebP, GIF, TIFF or AVIF file.');
  if (width * height > MOST.pixels) throw new Refusal(413, `An image may have ${MOST.pixels} pixels.`);
}

async function answer(request, signal) {
  if (request.method !== 'POST') throw new Refusal(405, 'POST an image file.');
  const { type, ...sizing } = optionsOf(request.url);
  const bytes = await bodyOf(request);
  await checkHeader(bytes);
  const photo = await readImage(context, bytes, { format: 'RGBA', page: 0 });
  const { small } = await thumbnail({ photo, ...sizing }, { signal }).finally(() => photo.release());
  // JPEG has no alpha, so it is laid over white.
  const body = await encodeImage(small, { type, ...WRITES[type] }).finally(() => small.release());
  return { type, body };
}

let pending = 0;
const server = createServer({ requestTimeout: 30_000 }, async (request, response) => {
  const gone = new AbortController();
  response.once('close', () => gone.abort());
  try {
    if (++pending > MOST.requests) throw new Refusal(503, 'The server is busy. Try again.');
    const { type, body } = await answer(request, gone.signal);
    response.writeHead(200, { 'content-type': `image/${type}` }).end(body);
  } catch (error) {
    const status = error instanceof Refusal ? error.status : error instanceof VxError ? 400 : 500;
    if (status === 500 && !gone.signal.aborted) console.error(error);
    response.writeHead(status, { 'content-type': 'text/plain; charset=utf-8' });
    response.end(`${status === 500 ? 'The server failed.' : error.message}\n`);
    request.resume();
  } finally {
    pending--;
  }
});
server.listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () =>
  console.log(`POST an image to http://127.0.0.1:${server.address().port}/?width=320`),
);
