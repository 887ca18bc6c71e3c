import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import { afterEach, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { encodeImage, readImage } from '../../src/io/index.js';
import { Y4mReader } from '../../src/io/y4m.js';
import { useFolder } from '../support/folder.js';
import { expectFailure, list, useContext } from '../support/pictures.js';

const here = useContext();
const file = useFolder();
const { LIMITS } = vx;
const image = (width, height, format = 'U8') => here.context.createImage({ width, height, format });

afterEach(async () => {
  const input = here.context.createImage({ width: 2, height: 1, format: 'U8', data: [0, 55] });
  expect(await list((await here.context.run(vx.not, { input })).output)).toEqual([255, 200]);
});

test('the page states every limit', () => {
  const rows = [...readFileSync('docs/guide/limits.md', 'utf8').matchAll(/^\| `(\w+)` +\| +([\d,]+)/gm)];
  expect(
    Object.fromEntries(rows.map(([, name, value]) => [name, Number(value.replaceAll(',', ''))])),
  ).toEqual(LIMITS);
});

test('the longest row and column work, and one more pixel does not', async () => {
  for (const input of [image(LIMITS.imageSide, 1), image(1, LIMITS.imageSide)]) {
    const { output } = await here.context.run(vx.not, { input });
    expect(new Set(await output.read())).toEqual(new Set([255]));
  }
  await expectFailure(() => image(LIMITS.imageSide + 1, 1), 'ERROR_INVALID_DIMENSION', /65535/);
});

test('an object over the limit is refused before it has memory', async () => {
  await expectFailure(() => image(50_000, 50_000), 'ERROR_NO_MEMORY', /2147483648|2048 MiB|2 GiB/);
  expect(here.context.stats).toMatchObject({ references: 0, cpuBytes: 0 });
});

test('a full heap refuses more, and serves again once something is released', async () => {
  // Pages that are never touched cost nothing.
  const hoard = [];
  const input = image(2000, 2000);
  input.fill(5);
  const graph = here.context.createGraph();
  const output = graph.keep(vx.box3x3(graph, { input }).output);
  for (const side of [30_000, 8000, 1500]) {
    await expectFailure(
      async () => {
        for (;;) {
          hoard.push(image(side, side));
          (await hoard.at(-1).map({ mode: 'read' })).unmap();
        }
      },
      'ERROR_NO_MEMORY',
      /no room.*Release/,
    );
  }
  expect(here.context.stats.cpuBytes).toBeGreaterThan(LIMITS.heapBytes - 2 ** 22);
  await expectFailure(() => graph.process(), 'ERROR_NO_MEMORY', /no room/);
  await expectFailure(
    () => readImage(here.context, Buffer.concat([Buffer.from('P5 2000 2000 255 '), Buffer.alloc(4e6)])),
    'ERROR_NO_MEMORY',
    /no room/,
  );
  // What is freed lies past 2 GiB, where an address no longer fits a signed integer.
  for (const each of hoard.splice(-8)) each.release();
  await graph.process();
  expect(new Set(await output.read())).toEqual(new Set([5]));
});

test('a graph takes its limit of nodes, and no more', async () => {
  const graph = here.context.createGraph();
  const nothing = vx.defineKernel({ name: 'nothing', inputs: {}, outputs: {}, run() {} });
  for (let count = 0; count < LIMITS.nodes; count++) nothing(graph, {});
  await expectFailure(() => nothing(graph, {}), 'ERROR_NO_RESOURCES', /100000 nodes/);
  expect((await graph.process()).status).toBe('completed');
});

test('a file over the limit is refused unread', async () => {
  writeFileSync(file('hollow.pgm'), 'P5');
  truncateSync(file('hollow.pgm'), LIMITS.fileBytes + 1);
  await expectFailure(() => readImage(here.context, file('hollow.pgm')), 'ERROR_NO_RESOURCES', /at most/);
  await expectFailure(
    () => here.context.loadGraph(new Uint8Array(LIMITS.graphFileBytes + 1)),
    'ERROR_INVALID_GRAPH',
    /larger/,
  );
});

const encoded = async (type) => Buffer.from(await encodeImage(image(8, 8), { type }));

/** Files of 8×8 pixels, or of none, whose headers claim a square of `side`. */
const LIARS = {
  PGM: (side) => Buffer.from(`P5 ${side} ${side} 255 abc`),
  'PGM as text': (side) => Buffer.from(`P2 ${side} ${side} 255 1 2 3`),
  async BMP(side) {
    const bytes = await encoded('bmp');
    for (const at of [18, 22]) bytes.writeInt32LE(side, at);
    return bytes;
  },
  async 'BMP of runs'(side) {
    const bytes = await LIARS.BMP(side);
    bytes.writeInt32LE(1, 30);
    bytes.set([8, 1, 0, 1], bytes.readUInt32LE(10));
    return bytes;
  },
  async PNG(side) {
    const bytes = await encoded('png');
    for (const at of [16, 20]) bytes.writeInt32BE(side, at);
    bytes.writeUInt32BE(crc32(bytes.subarray(12, 29)), 29);
    return bytes;
  },
  async JPEG(side) {
    const bytes = await encoded('jpeg');
    for (const at of [5, 7]) bytes.writeUInt16BE(side, bytes.indexOf('ffc0', 'hex') + at);
    return bytes;
  },
  async TIFF(side) {
    const bytes = await encoded('tiff');
    for (const entry of [0, 1]) bytes.writeUInt16LE(side, bytes.readUInt32LE(4) + 10 + 12 * entry);
    return bytes;
  },
};

test.each(Object.keys(LIARS))('a small %s that claims to be huge is refused', async (type) => {
  const read = async (side) => readImage(here.context, await LIARS[type](side));
  await expectFailure(() => read(60_000), 'ERROR_INVALID_DIMENSION', /60000×60000/);
  await expectFailure(() => read(16_000), 'ERROR_INVALID_FORMAT', /damaged/);
});

test('so is a video, or one whose header never ends', async () => {
  const read = async (chunks) => {
    const reader = new Y4mReader(Readable.from(chunks));
    await reader.frame(await reader.header());
  };
  const claiming = (side) => [Buffer.from(`YUV4MPEG2 W${side} H${side}\nFRAME\nabc`)];
  function* endless() {
    for (;;) yield Buffer.from('YUV4MPEG2 ');
  }
  await expectFailure(() => read(claiming(60_000)), 'ERROR_INVALID_DIMENSION', /60000×60000/);
  await expectFailure(() => read(claiming(16_000)), 'ERROR_INVALID_FORMAT', /after 3 of the 384000000 bytes/);
  await expectFailure(() => read(endless()), 'ERROR_INVALID_FORMAT', /longer than 4096/);
});
