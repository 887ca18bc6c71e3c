// The median, CLAHE, templates, lines and circles: edge cases, threads and refusals.
import { afterAll, describe, expect, test, vi } from 'vitest';
import * as reference from '../../conformance/reference/local-tone.js';
import { Random } from '../../conformance/runner/random.js';
import { toObject } from '../../conformance/runner/samples.js';
import * as vx from '../../src/index.js';
import { readImage } from '../../src/io/index.js';
import { expectFailure, expectPixels, list, TARGETS } from '../support/pictures.js';

const context = await vx.createContext({ threads: 3 });
const single = await vx.createContext({ threads: 1 });
afterAll(() => {
  for (const each of [context, single]) each.release();
});

const ARRAYS = { U8: Uint8Array, U16: Uint16Array, F32: Float32Array };
const image = (width, height, pixel = (_x, _y) => 0, format = 'U8', owner = context) =>
  owner.createImage({
    width,
    height,
    format,
    data: ARRAYS[format].from({ length: width * height }, (_, at) =>
      pixel(at % width, Math.floor(at / width)),
    ),
  });
const photo = (name, format = 'U8', owner = context) =>
  readImage(owner, `examples/photos/${name}`, { format });
const run = async (kernel, parameters, output, options = {}) =>
  list((await context.run(kernel, parameters, { target: 'cpu', ...options }))[output]);

describe.each(TARGETS)('on the %s', (target) => {
  test.each([3, 7])('a median of %i counts NaN as infinity', async (size) => {
    const noisy = new Random('NaN').image({ width: 19, height: 9 }, 'F32');
    const pixels = noisy.pixels.map((value, at) =>
      at % 19 < 5 ? NaN : [value, NaN, -Infinity, value][at % 4],
    );
    const input = { ...noisy, pixels };
    const { output } = await context.run(
      vx.medianBlur,
      { input: toObject(context, input), size },
      { target },
    );
    await expectPixels(output, reference.medianBlur(input, { width: size, height: size }, 'replicate'));
  });

  test('the largest median of a flat image, which is smaller than it, is flat', async () => {
    const found = await run(vx.medianBlur, { input: image(3, 2, () => 255), size: 255 }, 'output', {
      target,
    });
    expect(found).toEqual(Array(6).fill(255));
  });

  test('CLAHE leaves a flat image flat', async () => {
    expect(new Set(await run(vx.clahe, { input: image(33, 17, () => 90) }, 'output', { target })).size).toBe(
      1,
    );
  });

  describe.each([6, 26])('with a template of side %i', (side) => {
    const corner = { x: 31, y: 12, width: side, height: side };
    const random = new Random('faint');
    // Faint texture on the right, beside a black and a white flat area.
    const input = image(64, 60, (x, y) => (x < 28 ? 255 * (y >= 30) : 240 + random.integer(0, 1)));

    test.each(['zncc', 'ncc', 'ssd'])('%s finds a faint copy at its place, with no ties', async (method) => {
      const { matches, scores } = await context.run(
        vx.findTemplate,
        { input, template: input.region(corner), method },
        { target },
      );
      const best = method === 'ssd' ? 0 : 1;
      expect(await matches.read()).toEqual([{ ...corner, score: best }]);
      expect((await list(scores)).filter((score) => score === best)).toHaveLength(1);
    });

    test('flat windows and flat templates score 0', async () => {
      const scores = await run(vx.findTemplate, { input, template: input.region(corner) }, 'scores', {
        target,
      });
      expect([scores[0], scores[1], scores[32 * (65 - side) + 1]]).toEqual([0, 0, 0]);
      const template = input.region({ ...corner, x: 0, y: 30 });
      expect(new Set(await run(vx.findTemplate, { input, template }, 'scores', { target }))).toEqual(
        new Set([0]),
      );
    });
  });
});

test.each([
  ['U8', 1100, 140],
  ['S16', 70, 70],
])('a median of %s is right across its tiles', async (format, width, height) => {
  const [input, size] = [new Random('tiles').image({ width, height }, format), { width: 9, height: 3 }];
  const { output } = await context.run(
    vx.medianBlur,
    { input: toObject(context, input), size },
    { border: 'mirror' },
  );
  await expectPixels(output, reference.medianBlur(input, size, 'mirror'));
});

test('a large median takes a constant for each channel, and shrinks the valid region of an undefined border', async () => {
  const input = context.createImage({ width: 1, height: 1, format: 'RGB16' });
  const border = { constant: [1, 2, 60_000] };
  expect(await run(vx.medianBlur, { input, size: 9 }, 'output', { border })).toEqual(border.constant);
  const { output } = await context.run(vx.medianBlur, {
    input: image(30, 20),
    size: { width: 11, height: 5 },
  });
  expect(output.validRegion).toEqual({ x: 5, y: 2, width: 20, height: 16 });
});

test.each([
  ['U16', 60_000, 1],
  ['F32', 0.7, 1e-5],
])('a faint copy in %s is found, and flat areas score 0, also under a mask', async (format, level, step) => {
  const random = new Random(format);
  const input = image(
    90,
    50,
    (x, y) => (x < 50 ? level * (x < 20 && y < 9) : level + step * random.integer(0, 2)),
    format,
  );
  const corner = { x: 55, y: 11, width: 20, height: 20 };
  for (const mask of [undefined, image(20, 20, (x, y) => x > y)]) {
    const parameters = { input, template: input.region(corner), mask };
    expect(await run(vx.findTemplate, { ...parameters, method: 'ncc' }, 'matches')).toMatchObject([corner]);
    expect(await run(vx.findTemplate, parameters, 'matches')).toMatchObject([corner]);
    const scores = await run(vx.findTemplate, parameters, 'scores');
    expect([scores[25], scores[20 * 71 + 3]]).toEqual([0, 0]);
  }
});

test('equal matches come in row order, follow a threshold that changes, and may overflow', async () => {
  const input = image(100, 60, (x, y) => ((x % 25) * 7 + (y % 30) ** 2 * (1 + (x % 25))) % 251);
  const [graph, threshold] = [context.createGraph(), context.createScalar('F32', 1e9)];
  const template = input.region({ x: 1, y: 1, width: 24, height: 29 });
  const { matches } = vx.findTemplate(graph, {
    input,
    template,
    count: 50,
    threshold,
    matches: { capacity: 5 },
  });
  graph.keep(matches);
  await graph.process();
  expect([matches.length, matches.overflowed]).toEqual([0, false]);
  threshold.value = 0.9;
  await graph.process();
  expect([matches.length, matches.overflowed]).toEqual([5, true]);
  const found = await matches.read();
  expect(found.map(({ x, y }) => `${x} ${y}`)).toEqual(['1 1', '26 1', '51 1', '76 1', '1 31']);
});

test.each([
  [
    'findTemplate',
    'matches',
    (input) => ({ template: input.region({ x: 9, y: 9, width: 30, height: 30 }), count: 40 }),
  ],
  ['houghLines', 'lines', () => ({ threshold: 400, theta: 0.1 })],
  ['houghCircles', 'circles', () => ({ minRadius: 30, maxRadius: 220 })],
])(
  '%s gives the same on any number of threads, and keeps the best of too many',
  async (name, output, more) => {
    const found = async (owner, description?) => {
      const input = await photo('coffee.png', 'U8', owner);
      return (await owner.run(vx[name], { input, ...more(input), [output]: description }))[output];
    };
    const [all, few] = [await found(context), await found(single, { capacity: 2 })];
    expect(await (await found(single)).read()).toEqual(await all.read());
    expect([await few.read(), few.overflowed, all.overflowed]).toEqual([
      (await all.read()).slice(0, 2),
      true,
      false,
    ]);
  },
);

describe('houghCircles, given only the radii and the distance,', () => {
  const near = (x, y, radius, error) => (found) =>
    Math.hypot(found.x - x, found.y - y, found.radius - radius) < error;
  const inside = (x, y, circle) =>
    Math.min(1, Math.max(0, circle[2] + 0.5 - Math.hypot(x - circle[0], y - circle[1])));

  test('finds a cup and its saucer, which are seen at an angle', async () => {
    const input = await photo('coffee.png');
    const [cup, saucer] = await run(
      vx.houghCircles,
      { input, minRadius: 80, maxRadius: 220, minDistance: 50 },
      'circles',
    );
    // The rim's inner and outer edges have mean radii of about 89 and 105.
    expect([
      [89, 105].some((radius) => near(290, 113, radius, 3)(cup)),
      near(277, 222, 180, 8)(saucer),
    ]).toEqual([true, true]);
  });

  test('finds circles over a noisy photograph, one half hidden and one cut by the edge, and no others', async () => {
    const [background, random] = [await (await photo('camera.png')).read(), new Random('circles')];
    const circles = [
      [70.5, 60.2, 41],
      [420, 90.7, 12.5],
      [380.3, 420, 55],
      [500, 250, 33],
      [60, 330, 24],
    ];
    const input = image(512, 512, (x, y) => {
      const under = background[512 * y + x];
      const cover = x > 381 && y > 350 ? 0 : Math.max(...circles.map((circle) => inside(x, y, circle)));
      const shade = under + cover * ((y > 300 && x < 100 ? 120 : 60) - under);
      return Math.min(255, Math.max(0, shade + random.number(-20, 20)));
    });
    const found = await run(
      vx.houghCircles,
      { input, minRadius: 12, maxRadius: 60, minDistance: 20 },
      'circles',
    );
    expect(circles.map((circle) => found.filter(near(...circle, 1)).length)).toEqual([1, 1, 1, 1, 1]);
    expect(found).toHaveLength(5);
  });

  test('finds concentric circles, tiny ones and one of a known radius', async () => {
    const rings = image(
      120,
      110,
      (x, y) => 100 * inside(x, y, [60, 50, 40]) + 100 * inside(x, y, [60, 50, 22]),
    );
    const radiiIn = async (input, minRadius, maxRadius, minDistance?) =>
      (await run(vx.houghCircles, { input, minRadius, maxRadius, minDistance }, 'circles'))
        .map(({ radius }) => Math.round(radius))
        .sort();
    expect(await radiiIn(rings, 10, 50, 0)).toEqual([22, 40]);
    expect(await radiiIn(rings, undefined, undefined, 0)).toEqual([22, 40]);
    expect(await radiiIn(rings, 40, 40)).toEqual([40]);
    expect(
      await radiiIn(
        image(40, 20, (x, y) => 200 * (inside(x, y, [9, 9, 3]) + inside(x, y, [27.4, 9.5, 5]))),
        0,
        8,
      ),
    ).toEqual([3, 5]);
  });

  test.each([15, 30, 90])('finds a circle of radius %i that is half hidden', async (radius) => {
    const input = image(220, 200, (x, y) =>
      x - 110 > (y - 100) / 3 ? 120 : 200 * inside(x, y, [110, 100, radius]),
    );
    const found = await run(vx.houghCircles, { input }, 'circles');
    expect(found.map(near(110, 100, radius, 1))).toEqual([true]);
  });

  test('finds none in noise, squares, a smooth glow, NaN or one pixel', async () => {
    const random = new Random('none');
    for (const input of [
      image(200, 150, () => random.number(90, 160)),
      image(200, 150, (x, y) => 200 * (x % 50 < 36 && y % 30 < 20)),
      image(200, 150, (x, y) => 200 - Math.hypot(x - 100, y - 75) / 6),
      image(40, 40, (x, y) => (x > y ? NaN : 1), 'F32'),
      image(1, 1),
    ])
      expect(await run(vx.houghCircles, { input, minRadius: 8, maxRadius: 60 }, 'circles')).toEqual([]);
  });
});

test('a fill from NaN takes only the seed, and one needs no value for its mask', async () => {
  const input = image(4, 1, (x) => [NaN, NaN, 1, 1.5][x], 'F32');
  const maskFrom = (x) => run(vx.floodFill, { input, seed: { x, y: 0 }, tolerance: 0.5 }, 'mask');
  expect([await maskFrom(0), await maskFrom(2)]).toEqual([
    [255, 0, 0, 0],
    [0, 0, 255, 255],
  ]);
});

test('an angle step that looks like degrees gets a warning', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  await run(vx.houghLines, { input: image(9, 9), theta: 1 }, 'lines');
  expect(String(warn.mock.calls)).toMatch(/is 1 in radians/);
  warn.mockRestore();
});

test.each([
  ['medianBlur', () => ({ size: 4 }), 'INVALID_VALUE', /odd number from 1 to 255/],
  ['clahe', () => ({ clipLimit: -1 }), 'INVALID_VALUE', /'clipLimit' is -1/],
  ['clahe', () => ({ input: image(9, 9, undefined, 'U16'), tiles: 33 }), 'INVALID_VALUE', /may have 1024/],
  ['findTemplate', () => ({ template: image(10, 2) }), 'INVALID_DIMENSION', /must fit in 'input'/],
  [
    'findTemplate',
    () => ({ template: image(2, 2, undefined, 'F32') }),
    'INVALID_FORMAT',
    /'template' is F32/,
  ],
  [
    'findTemplate',
    () => ({ template: image(2, 2), mask: image(9, 9) }),
    'INVALID_DIMENSION',
    /size of 'template'/,
  ],
  ['findTemplate', () => ({ template: image(2, 2), mask: image(2, 2) }), 'INVALID_VALUE', /'mask' is empty/],
  ['houghLines', () => ({ theta: 1e-5 }), 'NO_RESOURCES', /Make them coarser/],
  ['houghCircles', () => ({ minRadius: 9, maxRadius: 5 }), 'INVALID_VALUE', /no more than 'maxRadius'/],
  ['houghCircles', () => ({ minRadius: 3, maxRadius: 5, threshold: 30 }), 'INVALID_VALUE', /from 0 to 1/],
  ['floodFill', () => ({ seed: { x: 0, y: 0 }, tolerance: -1 }), 'INVALID_VALUE', /'tolerance' is -1/],
])('%s refuses bad parameters (%#)', async (name, parameters, status, message) => {
  await expectFailure(
    () => context.run(vx[name], { input: image(9, 9), ...parameters() }),
    `ERROR_${status}`,
    message,
  );
});
