import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readImage } from '../../src/io/index.js';
import { useFolder } from '../support/folder.js';
import { node } from '../support/node.js';
import { list, useContext } from '../support/pictures.js';

const here = useContext();
const file = useFolder();
const vxgraph = (...args) => node('dist/cli.js', ...args);
const EDGES = 'examples/edges.json';

test.each([
  ['rocket.jpg', 640, 427],
  ['text.png', 448, 172],
])('run finds the edges of %s', async (name, width, height) => {
  expect(
    vxgraph(
      'run',
      EDGES,
      '--in',
      `photo=examples/photos/${name}`,
      '--out',
      `edges=${file('edges.png')}`,
      '--target',
      'cpu',
    ),
  ).toMatchObject({ status: 0, stderr: '' });
  const edges = await readImage(here.context, file('edges.png'));
  expect([edges.width, edges.height, new Set(await list(edges))]).toEqual([width, height, new Set([0, 255])]);
});

test('run takes values, and prints the outputs that are no pictures', async () => {
  writeFileSync(file('in.pgm'), 'P2 4 1 255 0 0 20 30');
  const { stdout } = vxgraph(
    'run',
    'test/fixtures/graph-v1.json',
    '--in',
    `photo=${file('in.pgm')}`,
    '--in',
    'limit=1',
    '--out',
    `mask=${file('mask.pgm')}`,
  );
  expect([JSON.parse(stdout), await list(await readImage(here.context, file('mask.pgm')))]).toEqual([
    { brightest: 35 },
    [255, 255],
  ]);
});

test('explain, kernels and --help print', () => {
  expect(vxgraph('explain', EDGES).stdout).toMatch(
    'gaussian3x3 + sobel3x3 + magnitude + convertDepth + threshold',
  );
  expect(vxgraph('kernels').stdout).toMatch(/^sobel3x3$/m);
  expect(vxgraph('kernels', 'otsuThreshold').stdout).toMatch(/^ +invert +Whether the dark pixels/m);
  expect(vxgraph('--help')).toMatchObject({ status: 0, stdout: expect.stringMatching('Exit codes') });
});

test.each([
  [['run', EDGES], 2, /--in photo=FILE/],
  [['run', EDGES, '--in', 'foto=a.png'], 2, /Did you mean 'photo'/],
  [['run', EDGES, '--in', 'photo=a.png', '--out', 'edges=./a.png'], 2, /overwrite/],
  [['run', EDGES, '--target', 'tpu'], 2, /cpu/],
  [['run', EDGES, '--in', 'photo=none.png', '--out', 'edges=b.png'], 1, /none.png/],
  [['explain', 'README.md'], 1, /README.md.*line 1/],
])('%j fails with its cause', (args, status, message) => {
  expect(vxgraph(...args)).toMatchObject({ status, stderr: expect.stringMatching(message) });
});

test('--version gives that of the package', () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(vxgraph('--version')).toMatchObject({ status: 0, stdout: `${version}\n` });
});

test.each([
  ['canny', 'cannyEdgeDetector'],
  ['sobl', 'sobel3x3'],
])('the nearest kernel to %s is %s', (typed, meant) => {
  expect(() => here.context.getKernel(typed)).toThrow(`Did you mean '${meant}'?`);
});
