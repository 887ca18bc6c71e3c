import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { bytesOf } from '../../src/data/element.js';
import { Y4mReader } from '../../src/io/y4m.js';
import { frameToPixels, imageToFrame } from '../../src/io/y4m-pixels.js';
import {
  CLI,
  command,
  describeWithTool,
  parseLines,
  pgm,
  readLines,
  start,
  writeFiles,
} from '../support/command.js';
import { useFolder } from '../support/folder.js';
import { useContext } from '../support/pictures.js';
import { graphOf } from './workload.js';

const here = useContext();
const file = useFolder();
writeFiles(file(), { 'not.json': graphOf('not') });

const y4m = (tags: string, ...frames: number[][]) =>
  Buffer.concat([
    Buffer.from(`YUV4MPEG2 ${tags}\n`),
    ...frames.flatMap((frame) => [Buffer.from('FRAME\n'), Buffer.from(frame)]),
  ]);

const furthest = (a, b) =>
  a.length === b.length
    ? a.reduce((most, value, at) => Math.max(most, Math.abs(value - b[at])), 0)
    : Infinity;

describeWithTool('ffmpeg', 'with ffmpeg', () => {
  const ffmpeg = (line, input?) => execFileSync('ffmpeg', ['-v', 'error', ...line.split(' ')], { input });
  const pattern = (size, frames) => `-f lavfi -i testsrc=size=${size}:rate=30000/1001 -frames:v ${frames}`;

  test('it sits between two commands, also at an odd size', async () => {
    const source = `${pattern('161x91', 8)} -pix_fmt yuv420p`;
    const line = `set -o pipefail; ffmpeg -v error ${source} -f yuv4mpegpipe - |
      '${process.execPath}' '${CLI}' run not.json --in photo=- --out result=- --out brightest=frames.jsonl |
      ffmpeg -v error -i - -f yuv4mpegpipe -`;
    const { status, bytes, stderr } = await start(file(), 'bash', ['-c', line]).ended;
    expect([status, stderr, bytes.toString('latin1', 0, 60)]).toEqual([
      0,
      '',
      expect.stringMatching('W161 H91 F30000:1001 Ip A1:1 Cmono'),
    ]);
    const planes = ffmpeg(`${source} -f rawvideo -`);
    const lumas = Array.from({ length: 8 }, (_, frame) =>
      planes.subarray((frame * planes.length) / 8).subarray(0, 161 * 91),
    );
    expect(
      furthest(
        ffmpeg('-i - -f rawvideo -', bytes),
        Buffer.concat(lumas).map((value) => 255 - value),
      ),
    ).toBe(0);
    expect(readLines(file('frames.jsonl'))).toEqual(
      lumas.map((luma, frame) => ({ frame, brightest: Math.max(...luma) })),
    );
  });

  test.each([
    ['yuv420p', 'IYUV', 'yuv420p', 0],
    ['yuv420p', 'NV12', 'nv12', 0],
    ['yuv420p', 'NV21', 'nv21', 0],
    ['yuv422p', 'YUYV', 'yuyv422', 0],
    ['yuv422p', 'UYVY', 'uyvy422', 0],
    ['yuv444p', 'YUV4', 'yuv444p', 0],
    ['gray', 'U8', 'gray', 0],
    ['gray16le', 'U16', 'gray16le', 0],
    ['yuv444p', 'RGB', 'rgb24', 1],
    ['yuvj444p', 'RGBX', 'rgba', 1],
  ])('%s becomes %s as it becomes %s, and back', async (stored, format, raw, tolerance) => {
    const video = ffmpeg(`${pattern('64x48', 1)} -pix_fmt ${stored} -strict -1 -f yuv4mpegpipe -`);
    const reader = new Y4mReader(Readable.from([video]));
    const header = await reader.header();
    const frame = await reader.frame(header);
    const data = frameToPixels(header, frame, format);
    expect(furthest(bytesOf(data), ffmpeg(`-i - -pix_fmt ${raw} -f rawvideo -`, video))).toBeLessThanOrEqual(
      tolerance,
    );
    const back = await imageToFrame(
      here.context.createImage({ width: 64, height: 48, format, data }),
      header,
    );
    expect(back.layout.sampling).toBe(header.sampling);
    expect(furthest(back.frame, frame)).toBeLessThanOrEqual(tolerance);
  });
});

test('colour is repeated or picked where the samplings differ', () => {
  const header = { width: 2, height: 2, tags: [] };
  const [coarse, fine] = [
    [1, 2, 3, 4, 5, 6],
    [1, 2, 3, 4, 5, 5, 5, 5, 6, 6, 6, 6],
  ];
  expect([...frameToPixels({ ...header, sampling: '420' }, Uint8Array.from(coarse), 'YUV4')]).toEqual(fine);
  expect([...frameToPixels({ ...header, sampling: '444' }, Uint8Array.from(fine), 'IYUV')]).toEqual(coarse);
});

test('videos in files go with each other and with a still picture, and a frame can be a picture file', async () => {
  writeFiles(file(), {
    'sum.json': {
      version: 1,
      inputs: ['a', 'b', 'still'],
      outputs: ['ab', 'sum', 'most'],
      objects: { ab: { kind: 'image', format: 'U8' }, sum: { kind: 'image', format: 'U8' } },
      nodes: [
        { kernel: 'add', parameters: { a: 'a', b: 'b', output: 'ab' } },
        { kernel: 'add', parameters: { a: 'ab', b: 'still', output: 'sum' } },
        { kernel: 'minMaxLoc', parameters: { input: 'sum', maxValue: 'most' } },
      ],
    },
    'a.y4m': y4m('W1 H1 F5:1 Cmono', [1], [2], [3]),
    'b.y4m': y4m('Cmono H1 W1', [10], [20]),
    'still.pgm': pgm(1, [100]),
  });
  const { stdout } = await command(
    file(),
    'run sum.json --in a=a.y4m --in b=b.y4m --in still=still.pgm --out ab=ab.y4m --out sum=sums/{frame}.pgm',
  );
  expect(parseLines(stdout)).toEqual([
    { frame: 0, most: 111 },
    { frame: 1, most: 122 },
  ]);
  expect(readFileSync(file('ab.y4m'))).toEqual(y4m('W1 H1 F5:1 Cmono', [11], [22]));
  expect(readFileSync(file('sums/000001.pgm'))).toEqual(pgm(1, [122]));
});

test('a delay carries state from frame to frame, but not from file to file', async () => {
  const values = [100, 100, 150, 160, 10];
  writeFiles(file(), {
    'motion.json': readFileSync('examples/motion.json'),
    ...Object.fromEntries(values.map((value, index) => [`stills/${index}.pgm`, pgm(1, [value])])),
  });
  const video = (list) => y4m('W1 H1 Cmono', ...list.map((value) => [value]));
  const { bytes } = await command(file(), 'run motion.json --in frame=- --out moved=-', video(values));
  expect(bytes).toEqual(video([255, 0, 255, 0, 255]));
  await command(file(), 'run motion.json --in frame=stills --out moved=moved/{name}.pgm');
  expect(values.map((_, index) => readFileSync(file(`moved/${index}.pgm`)).at(-1))).toEqual([
    255, 255, 255, 255, 0,
  ]);
});

const TO_FILE = '--out result=refused.y4m --out brightest=refused.jsonl';

test.concurrent.each([
  [TO_FILE, y4m('W2 H1 Cmono', [1, 2], [3]), 1, /standard input.*ends after 1 of the 2 bytes of frame 1/],
  [TO_FILE, y4m('W2 H2 C420p10', []), 1, /-pix_fmt yuv420p/],
  [TO_FILE, Buffer.from('\ufeffYUV4MPEG2 W1 H1\n', 'utf16le'), 1, /converted to text.*PowerShell/],
  [TO_FILE, pgm(1, [1]), 1, /-f yuv4mpegpipe/],
  ['--out result=-', y4m('W1 H1 Cmono', [1]), 2, /Add --out brightest=FILE.jsonl/],
  ['--out result=refused.png', y4m('W1 H1 Cmono', [1]), 2, /Each frame would overwrite/],
])(
  '%s with a wrong video or place is refused, and leaves no file (%#)',
  async (line, video, status, message) => {
    const folder = file(crypto.randomUUID());
    const result = await command(folder, `run ../not.json --in photo=- ${line}`, video);
    expect([result.status, result.stderr, readdirSync(folder)]).toEqual([
      status,
      expect.stringMatching(message),
      [],
    ]);
  },
);
