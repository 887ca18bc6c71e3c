// The range, the colour space and odd sizes of videos, going into a graph and coming out.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { run as runCommand } from '../../src/cli/run.js';
import { createContext } from '../../src/index.js';
import { frameToPixels } from '../../src/io/y4m-pixels.js';
import { describeWithTool, pgm, writeFiles } from '../support/command.js';
import { useFolder } from '../support/folder.js';

const file = useFolder();
// The command expects to run once, so it leaves its listeners.
afterEach(() => void process.removeAllListeners('SIGINT').removeAllListeners('SIGTERM'));

const LIMITED = 'XCOLORRANGE=LIMITED';
const FULL = 'XCOLORRANGE=FULL';
const y4m = (tags, frame) => Buffer.concat([Buffer.from(`YUV4MPEG2 ${tags}\nFRAME\n`), Buffer.from(frame)]);
const image = (format?, attributes?) => ({ kind: 'image', format, attributes });

/** A graph file that passes `i` through kernels to `o`, by way of `m1`, `m2` and so on. */
function chainOf(kernels, objects = {}) {
  const nameAt = (index) => (index === 0 ? 'i' : index === kernels.length ? 'o' : `m${index}`);
  const nodes = kernels.map((step, index) => {
    const [kernel, rest] = [step].flat();
    const border = kernel.endsWith('3x3') ? 'replicate' : undefined;
    return { kernel, border, parameters: { input: nameAt(index), output: nameAt(index + 1), ...rest } };
  });
  // Last first, since the order must not matter.
  return { version: 1, inputs: ['i'], outputs: ['o'], objects, nodes: nodes.reverse() };
}

/** What the graph writes to `output`. It runs in this process, since starting one takes far longer than a tiny video. */
async function run(graph, input, { output = 'o.y4m', name = 'i.y4m' } = {}) {
  const folder = file(crypto.randomUUID());
  writeFiles(folder, { 'graph.json': graph, [name]: input });
  const files = { in: new Map([['i', join(folder, name)]]), out: new Map([['o', join(folder, output)]]) };
  using warn = vi.spyOn(console, 'warn');
  using error = vi.spyOn(console, 'error');
  using context = await createContext({ threads: 1 });
  await runCommand(context, join(folder, 'graph.json'), { ...files, jobs: 1, root: '.' });
  expect([...warn.mock.calls, ...error.mock.calls]).toEqual([]);
  return readFileSync(join(folder, output.replace('{frame}', '000000')));
}

function expectClose(found, wanted, tolerance) {
  expect(found.length).toBe(wanted.length);
  const furthest = found.reduce((most, value, at) => Math.max(most, Math.abs(value - wanted[at])), 0);
  expect(furthest).toBeLessThanOrEqual(tolerance);
}

const BLACK_AND_WHITE = [0, 0, 0, 255, 255, 255];
const GREY = { i: image('U8') };

describe('the range', () => {
  test.each([
    ['untagged colour', 'C444', [16, 235, 128, 128, 128, 128], ['colorConvert'], {}],
    ['full colour', `C422 ${FULL}`, [0, 255, 128, 128], ['colorConvert'], {}],
    ['limited grey, as RGB', `Cmono ${LIMITED}`, [16, 235], ['copy'], { i: image('RGB') }],
    ['filtered grey', 'C422', [16, 235, 128, 128], ['copy', 'copy', 'colorConvert'], GREY],
    ['an extracted Y', 'C422', [16, 235, 128, 128], [['channelExtract', { channel: 0 }], 'colorConvert'], {}],
    [
      'a conversion, only once',
      'C422',
      [16, 235, 128, 128],
      ['colorConvert', 'colorConvert', 'colorConvert'],
      {},
    ],
  ])('reaches %s', async (_, tags, frame, kernels, objects) => {
    const bytes = await run(chainOf(kernels, objects), y4m(`W2 H1 ${tags}`, frame), {
      output: '{frame}.ppm',
    });
    expect([...bytes.subarray(-6)]).toEqual(BLACK_AND_WHITE);
  });

  const untagged = y4m('W2 H1 C422', [16, 235, 90, 240]);
  const full = { channelRange: 'full' };
  test.each([
    ['a grey filter', chainOf(['copy'], GREY), `Cmono ${LIMITED}`, [16, 235], [0, 255]],
    ['a mask', chainOf([['threshold', { threshold: 99 }]], GREY), `Cmono ${FULL}`, [0, 255], [0, 255]],
    [
      'a conversion',
      chainOf(['colorConvert', 'copy'], { m1: { ...image('U8'), virtual: true } }),
      `Cmono ${FULL}`,
      [0, 255],
      [0, 255],
    ],
    ['chroma', chainOf([['channelExtract', { channel: 2 }]]), `Cmono ${FULL}`, [240], [240]],
    [
      'an output with its own',
      chainOf(['copy'], { ...GREY, o: image('U8', full) }),
      `Cmono ${FULL}`,
      [16, 235],
      [16, 235],
    ],
    [
      'an input with its own',
      chainOf(['copy'], { i: image('U8', full) }),
      `Cmono ${FULL}`,
      [16, 235],
      [16, 235],
    ],
  ])('of %s is stated in a video, and full in an image file', async (_, graph, tags, samples, shown) => {
    expect(await run(graph, untagged)).toEqual(y4m(`W${samples.length} H1 ${tags}`, samples));
    expect(await run(graph, untagged, { output: '{frame}.pgm' })).toEqual(pgm(shown.length, shown));
  });

  test('passes through a delay', async () => {
    const graph = {
      ...chainOf(['copy', 'copy']),
      autoAge: ['history'],
      objects: {
        ...GREY,
        history: { kind: 'delay', slots: 2, exemplar: { kind: 'image', like: 'i' } },
        m1: { kind: 'image', part: { of: 'history', index: 0 } },
        before: { kind: 'image', part: { of: 'history', index: -1 } },
      },
    };
    graph.nodes[0].parameters.input = 'before';
    expect((await run(graph, untagged)).toString('latin1')).toMatch(`Cmono ${LIMITED}\n`);
  });

  test('of colour that is made from untagged grey is limited', async () => {
    expect(await run(chainOf(['colorConvert']), y4m('W2 H1 Cmono', [0, 255]))).toEqual(
      y4m('W2 H1 C444 XCOLORRANGE=LIMITED', [16, 235, 128, 128, 128, 128]),
    );
  });

  test('stays, with every byte, from one YUV format to another', async () => {
    expect(await run(chainOf(['colorConvert'], { o: image('UYVY') }), untagged)).toEqual(untagged);
  });
});

test.each([
  [`C422 ${LIMITED}`, [16, 235, 16, 240], 'YUYV', 'full', [0, 0, 255, 255]],
  [`C422 ${FULL}`, [0, 255, 0, 255], 'YUYV', 'restricted', [16, 16, 235, 240]],
  ['C422', [16, 235, 16, 240], 'YUYV', 'full', [16, 16, 235, 240]],
  ['C422', [16, 235, 128, 128], 'RGB', 'full', BLACK_AND_WHITE],
  [`C422 ${FULL}`, [0, 255, 128, 128], 'RGBX', 'restricted', [16, 16, 16, 255, 235, 235, 235, 255]],
  ['C422 xcolorrange=full', [16, 235, 128, 128], 'RGB', undefined, [16, 16, 16, 235, 235, 235]],
  [`Cmono ${LIMITED}`, [16, 235], 'U8', 'full', [0, 255]],
  [`Cmono ${LIMITED}`, [16, 235], 'U16', undefined, [4096, 60_160]],
  ['Cmono', [0, 255], 'U16', undefined, [0, 65_535]],
  [`Cmono16 ${LIMITED}`, [0, 16, 0, 235], 'U8', undefined, [16, 235]],
  [`Cmono16 ${LIMITED}`, [0, 16, 0, 235], 'RGB', undefined, BLACK_AND_WHITE],
])('%s %j as %s in the range %s', (line, frame, format, channelRange, pixels) => {
  const tags = line.split(' ');
  const header = { width: 2, height: 1, sampling: tags[0].slice(1), tags };
  expectClose(
    frameToPixels(header, Uint8Array.from(frame), format, { channelRange }),
    pixels,
    format === 'YUYV' ? 1 : 0,
  );
});

describe("a graph file's attributes", () => {
  const BT601 = { colorSpace: 'bt601-625', channelRange: 'restricted' };
  const red = Buffer.concat([
    Buffer.from('P6 2 2 255\n'),
    Buffer.from([255, 0, 0, 255, 0, 0, 255, 0, 0, 255, 0, 0]),
  ]);

  test.each([
    ['IYUV', BT601, [81, 90, 240], 'colorConvert'],
    ['NV12', { colorSpace: 'bt709' }, [63, 102, 240], 'colorConvert'],
    ['RGB', { colorSpace: 'bt709' }, [63, 102, 240], 'copy'],
  ])('tell the matrix of a video for %s', async (format, attributes, [y, u, v], kernel) => {
    const graph = chainOf([kernel], { i: image(format, attributes) });
    const video = y4m('W2 H2', [y, y, y, y, u, v]);
    expectClose((await run(graph, video, { output: '{frame}.ppm' })).subarray(-3), [255, 0, 0], 1);
    expectClose(
      (await run(graph, video)).subarray(-12),
      [y, u, v].flatMap((value) => Array(4).fill(value)),
      1,
    );
  });

  test.each([
    ['IYUV', ['colorConvert'], [255, 0, 0]],
    ['YUYV', [['channelExtract', { channel: 'y' }]], [81]],
    ['U8', ['copy'], [76]],
  ])('tell how an image file becomes %s', async (format, kernels, pixel) => {
    const bytes = await run(chainOf(kernels, { i: image(format, BT601) }), red, {
      name: 'i.ppm',
      output: 'o.pnm',
    });
    expectClose(bytes.subarray(-pixel.length), pixel, 1);
  });
});

describe('at an odd size', () => {
  test.each([
    [5, 4, '420jpeg', 6, ['copy'], {}],
    [4, 3, '420mpeg2', 4, ['colorConvert'], { i: image('NV12'), o: image('IYUV') }],
    [1, 1, '420jpeg', 1, ['colorConvert'], { i: image('IYUV'), o: image('NV21') }],
    [5, 3, '422', 9, ['copy'], {}],
  ])('%i×%i in %s keeps every byte', async (width, height, sampling, chroma, kernels, objects) => {
    const frame = Array.from({ length: width * height + 2 * chroma }, (_, at) => 16 + 5 * at);
    const video = y4m(`W${width} H${height} C${sampling} ${LIMITED}`, frame);
    expect(await run(chainOf(kernels, objects), video)).toEqual(video);
  });

  test('the planes are taken apart and put together', async () => {
    const nodes = [
      ...[...'yuv'].map((channel) => ({
        kernel: 'channelExtract',
        parameters: { input: 'i', channel, output: channel },
      })),
      { kernel: 'channelCombine', parameters: { plane0: 'y', plane1: 'v', plane2: 'u', output: 'o' } },
    ];
    const graph = { ...chainOf([], { o: image('IYUV') }), nodes };
    expect(await run(graph, y4m('W3 H1', [20, 30, 40, 1, 2, 3, 4]))).toEqual(
      y4m('W3 H1', [20, 30, 40, 3, 4, 1, 2]),
    );
  });
});

describeWithTool('ffmpeg', 'from mp4 to mp4', () => {
  const ffmpeg = (line, input?) =>
    execFileSync('ffmpeg', ['-v', 'error', ...line.split(' ')], { input, maxBuffer: 2 ** 26 });
  const COLOURS = [
    [0, 0, 0],
    [255, 255, 255],
    [200, 60, 30],
  ];

  /** Three bars go into an mp4, through the graph and into another. Gives the colours in their middles. */
  async function roundTrip(graph, stored, [width, height] = [48, 16], codec = '-qp 0') {
    const bars = Array.from(
      { length: width * height },
      (_, at) => COLOURS[Math.floor((3 * (at % width)) / width)],
    );
    const [before, after] = [0, 1].map(() => file(`${crypto.randomUUID()}.mp4`));
    ffmpeg(
      `-f rawvideo -pix_fmt rgb24 -s ${width}x${height} -i - -pix_fmt ${stored} ${codec} ${before}`,
      Buffer.from(bars.flat()),
    );
    ffmpeg(`-i - ${codec} ${after}`, await run(graph, ffmpeg(`-i ${before} -f yuv4mpegpipe -`)));
    const rgb = ffmpeg(`-i ${after} -sws_flags accurate_rnd+full_chroma_int -pix_fmt rgb24 -f rawvideo -`);
    expect(rgb.length).toBe(3 * width * height);
    return [1, 3, 5].map((sixth) => [...rgb.subarray(3 * Math.floor((sixth * width) / 6)).subarray(0, 3)]);
  }

  test.each(['yuv420p', 'yuvj420p', 'yuv422p', 'yuvj444p', 'gray', 'yuv420p -color_range tv'])(
    'black and white in %s survive a grey filter',
    async (stored) => {
      const [black, white] = await roundTrip(chainOf(['gaussian3x3'], GREY), stored);
      expect([...black, ...white]).toEqual(BLACK_AND_WHITE);
    },
  );

  test.each([
    ['RGB', 'yuv420p', chainOf(['copy'], { i: image('RGB') })],
    ['YUV to RGB', 'yuvj422p', chainOf(['colorConvert'])],
    ['RGB to YUV', 'yuv444p', chainOf(['colorConvert'], { i: image('RGB'), o: image('IYUV') })],
    ['YUV to RGB to YUV', 'yuv420p', chainOf(['colorConvert', 'colorConvert'], { o: image('NV12') })],
  ])('colours survive %s in %s', async (_, stored, graph) => {
    expectClose((await roundTrip(graph, stored)).flat(), COLOURS.flat(), 3);
  });

  test('853×480 comes out at that size', async () => {
    const graph = chainOf(['colorConvert', 'colorConvert'], { o: image('IYUV') });
    expectClose(
      (await roundTrip(graph, 'yuv420p', [853, 480], '-c:v mpeg4 -q:v 1')).flat(),
      COLOURS.flat(),
      3,
    );
  });
});
