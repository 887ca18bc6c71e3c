// The thumbnail server and the pre-processing for a model, run as their users run them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { useFolder } from '../support/folder.js';
import { node } from '../support/node.js';
import { pixelClassifier } from './onnx.js';

const file = useFolder();
const COFFEE = 'examples/photos/coffee.png';
const meanError = (a, b) => a.reduce((sum, value, at) => sum + Math.abs(value - b[at]), 0) / b.length;

describe('the thumbnail server', () => {
  let [server, url] = [undefined as unknown as ReturnType<typeof spawn>, ''];
  beforeAll(async () => {
    server = spawn(process.execPath, ['examples/thumbnail-server.js', '0'], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(
      String(await once(server.stdout as never, 'data')),
    ) as string[];
  });
  afterAll(() => void server.kill());

  const post = (query, body) =>
    fetch(`${url}?${query}`, { method: 'POST', body, duplex: 'half' } as RequestInit);
  const thumbnail = async (query, body) => sharp(Buffer.from(await (await post(query, body)).arrayBuffer()));
  const blank = (width, height) =>
    sharp({ create: { width, height, channels: 3, background: 'teal' } })
      .png()
      .toBuffer();

  test('answers overlapping requests, each with its own size and type', async () => {
    const requests = [
      ['', readFileSync('examples/photos/rocket.jpg'), { format: 'webp', width: 320, height: 214 }],
      [
        'width=90&height=70&fit=cover&type=jpeg',
        readFileSync(COFFEE),
        { format: 'jpeg', width: 90, height: 70 },
      ],
      [
        'height=64&type=png',
        readFileSync('examples/photos/camera.png'),
        { format: 'png', width: 64, height: 64 },
      ],
      ['width=40&type=png', await blank(1, 1), { width: 40, height: 40 }],
      ['width=40&type=png', await blank(3, 9000), { width: 1, height: 40 }],
    ] as const;
    const found = await Promise.all(
      requests.map(async ([query, body]) => (await thumbnail(query, body)).metadata()),
    );
    expect(found).toMatchObject(requests.map(([, , wanted]) => wanted));
  });

  test("makes a photograph's thumbnail as libvips does, but a little sharper", async () => {
    const found = await (await thumbnail('width=150&type=png', readFileSync(COFFEE)))
      .removeAlpha()
      .raw()
      .toBuffer();
    expect(meanError(found, await sharp(COFFEE).resize(150).raw().toBuffer())).toBeLessThan(2.5);
  });

  test('leaves no dark fringe round a white disc on transparent black', async () => {
    const inside = (at) => Math.hypot((at % 301) - 150, Math.floor(at / 301) - 150) < 100;
    const pixels = Uint8Array.from({ length: 4 * 301 * 301 }, (_, at) => (inside(at >> 2) ? 255 : 0));
    const disc = await sharp(pixels, { raw: { width: 301, height: 301, channels: 4 } })
      .png()
      .toBuffer();
    const found = await (await thumbnail('width=40&type=png', disc)).raw().toBuffer();
    const edge = found.filter((_, at) => at % 4 < 3 && found[at | 3] > 0 && found[at | 3] < 255);
    expect(edge.length).toBeGreaterThan(200);
    expect(new Set(edge)).toEqual(new Set([255]));
  });

  test('refuses what is too large or wrong, and goes on serving', async () => {
    const photo = readFileSync(COFFEE);
    const megabytes = async function* () {
      for (let count = 0; count < 33; count++) yield new Uint8Array(2 ** 20);
    };
    for (const [query, body, status, message] of [
      ['width=5000', photo, 400, /1 to 2048/],
      ['fit=covr', photo, 400, /Did you mean 'cover'/],
      ['size=3', photo, 400, /no option 'size'/],
      ['', 'no image', 415, /Send a JPEG/],
      ['', '', 415, /Send a JPEG/],
      ['', photo.subarray(0, 9000), 400, /Cannot read/],
      ['', await blank(8000, 6300), 413, /pixels/],
      ['', new Uint8Array(33 * 2 ** 20), 413, /bytes/],
      ['', megabytes(), 413, /bytes/],
    ]) {
      const response = await post(query, body);
      expect([response.status, await response.text()]).toEqual([
        status,
        expect.stringMatching(message as RegExp),
      ]);
    }
    expect([(await fetch(url)).status, (await post('', photo)).status]).toEqual([405, 200]);
  });
});

test("a model under ONNX Runtime finds the red of a photograph in toTensor's tensor", async () => {
  const [weights, bias] = [[4, -6, 1], -5.5] as const;
  writeFileSync(file('red.onnx'), pixelClassifier(224, [...weights], bias));
  expect(node('examples/model-input.js', COFFEE, file('red.onnx'))).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/\[1, 3, 224, 224\]\.\n.*600×400/),
  });
  const seen = await sharp('out/model-input.png').raw().toBuffer();
  expect(new Set([...seen.subarray(0, 3 * 224 * 37), ...seen.subarray(3 * 224 * 186)])).toEqual(
    new Set([114]),
  );

  // The same sums on the photograph itself, which has more detail than the model saw.
  const photo = await sharp(COFFEE).raw().toBuffer();
  const [mean, std] = [
    [0.485, 0.456, 0.406],
    [0.229, 0.224, 0.225],
  ];
  const maskOf = (channels) =>
    Array.from({ length: 600 * 400 }, (_, at) => {
      const terms = weights.map(
        (weight, c) => (weight * (photo[3 * at + channels[c]] / 255 - mean[c])) / std[c],
      );
      return 255 / (1 + Math.exp(-terms.reduce((sum, term) => sum + term, bias)));
    });
  const found = await sharp('out/model-mask.png').toColourspace('b-w').raw().toBuffer();
  expect(meanError(found, maskOf([0, 1, 2]))).toBeLessThan(12);
  expect(meanError(found, maskOf([2, 1, 0]))).toBeGreaterThan(50);
});
