import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { grid, hist, image, openWindow, plot, scatter3, surface } from '../../src/plot/index.js';
import { ask, decode, look, MARKUP } from '../plot/support.js';
import { executablePath, launchWithoutGpu } from '../support/browser.js';
import { runProgram } from '../support/node.js';

const RED = [255, 0, 0];
const flat = (...data) => image({ width: 1, height: 1, data: Uint8Array.from(data) });

test('the server gives its own files to its own page, and nothing else', async () => {
  using window = await openWindow();
  const { host, origin } = new URL(window.url);
  const status = async (path, headers = {}, method = 'GET') =>
    (await ask(window.url, path, { headers, method })).statusCode;
  expect(host).toMatch(/^127\.0\.0\.1:/);
  expect([
    await status('/'),
    await status('/main.js?a', { origin }),
    await status('/', { host: 'localhost:1' }),
  ]).toEqual([200, 200, 200]);
  for (const path of [
    '/../../plot.js',
    '/%2e%2e/playground/main.js',
    '//main.js',
    '/package.json',
    '/__proto__',
    '/%',
  ])
    expect(await status(path), path).toBe(404);
  for (const headers of [
    { host: 'other.test' },
    { host: 'localhost.other.test' },
    { origin: 'http://other.test' },
    { origin: 'null' },
    { origin: 'http://127.0.0.1:1' },
  ])
    for (const path of ['/', '/frame', '/events']) expect(await status(path, headers)).toBe(403);
  expect(await status('/', {}, 'POST')).toBe(405);
  await expect(openWindow({ port: Number(new URL(window.url).port) })).rejects.toThrow(/in use/);
  await expect(window.draw({})).rejects.toThrow(/must be a figure/);
});

test('a program ends by itself once it has closed its window', () => {
  const program = `
    import { openWindow, plot } from 'vxgraph/plot';
    const window = await openWindow();
    await fetch(window.url + 'events').then(({ body }) => body.getReader().read());
    setTimeout(() => window.close(), 50);
    while (!window.closed) await window.draw(plot([1, 2]));
    await window.untilClosed();
    console.log('done');`;
  expect(runProgram('window', program)).toMatchObject({ status: 0, stdout: 'done\n', stderr: '' });
});

test('the core holds no chart library', () => {
  const bundle = (name) =>
    buildSync({
      stdin: { contents: `export * from '${name}'`, resolveDir: '.' },
      bundle: true,
      format: 'esm',
      write: false,
    }).outputFiles[0].text;
  expect(['vxgraph', 'vxgraph/plot'].map((name) => bundle(name).includes('tickFormat'))).toEqual([
    false,
    true,
  ]);
});

describe.runIf(executablePath)('in Chromium', () => {
  let browser: Awaited<ReturnType<typeof launchWithoutGpu>>;
  beforeAll(async () => {
    browser = await launchWithoutGpu();
  });
  afterAll(() => browser?.close());

  const open = async (url) => {
    const page = await browser.newPage({ viewport: { width: 640, height: 480 } });
    await page.goto(url);
    const shown = async () =>
      decode(
        Buffer.from(
          (await page.evaluate("document.querySelector('canvas').toDataURL()")).split(',')[1],
          'base64',
        ),
      );
    const poll = (read) => expect.poll(async () => read(await shown()), { timeout: 20_000 });
    return { page, shown, poll };
  };

  test('a loop draws to a window until its page is closed, and outlives a reload', async () => {
    using window = await openWindow({ title: MARKUP });
    let colour = RED;
    const loop = (async () => {
      while (!window.closed) await window.draw(flat(...colour));
    })();
    const { page, poll } = await open(window.url);
    await poll(({ at }) => at(320, 240)).toEqual(RED);
    await page.reload();
    colour = [0, 0, 255];
    await poll(({ at }) => at(320, 240)).toEqual(colour);
    expect([await page.title(), await page.evaluate('window.hacked'), window.closed]).toEqual([
      MARKUP,
      undefined,
      false,
    ]);
    await page.close();
    await Promise.all([loop, window.untilClosed()]);
  });

  test('dragging turns a 3-D plot, which stays turned as its data changes, until a double click', async () => {
    using window = await openWindow();
    const ranges = { xRange: [-1, 1], yRange: [-1, 1], zRange: [-1, 1], azimuth: 0, elevation: 0 };
    await window.draw(scatter3([1, 0, 0], { ...ranges, color: '#f00' }));
    const { page, poll } = await open(window.url);
    const side =
      (colour) =>
      ({ find }) =>
        find(colour).count === 0
          ? 'none'
          : find(colour).left > 420
            ? 'right'
            : find(colour).left < 220
              ? 'left'
              : 'middle';
    await poll(side(RED)).toBe('right');
    await page.mouse.move(100, 200);
    await page.mouse.down();
    await page.mouse.move(460, 200);
    await page.mouse.up();
    await poll(side(RED)).toBe('left');
    await window.draw(scatter3([1, 0, 0], { ...ranges, color: '#00f' }));
    await poll(side([0, 0, 255])).toBe('left');
    await page.mouse.dblclick(300, 200);
    await poll(side([0, 0, 255])).toBe('right');
    window.close();
    await page.getByText('has closed this window').waitFor();
  });

  test("a page's own figures look like Node's, on a canvas, as PNG and as SVG", async () => {
    const make = (plots, title) =>
      plots.grid(
        [
          plots.plot([1, 3, 2], { title }),
          plots.hist([1, 3, 2]),
          plots.surface([
            [1, 2],
            [4, 3],
          ]),
          plots.image([
            [-1, 2],
            [4, 3],
          ]),
        ],
        { width: 640, height: 480 },
      );
    const wanted = await look(make({ grid, plot, hist, surface, image }, MARKUP));
    const { outputFiles } = buildSync({
      entryPoints: ['dist/browser/plot.js'],
      bundle: true,
      format: 'esm',
      write: false,
    });
    const page = await browser.newPage({ viewport: { width: 640, height: 480 } });
    await page.setContent('<body style="margin:0"><canvas></canvas>');
    const png = await page.evaluate(`(async () => {
      const plots = await import(URL.createObjectURL(new Blob([${JSON.stringify(outputFiles[0].text)}], { type: 'text/javascript' })));
      window.figure = await (${make})(plots, ${JSON.stringify(MARKUP)});
      figure.draw(document.querySelector('canvas'));
      return [...(await figure.toPng())];
    })()`);
    const drawn = await page.screenshot();
    await page.evaluate('figure.toSvg().then((svg) => { document.body.innerHTML = svg; })');
    for (const bytes of [Buffer.from(png), drawn, await page.screenshot()]) {
      const { data } = await decode(bytes);
      expect(
        data.filter((value, index) => Math.abs(value - wanted.data[index]) > 64).length / data.length,
      ).toBeLessThan(0.01);
    }
    expect(await page.evaluate("[window.hacked, document.querySelectorAll('script, img').length]")).toEqual([
      undefined,
      0,
    ]);
  });
});
