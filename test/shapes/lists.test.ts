// The lists of contours and components: their capacities, their hardest masks, and the ways in which they travel.
import { describe, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, TARGETS, useContext } from '../support/pictures.js';

const here = useContext({ threads: 3 });

function mask(width, height, isSet, context = here.context) {
  const data = new Uint8Array(width * height);
  for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) data[y * width + x] = isSet(x, y);
  return context.createImage({ width, height, format: 'U8', data });
}

const dots = (x, y) => !((x | y) & 1);
const rings = (x, y) => Math.max(Math.abs(x - 5), Math.abs(y - 5)) % 2;
/** One line, a pixel wide, that winds to the middle of a square. */
const spiral = (side) => (x, y) => {
  const ring = Math.min(x, y, side - 1 - x, side - 1 - y);
  return (ring % 2 === 0) !== (x === ring && y === ring + 1);
};
const TRIANGLE = [0, 1, 2].map((corner) => ({ x: corner - 0.5, y: corner % 2 }));

describe('hard masks', () => {
  test('160,000 components fit the default capacities', async () => {
    const input = mask(800, 800, dots);
    const { contours } = await here.context.run(vx.findContours, { input });
    const { components } = await here.context.run(vx.connectedComponents, { input });
    for (const list of [contours, components])
      expect([list.length, list.overflowed]).toEqual([160_000, false]);
    expect((await contours.read())[0]).toEqual({ points: [{ x: 798, y: 798 }], parent: -1, isHole: false });
    expect((await components.read()).at(-1).centroid).toEqual({ x: 798, y: 798 });
  });

  test('a checkerboard at 4K overflows, says so, and is still labelled in full', async () => {
    const input = mask(3840, 2160, (x, y) => (x + y) & 1);
    const { contours } = await here.context.run(vx.findContours, { input, mode: 'tree' });
    const { components, labels } = await here.context.run(vx.connectedComponents, { input, connectivity: 4 });
    for (const list of [contours, components])
      expect([list.length, list.overflowed]).toEqual([2 ** 18, true]);
    expect((await labels.read()).at(-2)).toBe(3840 * 1080);
  });

  test('a spiral is one shape, whose outline runs along both of its sides', async () => {
    const input = mask(1001, 1001, spiral(1001));
    const [{ area }, ...others] = await (
      await here.context.run(vx.connectedComponents, { input })
    ).components.read();
    const { contours } = await here.context.run(vx.findContours, { input, mode: 'tree', simplify: false });
    expect([others.length, contours.length]).toEqual([0, 1]);
    expect((await contours.read())[0].points.length / area).toBeCloseTo(2, 1);
  });

  test.each(TARGETS)('on the %s, a mask with no 0 is infinitely far from one', async (target) => {
    const { output } = await here.context.run(
      vx.distanceTransform,
      { input: mask(9, 2, () => 1) },
      { target },
    );
    expect(new Set(await output.read())).toEqual(new Set([Infinity]));
  });

  test('the longest row and column are measured exactly', async () => {
    for (const [width, height] of [
      [65_535, 2],
      [2, 65_535],
    ]) {
      const input = mask(width, height, (x, y) => x + y > 0);
      const { output } = await here.context.run(vx.distanceTransform, { input });
      expect((await output.read()).at(-1)).toBe(Math.fround(Math.hypot(65_534, 1)));
      const { components } = await here.context.run(vx.connectedComponents, { input });
      const [contour] = await (await here.context.run(vx.findContours, { input })).contours.read();
      for (const box of [(await components.read())[0].box, vx.boundingRect(contour)])
        expect(box).toEqual({ x: 0, y: 0, width, height });
    }
  });

  test('NaN is the highest pixel of a watershed, and −0 is 0', async () => {
    const row = (format, data) => here.context.createImage({ width: data.length, height: 1, format, data });
    const flooded = async (heights) => {
      const parameters = { input: row('F32', heights), markers: row('S32', [-7, 0, 0, 0, 0, 9]) };
      return [...(await (await here.context.run(vx.watershed, parameters)).labels.read())];
    };
    expect(await flooded([0, NaN, Infinity, 5, 5, 1])).toEqual([-7, -7, 9, 9, 9, 9]);
    expect(await flooded([-2, 0, 0, -0, -0, -1])).toEqual([-7, -7, -7, 9, 9, 9]);
  });

  test('the results are the same on any number of threads', async () => {
    const results = [];
    for (const threads of [1, 4]) {
      using context = await vx.createContext({ threads });
      const input = mask(
        1100,
        800,
        (x, y) => Math.sin((x * y) / 900) + Math.cos(x / 7 + y / 3) > 0.2,
        context,
      );
      const outputs = [];
      for (const kernel of [vx.findContours, vx.connectedComponents, vx.distanceTransform])
        outputs.push(...Object.values(await context.run(kernel, { input })));
      results.push(Buffer.concat(await Promise.all(outputs.map((output) => output.readBytes()))));
    }
    expect(results[0].equals(results[1])).toBe(true);
  });
});

describe('a list that overflows', () => {
  test.each([{ capacity: 3 }, { pointCapacity: 19 }])(
    'with %j keeps the outer contours, and recovers',
    async (contours) => {
      const input = mask(11, 11, rings);
      const graph = here.context.createGraph();
      const list = graph.keep(vx.findContours(graph, { input, mode: 'tree', contours }));
      await graph.process();
      expect([list.overflowed, ...(await list.read()).map(({ parent }) => parent)]).toEqual([true, -1, 0, 1]);
      input.fill(1);
      await graph.process();
      expect([list.overflowed, list.length]).toEqual([false, 1]);
    },
  );

  test('does not count the contours that are too small', async () => {
    const input = mask(20, 9, (x, y) => (x < 12 ? dots(x, y) : x > 13 && y > 3));
    const contours = { capacity: 1, pointCapacity: 4 };
    const found = await here.context.run(vx.findContours, { input, minArea: 1, contours });
    expect([found.contours.overflowed, (await found.contours.read()).map(vx.contourArea)]).toEqual([
      false,
      [20],
    ]);
  });

  test.each(TARGETS)('keeps the first components on the %s', async (target) => {
    const parameters = { input: mask(7, 3, dots), components: { capacity: 2 } };
    const { components, labels } = await here.context.run(vx.connectedComponents, parameters, { target });
    expect([components.overflowed, (await labels.read()).at(-1)]).toEqual([true, 8]);
    expect(await components.read()).toEqual(
      [0, 2].map((x) => ({ area: 1, box: { x, y: 0, width: 1, height: 1 }, centroid: { x, y: 0 } })),
    );
  });
});

describe('contours as data', () => {
  const create = (data?) => here.context.createContours({ capacity: 2, pointCapacity: 6, data });

  test('are written, and copied as bytes', async () => {
    const [list, twin] = [create([TRIANGLE, { points: TRIANGLE, parent: 0, isHole: true }]), create()];
    expect(await twin.read()).toEqual([]);
    twin.writeBytes(await list.readBytes());
    expect(await twin.read()).toEqual([
      { points: TRIANGLE, parent: -1, isHole: false },
      { points: TRIANGLE, parent: 0, isHole: true },
    ]);
  });

  test('refuse what they cannot hold, and keep what they had', async () => {
    const list = create([TRIANGLE]);
    const bytes = await list.readBytes();
    for (const [action, status, message] of [
      [
        () => list.write([TRIANGLE, TRIANGLE, []]),
        'NO_RESOURCES',
        /can hold 2 contours with 6 points in all, not 3/,
      ],
      [() => list.write(TRIANGLE), 'INVALID_VALUE', /Item 0 .* must be { points } or a list/],
      [() => list.write([[{ x: NaN, y: 0 }]]), 'INVALID_VALUE', /as point 0/],
      [() => list.write([{ points: TRIANGLE, parent: 1 }]), 'INVALID_VALUE', /has the parent 1/],
      [() => list.writeBytes(bytes.subarray(0, -8)), 'INVALID_PARAMETERS', /not what readBytes/],
      [() => list.writeBytes(bytes.with(3, 1)), 'INVALID_PARAMETERS', /not what readBytes/],
    ])
      await expectFailure(action, `ERROR_${status}`, message);
    expect(await list.readBytes()).toEqual(bytes);
  });

  test("go through a user's kernel, a copy and a compiled function", async () => {
    const holesOf = vx.defineKernel({
      name: 'holesOf',
      inputs: { input: vx.param.contours() },
      outputs: { output: vx.param.contours() },
      validate: ({ input }) => ({ output: input.description }),
      run({ input, output }) {
        output.items = input.items.filter(({ isHole }) => isHole).map(({ points }) => points);
      },
    });
    const findHoles = here.context.compile((graph, { input }) => {
      const all = vx.findContours(graph, { input, mode: 'tree' });
      return { holes: vx.copy(graph, { input: holesOf(graph, { input: all }) }) };
    });
    const results = await Promise.all(
      [rings, dots, rings].map((shape) => findHoles({ input: mask(11, 11, shape) })),
    );
    const areas = await Promise.all(
      results.map(async ({ holes }) => (await holes.read()).map(vx.contourArea)),
    );
    expect(areas).toEqual([[98, 34, 2], [], [98, 34, 2]]);
  });

  test('go through a graph file and an export, with components', async () => {
    const input = mask(11, 11, rings);
    const graph = here.context.createGraph();
    const contours = graph.keep(vx.findContours(graph, { input, mode: 'tree', contours: { capacity: 4 } }));
    const components = graph.keep(vx.connectedComponents(graph, { input }).components);
    await graph.process();
    [input.name, contours.name, components.name] = ['input', 'contours', 'components'];
    const loaded = here.context.loadGraph(JSON.stringify(graph), { objects: { input } });
    await loaded.process();
    const { items } = await here.context.importObjects(
      await here.context.exportObjects([contours, components]),
    );
    for (const lists of [loaded.outputs, { contours: items[0], components: items[1] }]) {
      expect([lists.contours.overflowed, await lists.contours.read()]).toEqual([true, await contours.read()]);
      expect(await lists.components.read()).toEqual(await components.read());
    }
  });

  test('components are written with their groups of fields', async () => {
    const data = [{ area: 6, box: { x: 1, y: 2, width: 3, height: 2 }, centroid: { x: 2, y: 2.5 } }];
    const list = here.context.createArray({ type: 'component', capacity: 1, data });
    expect(await list.read()).toEqual(data);
    await expectFailure(
      () => list.write([{ area: 1, box: { x: -1 } }]),
      'ERROR_INVALID_VALUE',
      /The box.x of/,
    );
  });
});

test('findQuadrilateral passes over a larger disc and an L, and gives the whole image if there is no other shape', async () => {
  const others = (x, y) =>
    Math.hypot(x - 30, y - 30) < 28 || (x > 64 && x < 120 && y > 2 && (x < 72 || y > 50));
  const find = async (isSet) => {
    const { corners, found } = await here.context.run(vx.findQuadrilateral, { input: mask(160, 60, isSet) });
    return [found.value, ...(await corners.read()).flatMap(Object.values)];
  };
  expect(await find((x, y) => others(x, y) || (x >= 130 && y >= 20))).toEqual([
    true,
    130,
    20,
    159,
    20,
    159,
    59,
    130,
    59,
  ]);
  expect(await find(others)).toEqual([false, 0, 0, 159, 0, 159, 59, 0, 59]);
});
