// `vxgraph bench` and the playground's button, at a small size.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, onTestFinished, test } from 'vitest';
import { reportOn, toMarkdown } from '../../src/bench/report.js';
import { executablePath, launchChromium } from '../support/browser.js';
import { node } from '../support/node.js';
import { TARGETS } from '../support/pictures.js';

const NAMES = ['scanning', 'colour mask', 'model input', 'thumbnail', 'motion'];
const NUMBER = expect.stringMatching(/^\d+(\.\d+)?$/);
const tableIn = (markdown) =>
  markdown
    .split('\n')
    .filter((line) => /^\| [^-]/.test(line))
    .map((line) =>
      line
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );

test.runIf(TARGETS.includes('gpu'))('the command times both targets, and names the adapter', () => {
  const { status, stdout } = node('dist/cli.js', 'bench', '--size', '48x32', '--threads', '1');
  const [headings, ...rows] = tableIn(stdout);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/1 thread\n- Adapter: (?!none).*\n.*48×32/)]);
  expect(rows.map((row) => row.slice(0, 3))).toEqual(NAMES.map((name) => [name, NUMBER, NUMBER]));
  const isSoftware = /swiftshader|llvmpipe/i.test(stdout);
  expect([stdout.includes('This adapter is software'), headings.includes('GPU, ms')]).toEqual([
    isSoftware,
    !isSoftware,
  ]);
});

test.runIf(process.platform === 'linux')('without an adapter it says so, and times the CPU', () => {
  const program = `
    process.env.VK_ICD_FILENAMES = process.env.VK_DRIVER_FILES = '/none';
    process.argv = [process.argv[0], 'bench', '--size', '48x32'];
    await import('./dist/cli.js');`;
  const { status, stdout } = node('--input-type=module', '-e', program);
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/There is no GPU adapter \(.+\), so only the CPU/),
  ]);
  expect(tableIn(stdout)).toEqual([['Pipeline', 'CPU, ms'], ...NAMES.map((name) => [name, NUMBER])]);
});

test.each(['1080p', '0x0', '99999x16'])('it refuses the size %s', (size) => {
  expect(node('dist/cli.js', 'bench', '--size', size)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching('WIDTHxHEIGHT'),
  });
});

test('the report on hardware has ratios, and says what differed, stayed on the CPU or failed', () => {
  const timing = (milliseconds, byte, nodesOnCpu = []) => ({
    milliseconds,
    bytes: Uint8Array.of(byte),
    nodesOnCpu,
  });
  const measurements = {
    size: { width: 4, height: 3 },
    threads: 2,
    adapter: { name: 'Acme 9', isSoftware: false },
    pipelines: [
      { name: 'a', cpu: timing(6, 1), gpu: timing(1.5, 1) },
      { name: 'b', cpu: timing(1000, 1), gpu: timing(2000, 2, ['label']) },
      { name: 'c', cpu: timing(1, 1), gpu: 'It was lost.' },
    ],
  };
  expect(toMarkdown(reportOn(measurements, 'a laptop')).split('\n').slice(1)).toEqual([
    '- Adapter: Acme 9',
    expect.stringMatching('4×3'),
    '',
    '| Pipeline | CPU, ms | GPU, ms | GPU speed-up | Same bytes |',
    '| -------- | ------: | ------: | -----------: | ---------: |',
    '| a        |    6.00 |    1.50 |        4.00× |        yes |',
    '| b        |    1000 |    2000 |       0.500× |         no |',
    '| c        |    1.00 |  failed |              |            |',
    '',
    'In b, steps of label run on the CPU either way.',
    '',
    'c failed: It was lost.',
  ]);
});

describe.runIf(executablePath)('the playground', () => {
  test('has a button that gives the table to copy', async () => {
    const server = spawn(process.execPath, ['dist/cli.js', 'playground', '--port', '0']);
    onTestFinished(() => void server.kill());
    const [url] = /http\S+/.exec(String(await once(server.stdout, 'data')));
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ permissions: ['clipboard-read', 'clipboard-write'] });
    page.setDefaultTimeout(170_000);
    await page.goto(url);
    await page.getByRole('button', { name: 'Benchmark' }).click();
    const dialog = page.getByRole('dialog');
    await dialog.getByLabel('Frame size').selectOption({ label: '160×90' });
    await dialog.getByRole('button', { name: 'Copy as Markdown' }).click();
    await dialog.getByRole('button', { name: 'Copied' }).waitFor();
    const markdown = await page.evaluate('navigator.clipboard.readText()');
    expect(markdown).toMatch(/Adapter: .*swiftshader.*\n.*160×90/i);
    expect(await dialog.getByRole('alert').textContent()).toMatch('This adapter is software');
    expect(tableIn(markdown).flat()).toEqual(await dialog.locator('th, td').allTextContents());
    expect(tableIn(markdown).map(([name]) => name)).toEqual(['Pipeline', ...NAMES]);
  });
});
