import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createContext, draw, fastCorners, textShape } from '../../src/index.js';
import { expectFailure, list, property, useContext } from '../support/pictures.js';

const holder = useContext({ target: 'cpu' });
const blank = (width, height, format = 'U8') => holder.context.createImage({ width, height, format });
const drawn = async (input, shapes, style = {}) =>
  list((await holder.context.run(draw, { input, shapes, ...style })).output);
const ink = (pixels) => pixels.reduce((sum, value) => sum + value / 255, 0);
const square = (from, to) =>
  [
    [from, from],
    [to, from],
    [to, to],
    [from, to],
  ].map(([x, y]) => ({ x, y }));

test('smooth shapes have their true areas', () =>
  property(
    20,
    fc.record({ shift: fc.double({ min: 0, max: 1, noNaN: true }), size: fc.integer({ min: 5, max: 20 }) }),
    async ({ shift, size }) => {
      const center = { x: 30 + shift, y: 30 - shift / 3 };
      for (const [shape, area] of [
        [{ type: 'circle', center, radius: size, fill: true }, Math.PI * (size + 0.5) ** 2],
        [{ type: 'circle', center, radius: size, width: 2 }, 4 * Math.PI * size],
        [{ type: 'rectangle', box: { ...center, width: size, height: 7 }, fill: true }, 7 * size],
        [
          {
            type: 'line',
            from: center,
            to: { x: center.x + 0.6 * size, y: center.y + 0.8 * size },
            width: 4,
          },
          4 * size + 4 * Math.PI,
        ],
      ])
        expect(ink(await drawn(blank(64, 64), [shape], { smooth: true })) / area).toBeCloseTo(1, 1);
    },
  ));

test('shapes far outside are clipped', async () => {
  const far = 1e12;
  const across = { type: 'line', from: { x: -far, y: 1 }, to: { x: far, y: 1 } };
  for (const style of [{}, { smooth: true }])
    expect(await drawn(blank(2, 3), [across], style)).toEqual([0, 0, 255, 255, 0, 0]);
  for (const shape of [
    { type: 'circle', center: { x: 0, y: 0 }, radius: far },
    { type: 'rectangle', box: { x: -far, y: -far, width: 2 * far, height: 2 * far } },
    { type: 'polygon', points: square(-far, far) },
  ]) {
    expect(await drawn(blank(2, 2), [shape])).toEqual([0, 0, 0, 0]);
    expect(await drawn(blank(2, 2), [shape], { fill: true })).toEqual([255, 255, 255, 255]);
  }
  expect(await drawn(blank(1, 1), [textShape({ text: 'far', at: { x: far, y: -far }, size: 1e9 })])).toEqual([
    0,
  ]);
});

test.each([
  [{ type: 'circle', center: { x: Number.NaN, y: 0 }, radius: 1 }, /Shape 0.*center\.x/],
  [{ type: 'circle', center: { x: 0, y: 0 }, radius: -1 }, /radius/],
  [{ type: 'star' }, /'line'/],
  [{ name: 'thing' }, /no shape/],
])('%j is refused', (shape, message) =>
  expectFailure(() => drawn(blank(2, 2), [shape]), 'ERROR_INVALID_VALUE', message),
);

test('a bad colour names its shape', async () => {
  const shapes = [
    { x: 0, y: 0 },
    { x: 0, y: 0, color: [300, 0, 0] },
  ];
  await expect(drawn(blank(2, 2, 'RGB'), shapes)).rejects.toThrow(/Shape 1.*300/);
});

test('a translucent shape is even where its parts overlap, and composites over alpha', async () => {
  const cross = { type: 'polyline', points: [...square(1, 6), { x: 6, y: 1 }], width: 3, opacity: 0.5 };
  expect(new Set(await drawn(blank(12, 12), [cross]))).toEqual(new Set([0, 128]));
  const input = holder.context.createImage({
    width: 2,
    height: 1,
    format: 'RGBA',
    data: [0, 255, 0, 0, 0, 0, 200, 255],
  });
  const red = { x: 0, y: 0, width: 2, height: 1, color: [255, 0, 0, 51] };
  expect(await drawn(input, [red])).toEqual([255, 0, 0, 51, 51, 0, 160, 255]);
});

test('filled contours keep their holes', async () => {
  const contours = [{ points: square(0, 6) }, { points: square(1, 5) }];
  expect(ink(await drawn(blank(7, 7), [{ type: 'contours', contours, fill: true }]))).toBe(49 - 9);
});

test('every printable character has a picture of its own, and accents are dropped', async () => {
  const pictureOf = async (text) =>
    (await drawn(blank(24, 28), [textShape({ text, at: { x: 3, y: 19 } })])).join();
  const pictures = new Set();
  for (let code = 32; code < 127; code++) pictures.add(await pictureOf(String.fromCharCode(code)));
  pictures.add(await pictureOf('字'));
  expect(pictures.size).toBe(96);
  expect(await pictureOf('é')).toBe(await pictureOf('e'));
});

test("it draws another node's list anew in each run", async () => {
  const input = blank(32, 16);
  const graph = holder.context.createGraph();
  const { corners } = fastCorners(graph, { input, threshold: 20 });
  const output = graph.keep(draw(graph, { input, shapes: corners, color: 9 }).output);
  for (const x of [8, 20]) {
    input.write(Uint8Array.from({ length: 512 }, (_, at) => (at === 8 * 32 + x ? 255 : 0)));
    await graph.process();
    const ringed = (await list(output))
      .slice(8 * 32, 9 * 32)
      .flatMap((value, at) => (value === 9 ? [at] : []));
    expect(ringed).toEqual([x - 3, x + 3]);
  }
});

test('a drawing that is too small keeps its shapes', async () => {
  const shapes = holder.context.createDrawing({ capacity: 100, data: [{ x: 1, y: 2, radius: 3 }] });
  await expectFailure(() => shapes.write([square(0, 1), square(2, 3)]), 'ERROR_NO_RESOURCES', /capacity/);
  expect(await shapes.read()).toEqual([{ type: 'circle', center: { x: 1, y: 2 }, radius: 3 }]);
});

test('shapes survive a graph file and an export', async () => {
  const { context } = holder;
  const input = blank(30, 20);
  const text = [textShape({ text: '"<é', at: { x: 1, y: 15 } })];
  const graph = context.createGraph();
  const first = draw(graph, { input, shapes: text });
  const shapes = context.createDrawing({ data: [{ x: 20, y: 2, width: 5, height: 5 }] });
  const output = graph.keep(draw(graph, { input: first, shapes }).output);
  [input.name, output.name] = ['input', 'output'];
  await graph.process();
  const wanted = await list(output);
  expect(ink(wanted)).toBeGreaterThan(40);

  using other = await createContext({ target: 'cpu' });
  const loaded = other.loadGraph(JSON.stringify(graph));
  await loaded.process();
  expect(await list(loaded.outputs.output)).toEqual(wanted);
  const imported = await other.importObjects(await context.exportObjects([shapes]));
  expect(await imported.items[0].read()).toEqual(await shapes.read());
});
