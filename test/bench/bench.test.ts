import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { chart } from '../../bench/chart.js';
import { checkAgreement } from '../../bench/once.js';
import { ratio } from '../../bench/ratios.js';
import { kernelOf, loadRows, measureRow } from '../../bench/rows.js';
import { meansTable } from '../../bench/tables.js';
import * as kernels from '../../src/kernels/index.js';
import { useFolder } from '../support/folder.js';
import { node } from '../support/node.js';

const file = useFolder();

test('every kernel has a row', async () => {
  const measured = (await loadRows()).map(kernelOf);
  expect(Object.keys(kernels).filter((name) => !measured.includes(name))).toEqual([]);
});

test('a peer whose output differs is not timed', async () => {
  const library = (name, output) => ({
    name,
    prepare: () => ({ output, time: () => ({ milliseconds: 1, cores: 1 }), release() {} }),
  });
  const measure = (row) =>
    measureRow(
      { opencv: 'out = 1', ...row },
      [{ ...library('vxgraph', [1, 2]), isOurs: true, forms: [{}] }, library('opencv', [1, 4])],
      {},
      { rounds: 1, duration: 1 },
    );
  await expect(measure({ tolerance: 1 })).rejects.toThrow('opencv disagrees: 1 of 2 values differ');
  expect((await measure({ tolerance: 2 })).timings).toMatchObject([
    { library: 'vxgraph' },
    { library: 'opencv' },
  ]);
});

const timing = (library, threads, milliseconds, differs) => ({
  library,
  threads,
  milliseconds,
  cores: 1,
  differs,
});

test('a row is set against the fastest peer that does the same work, on no more threads', () => {
  const timings = [
    timing('vxgraph', 1, 2),
    timing('vxgraph', 2, 1),
    timing('opencv', 1, 8),
    timing('opencv', 2, 3),
    timing('scipy', 1, 6),
    timing('sharp', 1, 0.1, 'It aliases'),
  ];
  expect([1, 2].map((threads) => ratio({ timings }, threads))).toEqual([3, 3]);
  const unlike = { name: 'unlike', set: 'Vision', timings: [timings[0], timings[5]] };
  expect(meansTable({ threads: [1], rows: [{ name: 'like', set: 'Vision', timings }, unlike] })).toContain(
    '| Vision kernels | 1 | the fastest native peer | 3.0× | 3.0× (like) |',
  );
});

test('a job on images that come once fails if the libraries did other work on any image', () => {
  const job = { name: 'edges', tolerance: 0.1 };
  expect(() => checkAgreement(job, [100, 50], [105, 52])).not.toThrow();
  expect(() => checkAgreement(job, [100, 50], [105, 60])).toThrow('edges: image 1 measures 50');
  expect(() => checkAgreement(job, [0], [0])).toThrow('image 0');
});

test('a quick run prints and saves its row, but cannot become the page', () => {
  expect(node('bench/main.js', '--quick', 'open', '--results', file('run.json'))).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^\| open \| [\d.]+ .*× \|$/m),
  });
  const [row] = JSON.parse(readFileSync(file('run.json'), 'utf8')).rows;
  expect(row).toMatchObject({ nodes: 2, bytes: 2 * 1920 * 1080 });
  const rows = [{ ...row, name: '<open>', timings: [timing('vxgraph', 2, 2), timing('opencv', 2, 1)] }];
  expect(chart({ rows, threads: [2] })).toMatch(/&#60;open&#62;.*>0\.50×</);
  expect(node('bench/document.js', file('run.json'))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching('whole run'),
  });
});
