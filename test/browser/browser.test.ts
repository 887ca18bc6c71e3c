import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Random } from '../../conformance/runner/random.js';
import * as vx from '../../src/index.js';
import * as io from '../../src/io/index.js';
import { executablePath, launchChromium } from '../support/browser.js';
import { edges } from './scenario.js';

const PHOTO = 'examples/photos/coffee.png';
const ISOLATION = {
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-embedder-policy': 'require-corp',
};
const IMPORTS =
  "import * as vx from '/dist/index.js'; import * as io from '/dist/io.js'; import * as scenario from '/test/browser/scenario.js';";
const PAGE = `<script type="module">${IMPORTS} Object.assign(window, { vx, io, scenario });</script>`;
const BUNDLED =
  "import * as vx from 'vxgraph'; import * as io from 'vxgraph/io'; window.bundled = { vx, io };";

describe.runIf(executablePath).each([true, false])('in Chromium (isolated: %s)', (isolated) => {
  const worker = `${IMPORTS} postMessage(await Promise.all(['cpu', 'gpu'].map((target) => scenario.edges(vx, io, target, '/${PHOTO}'))));`;
  const made = { '/': PAGE, '/worker.js': worker };
  const server = createServer(({ url }, response) => {
    const body =
      made[url] ??
      (/^\/(dist|test|examples)\//.test(url) && existsSync(`.${url}`) ? readFileSync(`.${url}`) : undefined);
    response
      .writeHead(body ? 200 : 404, {
        'content-type': extname(url) === '.js' ? 'text/javascript' : 'text/html',
        ...(isolated && ISOLATION),
      })
      .end(body);
  });
  let browser: Awaited<ReturnType<typeof launchChromium>>;
  let page: Awaited<ReturnType<typeof browser.newPage>>;
  let wanted: object[];

  beforeAll(async () => {
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    browser = await launchChromium();
    page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    const { digest } = await edges(vx, io, 'cpu', PHOTO);
    const threads = isolated ? await page.evaluate('navigator.hardwareConcurrency') : 1;
    wanted = ['cpu', 'gpu'].map((target) => ({ digest, target, threads }));
  });
  afterAll(async () => {
    await browser?.close();
    server.close();
  });

  const onBothTargets = (from) =>
    page.evaluate(
      `Promise.all(['cpu', 'gpu'].map((target) => scenario.edges(${from}.vx, ${from}.io, target, '/${PHOTO}')))`,
    );

  test("a plain script gives Node's pixels on both targets", async () => {
    expect(await onBothTargets('window')).toEqual(wanted);
    await expect.poll(() => page.workers().length, { timeout: 20_000 }).toBe(0);
  });

  test('so does a worker', async () => {
    const run =
      "new Promise((resolve, reject) => Object.assign(new Worker('/worker.js', { type: 'module' }), { onmessage: ({ data }) => resolve(data), onerror: ({ message }) => reject(message) }))";
    expect(await page.evaluate(run)).toEqual(wanted);
  });

  test('so does a bundle made with no settings', async () => {
    const { outputFiles, warnings } = buildSync({
      stdin: { contents: BUNDLED, resolveDir: '.' },
      bundle: true,
      write: false,
    });
    await page.addScriptTag({ content: outputFiles[0].text });
    expect([warnings, await onBothTargets('bundled')]).toEqual([[], wanted]);
  });

  test('the conformance suite runs on both targets', async () => {
    const { failures, tallies } = await page.evaluate(
      "import('/dist/conformance.js').then(({ runConformance }) => runConformance({ filter: ['absDiff', 'callbacks'] }))",
    );
    expect([failures, tallies.map(({ set, target }) => `${set} ${target}`)]).toEqual([
      [],
      ['Base cpu', 'Base gpu', 'Vision cpu', 'Vision gpu'],
    ]);
  });

  test('it reads TIFF, GIF and AVIF', async () => {
    const found = await page.evaluate(`(async () => {
      const context = await vx.createContext();
      const first = async ([name, format]) => (await (await io.readImage(context, '/test/fixtures/images/' + name, { format })).read())[0];
      return Promise.all([['float-predictor.tif'], ['animated.gif', 'RGB'], ['10-bit.avif', 'U8']].map(first));
    })()`);
    expect(found).toEqual([-12.5, 200, expect.closeTo(174.5, -0.5)]);
  });

  test("it takes the browser's pictures, and keeps translucent colours", async () => {
    const found = await page.evaluate(`(async () => {
      const context = await vx.createContext();
      const pixel = async (source) => (await (await io.readImage(context, source)).read()).slice(0, 4).join();
      const faint = new ImageData(Uint8ClampedArray.of(200, 100, 50, 3), 1, 1);
      const canvas = Object.assign(document.createElement('canvas'), { width: 16, height: 16 });
      const paint = () => Object.assign(canvas.getContext('2d'), { fillStyle: '#fff' }).fillRect(0, 0, 16, 16);
      paint();
      const video = Object.assign(document.createElement('video'), { muted: true, srcObject: canvas.captureStream() });
      const painting = setInterval(paint, 20);
      await video.play();
      const sources = [faint, await createImageBitmap(faint, { premultiplyAlpha: 'none' }), new VideoFrame(canvas, { timestamp: 0 }), video, await new Promise((resolve) => canvas.toBlob(resolve))];
      const pixels = await Promise.all(sources.map(pixel));
      clearInterval(painting);
      return pixels;
    })()`);
    expect(found).toEqual(['200,100,50,3', '200,100,50,3', ...new Array(3).fill('255,255,255,255')]);
  });

  test.runIf(isolated)('it encodes files that Node reads, and reads 16 bits itself', async () => {
    using context = await vx.createContext();
    const cases = [
      ...['U8', 'U16', 'RGB', 'RGBA', 'RGB16', 'RGBA16'].map((format) => [format, 'png']),
      ['RGBA', 'webp'],
      ['RGBF32', 'tiff'],
    ].map(([format, type]) => ({
      type,
      ...new Random(format).image({ width: 19, height: 5 }, format, format === 'RGBA' ? [1, 255] : undefined),
    }));
    const faint = {
      width: 16,
      height: 16,
      format: 'RGBA',
      pixels: Array(256).fill([0, 0, 0, 51]).flat(),
      type: 'jpeg',
    };
    const found = await page.evaluate(`(async () => {
      const context = await vx.createContext();
      return Promise.all(${JSON.stringify([...cases, faint])}.map(async ({ type, pixels: data, ...description }) => {
        const bytes = await io.encodeImage(context.createImage({ ...description, data }), { type });
        const again = await io.readImage(context, bytes, { format: description.format });
        return { bytes: [...bytes], pixels: [...(await again.read())] };
      }));
    })()`);
    const wanted = [...cases.map(({ pixels }) => pixels), Array(256).fill([204, 204, 204, 255]).flat()];
    for (const [index, { format }] of [...cases, faint].entries()) {
      const image = await io.readImage(context, Uint8Array.from(found[index].bytes), { format });
      expect([[...(await image.read())], found[index].pixels]).toEqual([wanted[index], wanted[index]]);
    }
  });

  test.runIf(isolated).each(['cpu', 'gpu'])('it draws alpha and floats from the %s', async (target) => {
    const found = await page.evaluate(`(async () => {
      const context = await vx.createContext({ target: '${target}' });
      const images = [
        await io.readImage(context, new ImageData(Uint8ClampedArray.of(255, 0, 0, 51), 1, 1), { format: 'RGBA' }),
        context.createImage({ width: 1, height: 1, format: 'RGBA16', data: [65535, 0, 0, 13107] }),
        context.createImage({ width: 1, height: 1, format: 'RGBX', data: [255, 0, 0, 51] }),
        context.createImage({ width: 1, height: 1, format: 'RGBF32', data: [7, 0.2, -1] }),
      ];
      const canvases = images.map(() => Object.assign(document.createElement('canvas'), { style: 'float: left' }));
      const holder = Object.assign(document.createElement('div'), { style: 'background: blue; width: 4px; height: 1px' });
      holder.append(...canvases);
      document.body.replaceChildren(holder);
      for (const [index, image] of images.entries()) await io.drawImage(image, canvases[index]);
      return images[0].format;
    })()`);
    using context = await vx.createContext();
    const shown = await io.readImage(context, await page.locator('div').screenshot(), { format: 'RGB' });
    expect([found, ...(await shown.read())]).toEqual(['RGBA', 51, 0, 204, 51, 0, 204, 255, 0, 0, 255, 51, 0]);
  });

  test.each(['cpu', 'gpu'])('it draws from the %s to a canvas, mapping no buffer', async (target) => {
    const readbacks = await page.evaluate(`(async () => {
      const context = await vx.createContext({ target: '${target}' });
      const photo = await io.readImage(context, '/${PHOTO}');
      const { output } = await context.run(vx.channelExtract, { input: photo, channel: 'g' });
      const { mapAsync } = GPUBuffer.prototype;
      let count = 0;
      GPUBuffer.prototype.mapAsync = function (...args) { count++; return mapAsync.apply(this, args); };
      document.body.replaceChildren(document.createElement('canvas'));
      await io.drawImage(output, document.querySelector('canvas'));
      GPUBuffer.prototype.mapAsync = mapAsync;
      return count;
    })()`);
    using context = await vx.createContext();
    const shown = await (
      await io.readImage(context, await page.locator('canvas').screenshot(), { format: 'U8' })
    ).read();
    const { output } = await context.run(vx.channelExtract, {
      input: await io.readImage(context, PHOTO),
      channel: 'g',
    });
    expect([readbacks, Buffer.compare(shown, await output.read())]).toEqual([0, 0]);
  });
});
