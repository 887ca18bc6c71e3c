import { existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readImage } from '../../src/io/index.js';
import {
  CLI,
  command,
  describeWithTool,
  parseLines,
  pgm,
  readLines,
  start,
  startCommand,
  writeFiles,
} from '../support/command.js';
import { useFolder } from '../support/folder.js';
import { useContext } from '../support/pictures.js';
import { expectInverted, GATED, graphOf, NUMBERED, NUMBERED_LINES, PATIENTLY } from './workload.js';

const here = useContext();
const file = useFolder();
let count = 0;

function folderWith(files) {
  const folder = file(`case ${count++}`);
  writeFiles(folder, { 'not.json': graphOf('not'), ...files });
  return folder;
}

const photo = (name) => readFileSync(`examples/photos/${name}`);

test('mixed sizes and formats are processed, and a bad file stops no other', async () => {
  const folder = folderWith({
    'shots (1)/a.JPG': photo('rocket.jpg'),
    'shots (1)/broken.png': photo('text.png').subarray(0, 500),
    'shots (1)/deep/é b.png': photo('text.png'),
    'shots (1)/deep/c.pgm': pgm(2, [1, 2]),
    'shots (1)/notes.txt': 'no picture',
  });
  const args = ['--in', 'photo=shots (1)/**/*.{jpg,png,pgm}', '--out', 'result=out/{dir}/{name}.png'];
  const { status, stdout, stderr } = await start(folder, process.execPath, [CLI, 'run', 'not.json', ...args])
    .ended;
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(
      /^vxgraph: Cannot read 'shots \(1\)\/broken.png'.*\n3 processed, 0 done before, 1 failed/,
    ),
  ]);
  const lines = parseLines(stdout);
  expect(lines.map((line) => line.file)).toEqual(
    ['a.JPG', 'deep/c.pgm', 'deep/é b.png'].map((name) => `shots (1)/${name}`),
  );
  expect(readdirSync(join(folder, 'out'), { recursive: true }).sort()).toEqual([
    'a.png',
    'deep',
    'deep/c.png',
    'deep/é b.png',
  ]);
  for (const { file: path, brightest } of lines) {
    const read = async (name) => (await readImage(here.context, join(folder, name), { format: 'U8' })).read();
    const input = await read(path);
    const output = await read(path.replace('shots (1)', 'out').replace(/\w+$/, 'png'));
    expect(
      Buffer.compare(
        output,
        input.map((value) => 255 - value),
      ),
    ).toBe(0);
    expect(brightest).toBe(input.reduce((a, b) => Math.max(a, b)));
  }
});

test('inputs are paired by a pattern or a template, and values get files of their own', async () => {
  const folder = folderWith({
    'sum.json': {
      version: 1,
      inputs: ['a', 'b', 'c'],
      outputs: ['most'],
      nodes: [
        { kernel: 'add', parameters: { a: 'a', b: 'b', output: 'ab' } },
        { kernel: 'add', parameters: { a: 'ab', b: 'c', output: 'abc' } },
        { kernel: 'minMaxLoc', parameters: { input: 'abc', maxValue: 'most' } },
      ],
    },
    ...Object.fromEntries(
      Object.entries({
        'a/x': 1,
        'a/y': 2,
        'a/z': 3,
        'b/w': 9,
        'b/x': 10,
        'b/z': 30,
        'c/x': 100,
        'c/z': 200,
      }).map(([name, value]) => [`${name}.pgm`, pgm(1, [value])]),
    ),
  });
  const { status, stderr } = await command(
    folder,
    'run sum.json --in a=a --in b=b/*.pgm --in c=c/{name}.{ext} --out most=out/{name}.json',
  );
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/a\/y.pgm: 'b\/\*.pgm' matches no file of the same name/),
  ]);
  expect(stderr).toMatch("Skipped 'b/w.pgm': the input 'a' has no file of the same name.");
  expect(
    readdirSync(join(folder, 'out')).map((name) => [name, ...readLines(join(folder, 'out', name))]),
  ).toEqual([
    ['x.json', 111],
    ['z.json', 233],
  ]);
});

test('a folder run says what it skipped, and why', async () => {
  const folder = folderWith({
    'in/a.JFIF': photo('rocket.jpg'),
    'in/b.pgm': pgm(1, [1]),
    'in/.c.pgm': pgm(1, [1]),
    'in/sub/d.pgm': pgm(1, [1]),
    'in/README': '',
    ...Object.fromEntries(Array.from({ length: 12 }, (_, index) => [`in/raw${index}.cr2`, ''])),
    'other/e.txt': '',
  });
  symlinkSync('gone.png', join(folder, 'in/link.png'));
  const { status, stderr } = await command(folder, 'run not.json --in photo=in --out result=out/{name}.png');
  expect([status, readdirSync(join(folder, 'out'))]).toEqual([0, ['a.png', 'b.png']]);
  expect(stderr.trim().split('\n')).toEqual([
    "vxgraph: Skipped 'in/.c.pgm': the name starts with a dot.",
    "vxgraph: Skipped 'in/README': the name has no extension.",
    "vxgraph: Skipped 'in/link.png': a broken link.",
    expect.stringMatching(/'in\/raw0.cr2', .* and 2 more: .cr2 is not an image type/),
    expect.stringMatching(/'in\/sub': a subfolder/),
    expect.stringMatching(/^2 processed, 0 done before, 0 failed, .* 16 skipped\.$/),
  ]);
  expect(await command(folder, 'run not.json --in photo=other')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/No file matches 'other'. Skipped 'other\/e.txt'/),
  });
});

describe('resuming', () => {
  const RUN =
    'run gated.json --kernels gated.mjs --in photo=in/*.pgm --out result=out/{name}.pgm --out brightest=all.jsonl --jobs 1';

  async function interrupted(signal) {
    const folder = folderWith({
      ...NUMBERED,
      'gated.json': graphOf('gated'),
      'gated.mjs': GATED,
      closed: '',
    });
    const { child, ended } = startCommand(folder, RUN);
    await expect.poll(() => existsSync(join(folder, 'waiting')), PATIENTLY).toBe(true);
    child.kill(signal);
    rmSync(join(folder, 'closed'));
    return { folder, ...(await ended) };
  }

  test('a killed run goes on where it was, and does again only what has changed', async () => {
    const { folder } = await interrupted('SIGKILL');
    expect([readdirSync(join(folder, 'out')).length, existsSync(join(folder, 'all.jsonl'))]).toEqual([
      10,
      false,
    ]);
    writeFiles(folder, { [`out/.10.pgm.vxgraph-${crypto.randomUUID()}.tmp`]: 'P5 half' });
    const again = async (line, summary) => {
      expect(await command(folder, line)).toMatchObject({
        status: 0,
        stderr: expect.stringMatching(summary),
      });
      expectInverted(join(folder, 'out'));
      expect(readLines(join(folder, 'all.jsonl'))).toEqual(NUMBERED_LINES);
      expect(readdirSync(folder).filter((name) => name.endsWith('.tmp'))).toEqual([]);
    };
    await again(RUN, /^14 processed, 10 done before, 0 failed/);
    rmSync(join(folder, 'out/03.pgm'));
    writeFiles(folder, { 'out/04.pgm': 'spoilt', 'in/05.pgm': NUMBERED['in/05.pgm'] });
    await again(RUN, /^3 processed, 21 done before/);
    await again(`${RUN} --force`, /^24 processed/);
    writeFiles(folder, { 'gated.json': graphOf('not') });
    await again(RUN, /^24 processed/);
    writeFiles(folder, { 'gated.mjs': `${GATED} // changed` });
    await again(RUN, /^24 processed/);
  });

  test('Ctrl-C leaves no draft, and says how to go on', async () => {
    const { folder, status, stderr } = await interrupted('SIGINT');
    expect([status, stderr]).toEqual([130, expect.stringMatching(/\d+ left: run the same command again/)]);
    expect(readdirSync(folder, { recursive: true }).filter((name) => /\.tmp$|^all/.test(name))).toEqual([]);
  });

  test('a cache that cannot be written costs only the resuming', async () => {
    const folder = folderWith({ ...NUMBERED, '.cache': 'a file' });
    const { status, stderr } = await command(
      folder,
      'run not.json --in photo=in --out result=out/{name}.pgm',
    );
    expect([status, stderr]).toEqual([0, expect.stringMatching(/cannot be resumed/)]);
    expectInverted(join(folder, 'out'));
  });
});

test("a kernel's state does not pass from one file to the next", async () => {
  const counting = GATED.replace(
    'async run({ input, output }) {',
    'setup: () => ({ runs: 0 }), async run({ input, output }, { state }) { if (state.runs++) return;',
  );
  const folder = folderWith({ ...NUMBERED, 'gated.json': graphOf('gated'), 'gated.mjs': counting });
  await command(folder, 'run gated.json --kernels gated.mjs --in photo=in --out result=out/{name}.pgm');
  expectInverted(join(folder, 'out'));
});

test.concurrent.each([
  [
    'not.json --in photo=in/**/*.pgm --out result=out/{name}.png',
    2,
    /Both 'in\/a.pgm' and 'in\/sub\/a.pgm' would be written to 'out\/a.png'/,
  ],
  ['not.json --in photo=in --out result=out.png', 2, /Tell them apart with \{name\}/],
  ['not.json --in photo=in --out result=link/{name}.pgm', 2, /overwrite 'link\/a.pgm', which is an input/],
  ['not.json --in photo=in --out brightest=not.json', 2, /overwrite 'not.json'/],
  [
    'not.json --in photo=in --out result=out/{name}.png --out brightest=out/a.png',
    2,
    /where 'brightest' goes/,
  ],
  ['not.json --in photo=in --out result=out/{nmae}.png', 2, /Did you mean 'name'/],
  ['not.json --in photo=in --out result=out/{name}.gif', 1, /tells no type of picture/],
  ['not.json --in photo=in --out brightest=not.json/all.jsonl', 1, /Cannot write 'not.json\/all.jsonl'/],
  ['not.json --in photo=in/*.png', 1, /No file matches/],
  ['not.json --in photo=in --jobs 0', 2, /from 1 to 256/],
  ['not.json --in photo=in --kernels none.js', 1, /Cannot load kernels from 'none.js'/],
  ['file.json --in photo=in', 1, /^vxgraph: file.json: .*No kernel is called 'readImageFile'[^\n]*\n$/],
])('run %s is refused, and touches nothing', async (line, status, message) => {
  const folder = folderWith({
    'in/a.pgm': pgm(1, [1]),
    'in/b.pgm': pgm(1, [2]),
    'in/sub/a.pgm': pgm(1, [3]),
    'file.json': graphOf('readImageFile'),
  });
  symlinkSync('in', join(folder, 'link'));
  expect(await command(folder, `run ${line}`)).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
  expect([existsSync(join(folder, 'out')), readFileSync(join(folder, 'in/a.pgm'))]).toEqual([
    false,
    pgm(1, [1]),
  ]);
});

describeWithTool('script', 'on a terminal', () => {
  test('a bar shows the progress', async () => {
    const line = `'${process.execPath}' '${CLI}' run not.json --in photo=in --out brightest=all.jsonl`;
    const { stdout } = await start(folderWith(NUMBERED), 'script', ['-qec', line, '/dev/null']).ended;
    expect(stdout).toMatch(/░{24} 0\/24 files.*█{24} 24\/24 files.*24 processed/s);
  });
});
