// The document scanner and the counting of objects, on generated photographs whose truth is known.
import { writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { useFolder } from '../support/folder.js';
import { node } from '../support/node.js';
import { inkOfPage, PAGE, photographDiscs, photographPage, SAMPLE_DISCS, SAMPLE_PAGE } from './scenes.js';

const file = useFolder();
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/** The share of the ink in `a` that has ink in `b` within 10 pixels, since a scan loses a little of the page's margin. */
function shareMatched(a, b) {
  const offsets = Array.from(
    { length: 21 * 21 },
    (_, at) => (Math.floor(at / 21) - 10) * PAGE.width + (at % 21) - 10,
  );
  const inked = [...a.keys()].filter((pixel) => a[pixel]);
  return inked.filter((pixel) => offsets.some((offset) => b[pixel + offset])).length / inked.length;
}

async function expectPage(path) {
  const scan = await sharp(path)
    .resize({ ...PAGE, fit: 'fill', kernel: 'nearest' })
    .toColourspace('b-w')
    .raw()
    .toBuffer();
  expect(new Set(scan)).toEqual(new Set([0, 255]));
  const [found, ink] = [scan.map((value) => Number(value === 0)), await inkOfPage()];
  expect(shareMatched(ink, found)).toBeGreaterThan(0.98);
  expect(shareMatched(found, ink)).toBeGreaterThan(0.98);
  expect(shareMatched(found.reverse(), ink), 'upside down').toBeLessThan(0.8);
}

test.each([
  SAMPLE_PAGE,
  { background: 'rocket.jpg', size: { width: 900, height: 1200 }, roll: -0.4, pitch: 0.3, lightFrom: 2.2 },
  { background: 'camera.png', size: { width: 700, height: 700 }, roll: 0.05, pitch: -0.6, lightFrom: 4 },
])('the scanner reads a page on $background, as a program and as a graph file', async (scene) => {
  const { jpeg, corners } = await photographPage(scene);
  writeFileSync(file('page.jpg'), jpeg);
  const program = node('examples/scan-document.js', file('page.jpg'), file('scan.png'));
  const paths = ['--in', `photo=${file('page.jpg')}`, '--out', `scan=${file('graph.png')}`];
  const command = node('dist/cli.js', 'run', 'examples/pipelines/scanner.json', ...paths);
  for (const { status, stderr } of [program, command])
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const printed = [...program.stdout.matchAll(/\((\d+), (\d+)\)/g)].map(([, x, y]) => ({ x: +x, y: +y }));
  for (const found of [printed, JSON.parse(command.stdout).corners])
    for (const [at, corner] of corners.entries())
      expect(distance(found[at], corner)).toBeLessThan(0.01 * scene.size.height);
  for (const name of ['scan.png', 'graph.png']) await expectPage(file(name));
});

test('the scanner says so if there is no page', () => {
  expect(node('examples/scan-document.js', 'examples/photos/discs.jpg', file('none.png'))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching('No page was found'),
  });
});

test.each([
  [SAMPLE_DISCS, []],
  [
    { seed: 'dark', size: { width: 501, height: 403 }, count: 40, radii: [11, 21], isDark: true },
    ['--dark', '--radius', '8'],
  ],
])('touching discs are counted and measured (%#)', async (scene, flags) => {
  const { jpeg, discs } = await photographDiscs(scene);
  writeFileSync(file('discs.jpg'), jpeg);
  const { status, stdout, stderr } = node(
    'examples/count-objects.js',
    file('discs.jpg'),
    file('objects.png'),
    ...flags,
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const rows = [...stdout.matchAll(/^\d+\t(.*)\t(.*)\t.*\t(.*)$/gm)].map(([, x, y, diameter]) => ({
    x: +x,
    y: +y,
    diameter: +diameter,
  }));
  expect(rows).toHaveLength(discs.length);
  for (const disc of discs) {
    const [row] = rows.toSorted((a, b) => distance(a, disc) - distance(b, disc));
    expect(distance(row, disc)).toBeLessThan(1);
    expect(Math.abs(row.diameter - 2 * disc.radius)).toBeLessThan(1.5);
  }
  expect(await sharp(file('objects.png')).metadata()).toMatchObject(scene.size);
});
