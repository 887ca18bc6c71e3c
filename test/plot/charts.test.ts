import { existsSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { grid, hist, plot, plot3, scatter, scatter3, surface } from '../../src/plot/index.js';
import { useFolder } from '../support/folder.js';
import { property, useContext } from '../support/pictures.js';
import { decode, look, MARKUP, series, svgOf, textsOf } from './support.js';

const here = useContext();
const file = useFolder();
const [RED, WHITE] = [
  [255, 0, 0],
  [255, 255, 255],
];
const red = { color: '#f00' };
const tensor = (dims, data, type = 'F32') => here.context.createTensor({ dims, type, data });
const expectAlike = async (...figures) => expect(new Set(await Promise.all(figures.map(svgOf))).size).toBe(1);

test('a line goes through its points, with y upwards', async () => {
  const { at, find } = await look(plot([0, 1, 4], [0, 2, 2], red));
  const { left, right, top, bottom } = find(RED);
  expect([
    at(right - 3, top + 1)[1] < 128,
    at(left + (right - left) * 0.3, top + 1)[1] < 128,
    at(left + 1, bottom - 1)[1] < 128,
  ]).toEqual([true, true, true]);
  expect([at(left + (right - left) * 0.1, top + 1)[1] > 200, at(right - 3, bottom - 1)[1] > 200]).toEqual([
    true,
    true,
  ]);
});

test('a marker stands at the ticks of its values', async () => {
  const figure = scatter([3], [70], { ...red, xRange: [0, 5], yRange: [0, 100] });
  const { left, right, top, bottom } = (await look(figure)).find(RED);
  const place = async (label) =>
    new RegExp(`x="([\\d.]+)" y="([\\d.]+)"[^>]*>${label}<`)
      .exec(await svgOf(figure))
      .slice(1)
      .map(Number);
  const [[x], [, sixty], [, eighty]] = await Promise.all(
    ['3.0', '60', '80'].map((label) => place(label.replace('.0', '(?:\\.0)?'))),
  );
  expect(Math.abs((left + right + 1) / 2 - x)).toBeLessThan(1.5);
  expect(Math.abs((top + bottom + 1) / 2 - ((sixty + eighty) / 2 - 4))).toBeLessThan(1.5);
});

test('the seven markers all differ', async () => {
  const markers = ['point', 'circle', 'square', 'triangle', 'cross', 'plus', 'star'];
  const pictures = await Promise.all(
    markers.map((marker) => look(scatter([1], [1], { ...red, marker, width: 120, height: 90 }))),
  );
  expect(pictures.every(({ find }) => find(RED, 130).count > 4)).toBe(true);
  expect(new Set(pictures.map(({ data }) => data.toString('hex'))).size).toBe(7);
});

test('values and points are read from every kind of holder', async () => {
  const { context } = here;
  const y = [3, 1, 2];
  await expectAlike(
    ...[
      y,
      Int16Array.from(y),
      BigInt64Array.from(y, BigInt),
      tensor([3], y),
      tensor([1, 3], y),
      tensor([3], [768, 256, 512], 'Q78'),
      tensor([3], [0, 3, -1, 0, 0, 2], 'C32'),
      context.createImage({ width: 3, height: 1, format: 'U8', data: y }),
      context.createArray({ type: 'F32', capacity: 9, data: y }),
      context.createArray({ type: 'pointF32', capacity: 9, data: y.map((value, x) => ({ x, y: value })) }),
      y.map((value, x) => [x, value]),
      tensor([3, 2], [0, 1, 2, ...y]),
      [{ y }],
    ].map((data) => plot(data)),
    plot([0, 1, 2], y),
  );
});

test.each([plot3, scatter3])('3-D points come as n×3, 3×n, flat or apart', async (draw) => {
  const [x, y, z] = [
    [0, 1, 2, 3],
    [5, 7, 6, 4],
    [9, 8, 1, 2],
  ];
  const rows = x.map((_, index) => [x[index], y[index], z[index]]);
  const holders = [
    rows,
    [x, y, z],
    rows.flat(),
    tensor([3, 4], rows.flat()),
    tensor([4, 3], [...x, ...y, ...z]),
    rows.map(([x, y, z]) => ({ x, y, z })),
  ];
  await expectAlike(draw(x, y, z), ...holders.map((data) => draw(data)));
});

test.each([
  ['x', [1, 0, 0], 0, 0, 'right'],
  ['y', [0, 1, 0], 90, 0, 'right'],
  ['y', [0, 1, 0], 0, 90, 'up'],
  ['z', [0, 0, 1], 30, 20, 'up'],
])('the %s axis %j, seen from %i° and %i°, points %s', async (_, [x, y, z], azimuth, elevation, way) => {
  const ends = [
    { x: [0], y: [0], z: [0], color: '#00f' },
    { x: [x], y: [y], z: [z], ...red },
  ];
  const { find } = await look(scatter3(ends, { azimuth, elevation }));
  const [from, to] = [find([0, 0, 255]), find(RED)];
  const moves = { right: to.left - from.left, up: from.top - to.top };
  expect([moves[way] > 100, Math.abs(moves[way === 'up' ? 'right' : 'up']) <= 1]).toEqual([true, true]);
});

test('bars are as tall as their counts, and a distribution brings its range', async () => {
  const { at, find } = await look(hist([10, 0, 5], red));
  const { left, right, top, bottom } = find(RED);
  const heightAt = (part) =>
    series(bottom + 1, (y) => Number(at(left + (right - left) * part, y)[1] < 128)).reduce((a, b) => a + b);
  expect([0.2, 0.55, 0.8].map((part) => Math.round((10 * heightAt(part)) / (bottom - top)))).toEqual([
    10, 0, 5,
  ]);
  const distribution = here.context.createDistribution({ bins: 3, offset: 100, range: 60 });
  distribution.write([10, 0, 5]);
  await expectAlike(hist(distribution), hist([10, 0, 5], { min: 100, max: 160 }));
  expect(await textsOf(hist(distribution))).toEqual(expect.arrayContaining(['100', '160']));
});

test('a surface takes heights alone, with axis vectors, or with a position for each point', async () => {
  const heights = [1, 2, 3, 6, 5, 4];
  const small = { width: 300, height: 220 };
  await expectAlike(
    surface([heights.slice(0, 3), heights.slice(3)], small),
    surface(tensor([3, 2], heights), small),
    surface(heights, { ...small, columns: 3 }),
    surface([0, 1, 2], [0, 1], heights, small),
    surface([0, 1, 2, 0, 1, 2], [0, 0, 0, 1, 1, 1], tensor([3, 2], heights), small),
  );
});

test('the nearer fold of a surface hides the farther, and NaN leaves a hole', async () => {
  const middle = async (figure) => (await look(figure)).at(306, 226);
  const folded = [
    [0, 1],
    [
      [0, 0],
      [1, 1],
      [1, 1],
      [0, 0],
    ],
    [
      [0, 0],
      [0, 0],
      [1, 1],
      [1, 1],
    ],
  ];
  const from = (elevation) => middle(surface(...folded, { azimuth: 0, elevation, colorMap: 'gray' }));
  expect([(await from(90))[0] > 200, await from(-90)]).toEqual([true, [0, 0, 0]]);
  const flat = (centre) =>
    middle(
      surface(
        [
          [0, 0, 0],
          [0, centre, 0],
          [0, 0, 0],
        ],
        { elevation: 90, colorMap: 'gray', zRange: [0, 1] },
      ),
    );
  expect([await flat(0), (await flat(NaN))[0] > 200]).toEqual([[0, 0, 0], true]);
});

test('NaN breaks a line, and a point between two gaps is still seen', async () => {
  const { at, find } = await look(plot([1, 1, NaN, 1, Infinity, 1, 1], red));
  const { left, right, top, bottom } = find(RED, 100);
  const isInked = (index) => at(left + ((right - left + 1) * index) / 6, (top + bottom + 1) / 2)[1] < 160;
  expect([0.5, 2, 3, 4, 5.5].map(isInked)).toEqual([true, false, true, false, true]);
});

test('data that is empty or all NaN says so', async () => {
  const gaps = [NaN, NaN, NaN];
  const figures = [
    plot([]),
    scatter([], []),
    plot3([]),
    scatter3(gaps),
    hist([]),
    hist(gaps),
    plot(gaps),
    surface([]),
    surface([gaps, gaps]),
  ];
  for (const figure of figures) expect(await textsOf(figure)).toContain('No data');
});

test('any numbers at any size give a drawing with only numbers in it', () =>
  property(
    60,
    fc.tuple(fc.array(fc.double(), { minLength: 6, maxLength: 6 }), fc.constantFrom(1, 40, 200)),
    async ([values, width]) => {
      const figures = [plot, scatter, plot3, hist].map((draw) => draw(values, { width }));
      for (const figure of [...figures, surface(values, { columns: 3, width })])
        expect((await svgOf(figure)).replace(/base64,[^"]*/g, '')).not.toMatch(/NaN|Infinity|undefined/);
    },
  ));

test.each([
  ['plot', (y) => plot(y, red)],
  ['scatter', (y) => scatter(y, red)],
  ['hist', (y) => hist(y, red)],
  [
    'a line that doubles back',
    (y) =>
      plot(
        y.map((_, index) => Math.sin(index / 200)),
        y,
        red,
      ),
  ],
])('%s of a million points is a small file that keeps a lone peak', async (_, draw) => {
  const figure = await draw(series(1e6, (index) => (index === 777_777 ? 10 : (index % 100) / 100)));
  const { top, bottom } = (await look(figure)).find([255, 80, 80], 100);
  expect([(await figure.toSvg()).length < 400_000, top < 50, bottom > 350]).toEqual([true, true, true]);
});

test('a grid sets its figures in rows', async () => {
  const { width, height, find, at } = await look(
    grid([null, hist([1], red), hist([1], { color: '#00f' }), null], { width: 400, height: 300 }),
  );
  const [first, second] = [find(RED), find([0, 0, 255])];
  expect([
    width,
    height,
    first.left > 200,
    first.bottom < 150,
    second.right < 200,
    second.top > 150,
    at(100, 75),
  ]).toEqual([400, 300, true, true, true, true, WHITE]);
});

test('titles, labels and legends are text, whatever they hold', async () => {
  const options = { title: MARKUP, xLabel: MARKUP, yLabel: 'a\0b\ud800\nc', width: 900 };
  const figure = plot([{ y: [1, 2], label: MARKUP }], options);
  const texts = await textsOf(figure);
  expect([texts.filter((words) => words === MARKUP).length, texts.includes('a\uFFFDb\uFFFD c')]).toEqual([
    3,
    true,
  ]);
  expect(await svgOf(figure)).not.toMatch(/<(script|img)/);
  expect((await look(figure)).find([28, 36, 48]).top).toBeLessThan(25);
});

test('a figure keeps its own copy of the data', async () => {
  const values = Float64Array.of(1, 3, 2);
  const figure = await plot(values);
  values.fill(0);
  await expectAlike(figure, plot([1, 3, 2]));
});

test('save writes PNG or SVG by the ending, and nothing else', async () => {
  const figure = await plot([1, 2], { width: 200, height: 100 });
  await figure.save(file('new/a.PNG'), { scale: 2 });
  await figure.save(file('a.svg'));
  await expect(figure.save(file('a.jpg'))).rejects.toThrow(/\.png or \.svg/);
  expect(await decode(readFileSync(file('new/a.PNG')))).toMatchObject({ width: 400, height: 200 });
  expect([readFileSync(file('a.svg'), 'utf8'), existsSync(file('a.jpg'))]).toEqual([
    await figure.toSvg(),
    false,
  ]);
});

test.each([
  [() => plot(), /given 0 sets of data/],
  [() => plot('123'), /must be a list/],
  [() => plot([1, '2']), /holds '2'/],
  [() => plot([1, 2], [1]), /have 2 and 1 values/],
  [() => plot([[1, 2], [3]]), /row 1 is \[3\]/],
  [() => plot([1], { titel: 'a' }), /Did you mean 'title'/],
  [() => plot([1], { color: 'url(#a)' }), /a colour such as/],
  [() => plot([1], { xRange: [1, 1] }), /two different/],
  [() => plot([1], { width: 16_000, height: 16_000 }), /too large/],
  [() => scatter([1], { marker: 'heart' }), /'point', 'circle'/],
  [() => plot3([1, 2, 3, 4]), /n×3, 3×n, or flat/],
  [() => scatter3([{ x: 1, y: 2 }]), /without 'z'/],
  [() => hist([1], { min: 2, max: 1 }), /below its max/],
  [() => surface([1, 2, 3, 4]), /the option columns/],
  [
    () =>
      surface(
        [1, 2, 3],
        [1, 2],
        [
          [1, 2],
          [3, 4],
        ],
      ),
    /have 2, one for each column/,
  ],
  [() => grid([{}]), /Figure 0 of grid/],
])('bad input %# is refused with its cause', async (make, message) => {
  await expect(make()).rejects.toMatchObject({ name: 'VxError', message: expect.stringMatching(message) });
});
