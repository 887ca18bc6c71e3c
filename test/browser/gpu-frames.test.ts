// A browser's frames, a model and a canvas on one device, in Chromium with its fake camera.
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import * as io from '../../src/io/index.js';
import { pixelClassifier } from '../geometry/onnx.js';
import { executablePath, launchChromium } from '../support/browser.js';

const TYPES = {
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.wasm': 'application/wasm',
  '.html': 'text/html',
};
const SERVED = /^\/(dist|test|examples|node_modules\/onnxruntime-web)\//;
/** It finds red. */
const model = (side) => pixelClassifier(side, [8, -8, 0], -12);

describe.runIf(executablePath)('on the GPU in Chromium', () => {
  const server = createServer(({ url }, response) => {
    const body = SERVED.test(url) && existsSync(`.${url}`) ? readFileSync(`.${url}`) : undefined;
    response.writeHead(body ? 200 : 404, { 'content-type': TYPES[extname(url)] ?? 'text/plain' }).end(body);
  });
  let browser: Awaited<ReturnType<typeof launchChromium>>;
  let page: Awaited<ReturnType<typeof browser.newPage>>;
  const inPage = (name, ...args) =>
    page.evaluate(
      `import('/test/browser/gpu-frames-page.js').then((tests) => tests.${name}(...${JSON.stringify(args)}))`,
    );

  beforeAll(async () => {
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    browser = await launchChromium('--use-fake-device-for-media-stream', '--use-fake-ui-for-media-stream');
    page = await browser.newPage();
    page.setDefaultTimeout(150_000);
    await page.goto(`http://127.0.0.1:${server.address().port}/examples/camera-model/index.html`);
  });
  afterAll(async () => {
    await browser?.close();
    server.close();
  });

  test.each([
    'canvas',
    'translucent bitmap',
    'translucent canvas',
    'RGB VideoFrame',
    'YUV VideoFrame',
    'frame of the camera',
  ])('a %s goes to the device as a texture, with the pixels that the CPU gets', async (name) => {
    const found = await inPage('compareSource', name);
    expect(found.map(({ format }) => format)).toEqual(['RGBX', 'RGBA', 'RGB', 'U8']);
    for (const { format, difference, values, ...counts } of found) {
      expect(counts).toEqual({ textureUploads: 1, readbacks: 0, downloads: 0 });
      expect(values).toBeGreaterThan(2);
      expect(difference).toBeLessThanOrEqual(format === 'U8' || name === 'translucent canvas' ? 1 : 0);
    }
  });

  test('other formats, regions and wrong frames go the way of the CPU', async () => {
    expect(await inPage('fallbacks')).toEqual([
      65535,
      '0,255,255,0',
      expect.stringMatching('it is 2×1, but the image is U8 4×1'),
      expect.stringMatching('Cannot read'),
      expect.stringMatching('read-only'),
    ]);
  });

  test('from a frame to a canvas, a steady loop waits once and creates nothing', async () => {
    expect(await inPage('steadyLoop')).toMatchObject({
      waits: 1,
      textureUploads: 1,
      downloads: 0,
      buffers: 0,
      textures: 0,
      pipelines: 0,
    });
  });

  test('the example runs a model between a frame and a canvas, and downloads nothing', async () => {
    const counts = await inPage('highlight', [...model(16)]);
    expect(counts).toMatchObject({ downloads: 0, readbacks: 0, textureUploads: 3, devices: 1 });
    using context = await vx.createContext({ target: 'cpu' });
    const shown = await io.readImage(context, await page.locator('canvas').screenshot(), { format: 'RGB' });
    const pixels = await shown.read();
    const at = (x, y) => [...pixels.subarray(3 * (64 * y + x), 3 * (64 * y + x + 1))];
    // The last frame has red only in its top right quarter.
    expect([shown.summary, at(8, 8), at(56, 8), at(8, 40), at(56, 40)]).toEqual([
      'RGB 64×48',
      [10, 90, 200],
      [255, 0, 255],
      [10, 90, 200],
      [10, 90, 200],
    ]);
  });

  test("the example's page shows the camera", async () => {
    await page.reload();
    await inPage('watchPage');
    // The fake camera shows bright green figures on dark green, and has no blue.
    const buffer = Buffer.from(pixelClassifier(224, [0, 12, 0], -14));
    await page.setInputFiles('input', { name: 'green.onnx', mimeType: 'application/octet-stream', buffer });
    await page
      .getByRole('status')
      .getByText(/^(?!Frame 1$)./)
      .waitFor();
    expect(await page.getByRole('status').textContent()).toMatch(/^Frame \d+$/);
    const counts = await inPage('stopCamera');
    expect(counts).toMatchObject({ downloads: 0, readbacks: 0 });
    expect(counts.textureUploads).toBeGreaterThan(1);
    using context = await vx.createContext({ target: 'cpu' });
    const shown = await io.readImage(context, await page.locator('canvas').screenshot(), { format: 'RGB' });
    const pixels = await shown.read();
    const rightEdge = 3 * ((shown.height / 2) * shown.width - 1);
    expect([...pixels.subarray(rightEdge, rightEdge + 3)]).toEqual(
      [0, 135, 0].map((value) => expect.closeTo(value, -1)),
    );
    expect(pixels.filter((value, at) => at % 3 === 2 && value > 200).length).toBeGreaterThan(20);
  });
});
