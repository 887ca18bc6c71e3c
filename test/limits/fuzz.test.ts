// Damages good files at random. A reader may take the result or refuse it, but only ever with a message of its own.
import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { VxError } from '../../src/index.js';
import {
  encodeArray,
  encodeImage,
  encodeNpy,
  readArray,
  readCube,
  readImage,
  readNpy,
} from '../../src/io/index.js';
import { Y4mReader } from '../../src/io/y4m.js';
import { frameToPixels, NATURAL_FORMATS } from '../../src/io/y4m-pixels.js';
import { property, useContext } from '../support/pictures.js';

const here = useContext();
const RUNS = Number(process.env.VXGRAPH_FUZZ_RUNS ?? 400);

const WORDS = [
  '',
  '0',
  '-1',
  '1.5',
  '99999',
  '4294967296',
  '1e99',
  'NaN',
  '\n',
  '#',
  '"',
  '\0',
  '\xff\xff\xff\xff',
  '\xff\xff\xff\x7f',
];
const edit = fc.record({
  at: fc.noBias(fc.nat()),
  removed: fc.constantFrom('same', 'same', 'same', 0, 1, 4, Infinity),
  text: fc.oneof(
    fc.constantFrom(...WORDS),
    fc.noBias(fc.nat(255)).map((byte) => String.fromCharCode(byte)),
  ),
});

/** Half of the edits go to the start, where headers are. */
const damage = (bytes: Uint8Array, edits) =>
  edits.reduce((current, { at, removed, text }) => {
    const start = (at >> 1) % (Math.min(current.length, at % 2 ? 64 : Infinity) + 1);
    const end = start + (removed === 'same' ? text.length : removed);
    return Buffer.concat([current.subarray(0, start), Buffer.from(text, 'latin1'), current.subarray(end)]);
  }, bytes);

/** Gives whether `read` took it. A fault of ours that was merely wrapped in a VxError does not count as a refusal. */
async function takes(read: () => unknown): Promise<boolean> {
  const before = here.context.stats;
  const outcome = await Promise.resolve()
    .then(read)
    .then(
      () => true,
      (error) => {
        for (let cause = error; cause; cause = cause.cause) if (!(cause instanceof VxError)) throw cause;
        return false;
      },
    );
  expect(here.context.stats).toEqual(before);
  return outcome;
}

/** Both outcomes must come up, or the damage would be too light or too heavy to show anything. */
async function fuzz(samples, change, apply, read): Promise<void> {
  for (const sample of samples) expect(await takes(() => read(sample))).toBe(true);
  const outcomes = new Set();
  await property(
    RUNS,
    fc.tuple(fc.constantFrom(...samples), fc.array(change, { minLength: 1, maxLength: 3 })),
    async ([sample, changes]) => {
      outcomes.add(await takes(() => read(apply(sample, changes))));
    },
  );
  expect(outcomes.size).toBe(2);
}

const fuzzBytes = (samples, read) =>
  fuzz(
    samples.map((sample) => Buffer.from(sample)),
    edit,
    damage,
    read,
  );
const readPicture = async (bytes) => (await readImage(here.context, bytes)).release();
const encoded = (type, formats) =>
  Promise.all(
    formats.map((format) =>
      encodeImage(here.context.createUniformImage({ width: 3, height: 2, format, value: 1 }), { type }),
    ),
  );

test('PGM and PPM', async () => {
  await fuzzBytes(
    [...(await encoded('pnm', ['U8', 'U16', 'RGB'])), 'P2 # note\n2 2 15 1 2 3 4', 'P3 1 1 999 1 2 3'],
    readPicture,
  );
});

test('BMP', async () => {
  const samples = await encoded('bmp', ['U8', 'RGB', 'RGBX']);
  const runs = Buffer.concat([samples[0].subarray(0, -8), Buffer.from([3, 7, 0, 0, 0, 3, 1, 2, 3, 0, 0, 1])]);
  runs.writeInt32LE(1, 30);
  await fuzzBytes([...samples, runs], readPicture);
});

test('Y4M, in chunks of any size', async () => {
  const samples = Object.entries({ '420jpeg': 12, 422: 16, 444: 24, mono: 8, mono16: 16 }).map(
    ([colour, bytes]) => `YUV4MPEG2 W4 H2 F25:1 C${colour}\n${`FRAME\n${'x'.repeat(bytes)}`.repeat(2)}`,
  );
  await fuzzBytes(samples, async (bytes) => {
    const size = 1 + (bytes.length % 7);
    const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
      bytes.subarray(index * size, (index + 1) * size),
    );
    const reader = new Y4mReader(Readable.from(chunks));
    const header = await reader.header();
    for (let frame = await reader.frame(header); frame; frame = await reader.frame(header))
      for (const format of [NATURAL_FORMATS[header.sampling], 'RGB']) frameToPixels(header, frame, format);
  });
});

test('.cube', async () => {
  const cube = `TITLE "t"\nLUT_3D_SIZE 2\nDOMAIN_MIN 0 0 0\nDOMAIN_MAX 1 1 1\n${'0 0.5 1\n'.repeat(8)}`;
  await fuzzBytes([cube], async (bytes) => (await readCube(here.context, bytes)).release());
});

test.each([
  ['ArrayFire files', (tensor) => encodeArray('key', tensor), (bytes) => readArray(here.context, bytes, 0)],
  ['NumPy files', encodeNpy, (bytes) => readNpy(here.context, bytes)],
])('%s', async (_, encode, read) => {
  const samples = ['U8', 'S64', 'C32'].map((type) =>
    encode(here.context.createTensor({ type, dims: [3, 2] })),
  );
  await fuzzBytes(await Promise.all(samples), async (bytes) => (await read(bytes)).release());
});

test('exported objects', async () => {
  await fuzzBytes([readFileSync('test/fixtures/export-v1.vxe')], async (bytes) => {
    (await here.context.importObjects(bytes))[Symbol.dispose]();
  });
});

const GRAPHS = ['test/fixtures/graph-v1.json', 'examples/motion.json'].map((path) =>
  readFileSync(path, 'utf8').replace('"format": "U8" }', '"format": "U8", "width": 4, "height": 1 }'),
);

async function runGraph(source) {
  const graph = here.context.loadGraph(source);
  await graph.process().finally(() => graph.release());
}

test('graph files, byte by byte', () => fuzzBytes(GRAPHS, runGraph));

test('graph files, value by value', async () => {
  const slotsOf = (value) =>
    typeof value === 'object' && value
      ? Object.keys(value).flatMap((key) => [[value, key], ...slotsOf(value[key])])
      : [];
  const names = [...new Set(GRAPHS.join().match(/[a-z]\w*(?=")/gi)), '__proto__', 'constructor', 'toString'];
  const name = fc.constantFrom(...names);
  const value = fc.oneof(
    name,
    name,
    fc.constantFrom(null, true, -1, 0, 2, 0.5, 1e9, [], {}, [[]], [null]),
    fc.dictionary(name, name, { maxKeys: 2 }),
  );
  const change = fc.record({ at: fc.noBias(fc.nat()), value, renamed: fc.option(name, { freq: 2 }) });
  const apply = (text, changes) => {
    const file = JSON.parse(text);
    for (const { at, value, renamed } of changes) {
      const slots = slotsOf(file);
      const [holder, key] = slots[at % slots.length];
      if (renamed)
        Object.defineProperty(holder, renamed, {
          value: holder[key],
          enumerable: true,
          writable: true,
          configurable: true,
        });
      if (renamed && renamed !== key) delete holder[key];
      else holder[key] = structuredClone(value);
    }
    return JSON.stringify(file);
  };
  await fuzz(GRAPHS, change, apply, runGraph);
});
