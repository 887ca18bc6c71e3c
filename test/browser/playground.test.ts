import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { EXAMPLES } from '../../pages/playground/examples.js';
import { equalizeHist } from '../../src/index.js';
import { encodeImage, readImage } from '../../src/io/index.js';
import { image } from '../../src/plot/index.js';
import { ask, decode, look, MARKUP } from '../plot/support.js';
import { executablePath, launchChromium, launchWithoutGpu } from '../support/browser.js';
import { useFolder } from '../support/folder.js';
import { node } from '../support/node.js';
import { noise, useContext } from '../support/pictures.js';

const here = useContext({ target: 'cpu' });
const file = useFolder();
const SOBEL = JSON.parse(readFileSync('examples/pipelines/sobel.json', 'utf8'));
const CAMERA = 'examples/photos/camera.png';
const server = spawn(process.execPath, ['dist/cli.js', 'playground', '--port', '0']);
const [url] = /http\S+/.exec(String(await once(server.stdout, 'data')));
afterAll(() => server.kill());

/** The picture of one object of a graph file, as Node computes it. */
async function inNode(graphFile, source, output, values = {}) {
  const photo = await readImage(here.context, source, { format: graphFile.objects.photo.format });
  const graph = here.context.loadGraph({ ...graphFile, outputs: [output] }, { objects: { photo } });
  for (const [name, value] of Object.entries(values)) graph.inputs[name].write(value);
  await graph.process();
  return (await look(image(graph.outputs[output]))).data;
}

test('it serves its own files, isolated, and refuses other hosts and origins', async () => {
  expect((await ask(url, '/')).headers).toMatchObject({
    'cross-origin-opener-policy': 'same-origin',
    'cross-origin-embedder-policy': 'require-corp',
  });
  const answers = await Promise.all([
    ask(url, '/../../cli.js'),
    ask(url, '/', { headers: { host: 'other.test' } }),
    ask(url, '/', { headers: { origin: 'http://other.test' } }),
  ]);
  expect(answers.map(({ statusCode }) => statusCode)).toEqual([404, 403, 403]);
  expect(node('dist/cli.js', 'playground', '--port', new URL(url).port)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching('in use'),
  });
});

test('it imports nothing of the engine but its entry points', () => {
  const sources = readdirSync('pages/playground').map((name) =>
    readFileSync(`pages/playground/${name}`, 'utf8'),
  );
  const imported = sources.flatMap((source) => [...source.matchAll(/from '(.*)';/g)].map(([, name]) => name));
  expect(
    imported.filter((name) => !/^(\.\/|preact|jsonc-parser$|vxgraph(\/(io|plot|conformance))?$)/.test(name)),
  ).toEqual([]);
});

let page: Page;

function usePage(launch) {
  let browser: Browser;
  const errors = [];
  beforeAll(async () => {
    browser = await launch();
    page = await browser.newPage({ viewport: { width: 1000, height: 600 } });
    page.setDefaultTimeout(90_000);
    page.on('pageerror', (error) => errors.push(error));
  });
  afterEach(() => expect(errors.splice(0)).toEqual([]));
  afterAll(() => browser?.close());
}

const poll = (read) => expect.poll(read, { timeout: 90_000, interval: 50 });
const press = (name) => page.getByRole('button', { name, exact: true }).click();
const labelled = (name) => page.getByLabel(name, { exact: true });
const settled = () => page.waitForSelector('[aria-busy=false]');
const visit = async (address = url) => {
  await page.goto(address);
  await settled();
};
const pixels = async (label = 'The result') =>
  decode(
    Buffer.from((await labelled(label).evaluate((canvas) => canvas.toDataURL())).split(',')[1], 'base64'),
  );
const expectShown = async (wanted) => {
  const bytes = await wanted;
  await poll(async () => Buffer.compare((await pixels()).data, bytes)).toBe(0);
};
const textOf = (name) => page.getByRole('region', { name, exact: true }).innerText();
const write = async (contents) => {
  await press('Graph file');
  await page.getByRole('textbox').fill(typeof contents === 'string' ? contents : JSON.stringify(contents));
  await press('Nodes');
};
const drop = (bytes) =>
  page.evaluate(
    (list) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(list)], 'dropped'));
      document
        .querySelector('main')
        .dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
    },
    [...bytes],
  );

describe.runIf(executablePath)('in Chromium', () => {
  usePage(() => launchWithoutGpu('--use-fake-device-for-media-stream', '--use-fake-ui-for-media-stream'));

  test("samples, sliders and intermediates give Node's pixels", async () => {
    await visit();
    await expectShown(inNode(SOBEL, CAMERA, 'edges'));
    expect(await page.evaluate('crossOriginIsolated')).toBe(true);
    expect(await textOf('Result')).toMatch(/\d ms\s+a frame on \d+ thread/);
    await labelled('level').fill('200');
    await expectShown(inNode(SOBEL, CAMERA, 'edges', { level: 200 }));
    await press('blurred');
    await expectShown(inNode(SOBEL, CAMERA, 'blurred'));
    await press('text.png');
    await expectShown(inNode(SOBEL, 'examples/photos/text.png', 'blurred'));
    await press('Graph file');
    expect(await page.getByRole('textbox').inputValue()).toMatch('"value": 200');
  });

  test('every example runs and shows something', async () => {
    await visit();
    expect(EXAMPLES.map((example) => example.file).sort()).toEqual(readdirSync('examples/pipelines'));
    for (const { title, file: name, photo } of EXAMPLES) {
      const { nodes, outputs } = JSON.parse(readFileSync(`examples/pipelines/${name}`, 'utf8'));
      await labelled('Example').selectOption({ label: title });
      await page.getByRole('button', { name: photo, pressed: true }).waitFor();
      await page.getByRole('button', { name: outputs[0], exact: true, pressed: true }).waitFor();
      await poll(() => page.locator('.node').count()).toBe(nodes.length);
      await settled();
      expect(await page.getByRole('alert').allInnerTexts(), title).toEqual([]);
      expect(new Set((await pixels()).data).size, title).toBeGreaterThan(1);
    }
    await labelled('Example').selectOption({ label: 'Equalize' });
    await press('before');
    await poll(async () => (await pixels()).find([37, 99, 235]).count).toBeGreaterThan(10_000);
    await labelled('Example').selectOption({ label: 'Harris corners' });
    await poll(async () => (await pixels()).find([61, 255, 139]).count).toBeGreaterThan(500);
  });

  test('the graph is offered as a program', async () => {
    await visit();
    await press('TypeScript');
    await poll(() => labelled('TypeScript program').inputValue()).toMatch(
      /vx\.sobel3x3\(graph.*writeImage\(edges, 'edges.png'\)/s,
    );
  });

  test('nodes are added, rewired and removed, and an error shows at its node', async () => {
    await visit();
    const edges = await inNode(SOBEL, CAMERA, 'edges');
    await labelled('Search the kernels').fill('not');
    await press('Add not');
    await expectShown(edges.map((value) => 255 - value));
    await labelled('Search the kernels').fill('histogram equal');
    await labelled('Kernels').getByText(equalizeHist.definition.summary).click();
    await labelled('Kernels')
      .getByText(equalizeHist.definition.inputs.input.rules.description)
      .filter({ visible: true })
      .waitFor();
    await press('Add equalizeHist');
    await labelled('equalizeHist').getByLabel('input').selectOption({ label: 'dx' });
    await labelled('equalizeHist').getByText("'input' is S16").waitFor();
    expect([
      await page.locator('.faulty').count(),
      (await pixels('The plan')).find([220, 38, 38]).count > 100,
    ]).toEqual([1, true]);
    await labelled('equalizeHist').getByLabel('input').selectOption({ label: 'edges' });
    await press('Remove equalizeHist');
    await press('Remove not');
    await expectShown(edges);
    expect(await page.getByRole('alert').count()).toBe(0);
  });

  test('an edited file runs or says what is wrong, and its markup stays text', async () => {
    await visit();
    const graphOf = (entry) => ({
      ...SOBEL,
      outputs: [MARKUP],
      nodes: [SOBEL.nodes[0], { name: MARKUP, parameters: { input: 'blurred', output: MARKUP }, ...entry }],
    });
    await write(graphOf({ kernel: 'median3x3' }));
    await expectShown(inNode(graphOf({ kernel: 'median3x3' }), CAMERA, MARKUP));
    await write(graphOf({ kernel: 'medain3x3' }));
    await labelled(MARKUP).getByText("Did you mean 'median3x3'").waitFor();
    expect(
      await page.evaluate("[window.hacked, document.querySelectorAll('main script, .side img').length]"),
    ).toEqual([undefined, 0]);
    for (const [text, message] of [
      ['{\n"version" 1', 'line 2'],
      ['{"version":1,"nodes":[null]}', 'nodes.0'],
      ['', 'line 1'],
    ]) {
      await write(text);
      await page.getByRole('alert').getByText(message).waitFor();
    }
  });

  test('the motion alarm boxes nothing in a photograph, and what moves before the camera', async () => {
    await visit();
    await labelled('Example').selectOption({ label: 'Motion alarm (press Camera)' });
    await page.getByText('objects: 0 items').waitFor();
    await press('Camera');
    await poll(async () => (await pixels()).find([255, 0, 255]).count).toBeGreaterThan(20);
  });

  test('the camera gives frame after frame, and is turned off afterwards', async () => {
    await visit();
    await page.evaluate(() => {
      const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
      navigator.mediaDevices.getUserMedia = async (wanted) =>
        Object.assign(window, { stream: await open(wanted) }).stream;
    });
    await press('Camera');
    await page.getByText('edges: U8 640×480').waitFor();
    const { data } = await pixels();
    await poll(async () => Buffer.compare((await pixels()).data, data)).not.toBe(0);
    await press('text.png');
    await poll(() => page.evaluate('stream.active')).toBe(false);
  });

  test('the scanner rectifies the sample page, and then runs on the camera', async () => {
    await visit();
    await labelled('Example').selectOption({ label: 'Document scanner' });
    await page.getByText('found: true').waitFor();
    const scanner = JSON.parse(readFileSync('examples/pipelines/scanner.json', 'utf8'));
    const graph = await inNode(scanner, 'examples/photos/page.jpg', 'scan');
    const inkOf = (data) => data.filter((value) => value === 0).length / data.length;
    await poll(async () => inkOf((await pixels()).data)).toBeCloseTo(inkOf(graph), 2);
    await press('Camera');
    await page.getByText('found: false').waitFor();
    const { data } = await pixels();
    await poll(async () => Buffer.compare((await pixels()).data, data)).not.toBe(0);
    expect(await page.getByRole('alert').allInnerTexts()).toEqual([]);
    await press('text.png');
  });

  test('the static site works under any path, with no special headers', async () => {
    expect(node('dist/cli.js', 'playground', '--out', file('site')).status).toBe(0);
    expect(node('dist/cli.js', 'playground', '--out', file('site'))).toMatchObject({
      status: 2,
      stderr: expect.stringMatching('not empty'),
    });
    const types = { js: 'text/javascript', css: 'text/css', html: 'text/html' };
    const plain = createServer(({ url: path }, response) => {
      const isThere = existsSync(file(path));
      response
        .writeHead(isThere ? 200 : 404, {
          'content-type': types[path.split('.').pop()] ?? 'application/octet-stream',
        })
        .end(isThere ? readFileSync(file(path)) : '');
    });
    await once(plain.listen(0, '127.0.0.1'), 'listening');
    try {
      await visit(`http://127.0.0.1:${plain.address().port}/site/index.html`);
      await expectShown(inNode(SOBEL, CAMERA, 'edges'));
      expect(await textOf('Result')).toMatch('on 1 thread');
    } finally {
      plain.close().closeAllConnections();
    }
  });
});

describe.runIf(executablePath)('in Chromium with a GPU', () => {
  usePage(launchChromium);

  test('a dropped picture gives the same fused or not, on the CPU or the GPU, with the plan and code of each', async () => {
    const size = { width: 32, height: 16 };
    const small = await encodeImage(
      here.context.createImage({ ...size, format: 'U8', data: noise(size).pixels }),
    );
    const wanted = inNode(SOBEL, small, 'edges');
    await visit();
    await drop([1, 2, 3]);
    await page.getByRole('alert').getByText('Cannot read the picture').waitFor();
    await drop(small);
    await expectShown(wanted);
    const fused = (await pixels('The plan')).height;
    await press('Unfused');
    await page.getByText('Stage 4').waitFor();
    await expectShown(wanted);
    expect((await pixels('The plan')).height).toBeGreaterThan(fused);
    await press('Fused');
    await press('Generated code');
    await poll(() => textOf('Plan')).toMatch(/gaussian3x3 \+ sobel3x3.*\(module/s);
    await press('GPU');
    await poll(() => textOf('Plan')).toMatch('@compute');
    await expectShown(wanted);
    expect(await textOf('Result')).toMatch(/a frame on .*GPU/);
  });

  test('one button runs the conformance suite on the GPU', async () => {
    await visit();
    await press('Test my GPU');
    await page.getByText(/^\d+ of \d{2,}: /).waitFor();
    await labelled('Filter').fill('absDiff');
    await page.keyboard.press('Enter');
    expect(await page.getByRole('dialog').getByRole('status').innerText()).toMatch(
      /^([1-9]\d*) of \1 cases passed/,
    );
    await press('Close');
    await page.getByRole('dialog').waitFor({ state: 'detached' });
  });
});
