import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { add, createContext, floodFill, not } from '../../src/index.js';
import { expectFailure, list, property, useContext } from '../support/pictures.js';

const holder = useContext();
const released = new Uint8Array(readFileSync('test/fixtures/export-v1.vxe'));
const row = (context, name, ...data) =>
  context.createImage({ width: data.length, height: 1, format: 'U8', data, name });

test('an export of version 1 opens whole, and its graph goes on from where it was', async () => {
  const { context } = holder;
  using imported = await context.importObjects(released);
  const [graph, tensor, note] = imported.items;
  expect([graph.isVerified, tensor.dims, await list(tensor), note.typeName, await list(note)]).toEqual([
    true,
    [2, 1, 1],
    [1.5, -2, 3, 4],
    'note',
    [104, 105],
  ]);
  await graph.process();
  expect(await list(imported.find('inverse'))).toEqual([253, 251]);
});

test('every kind comes back with its contents in another context, and all is freed after', async () => {
  const { context } = holder;
  const pyramid = context.createPyramid({ levels: 2, scale: 0.5, width: 2, height: 1, format: 'S16' });
  pyramid.write([[-1, 2], [3]]);
  const lists = context.createObjectArray(context.createArray({ type: 'point', capacity: 3 }), 2);
  lists.write([[{ x: 1, y: 2 }], []]);
  const picture = context.createImage({ width: 2, height: 2, format: 'NV12', data: [1, 2, 3, 4, 5, 6] });
  picture.channelRange = 'restricted';
  const objects = [
    pyramid,
    lists,
    picture,
    context.createMatrixFromPattern({ pattern: 'cross', columns: 3, rows: 3, origin: { x: 0, y: 2 } }),
    context.createUniformImage({ width: 1, height: 1, format: 'RGB', value: [1, 2, 3] }),
    context.createScalar('S64', -5n),
    context.createConvolution({ columns: 3, rows: 3, coefficients: [1, 2, 3, 4, 5, 6, 7, 8, 9], scale: 4 }),
    context.createThreshold({ lower: 1, upper: 9 }),
    context.createLut({ type: 'U8', count: 2, data: [9, 8] }),
    context.createDistribution({ bins: 2, offset: 1, range: 4, data: [7, 6] }),
    context.createRemap({ sourceWidth: 1, sourceHeight: 1, width: 1, height: 1, data: [0.5, Number.NaN] }),
    context
      .createTensor({ type: 'S8', dims: [2, 2], data: [1, 2, 3, 4] })
      .region({ start: [1, 0], end: [2, 2] }),
  ];
  using other = await createContext();
  const imported = await other.importObjects(await context.exportObjects(objects));
  const facts = (items) =>
    Promise.all(
      items.map(async (item) => [
        item.description,
        item.origin,
        item.channelRange,
        item.scale,
        await item.read(),
      ]),
    );
  expect(await facts(imported.items)).toEqual(await facts(objects));
  imported[Symbol.dispose]();
  expect(other.stats).toMatchObject({ references: 0, cpuBytes: 0 });
});

test('an object may go as its description, or be supplied; graphs go on sharing it', async () => {
  const { context } = holder;
  const [input, middle, output] = [row(context, 'input', 1), row(context, 'middle', 9), row(context, '', 9)];
  const graphs = [context.createGraph(), context.createGraph()];
  not(graphs[0], { input, output: middle });
  add(graphs[1], { a: middle, b: middle, overflow: 'wrap', output });
  const bytes = await context.exportObjects([
    { object: input, use: 'supplied' },
    { object: output, use: 'description' },
    ...graphs,
  ]);
  const before = context.stats;
  await expectFailure(
    () => context.importObjects(bytes),
    'ERROR_NOT_SUFFICIENT',
    /Item 0, 'input', must be supplied/,
  );
  await expectFailure(
    () => context.importObjects(bytes, { supplied: [context.createScalar('U8', 1)] }),
    'ERROR_INVALID_PARAMETERS',
    /kind/,
  );
  expect(context.stats.references).toBe(before.references + 1);
  const { items } = await context.importObjects(bytes, { supplied: [row(context, 'mine', 5)] });
  expect([await list(items[1]), items[1].name]).toEqual([[0], '']);
  for (const graph of items.slice(2)) await graph.process();
  expect(await list(items[1])).toEqual([244]);
});

test('an object keeps its contents if a graph changes it in place, writes only a part, or makes it for another', async () => {
  const { context } = holder;
  const [filled, halves, shared] = [
    row(context, 'filled', 4, 4, 5),
    row(context, 'halves', 1, 2),
    row(context, 'shared', 9),
  ];
  const [left, right] = [0, 1].map((x) => halves.region({ x, y: 0, width: 1, height: 1 }));
  const graphs = [context.createGraph(), context.createGraph()];
  floodFill(graphs[0], { input: filled, output: filled, seed: { x: 0, y: 0 }, value: [7] });
  not(graphs[0], { input: left, output: right });
  not(graphs[0], { input: shared, output: row(context, 'result', 3) });
  not(graphs[1], { input: left, output: shared });
  const imported = await context.importObjects(await context.exportObjects(graphs));
  expect(await list(imported.find('result'))).toEqual([0]);
  await imported.items[0].process();
  const found = await Promise.all(['filled', 'halves', 'result'].map((name) => list(imported.find(name))));
  expect(found).toEqual([[7, 7, 5], [1, 254], [246]]);
});

test('a cut, changed or foreign blob is refused, and leaves nothing behind', async () => {
  const { context } = holder;
  const places = fc.nat(released.length - 1);
  await property(60, places, (length) =>
    expectFailure(
      () => context.importObjects(released.slice(0, length)),
      'ERROR_INVALID_FORMAT',
      /cut short/,
    ).then(() => true),
  );
  await property(100, places, (place) =>
    expectFailure(
      () => context.importObjects(released.with(place, released[place] ^ 16)),
      'ERROR_INVALID_FORMAT',
    ).then(() => true),
  );
  await expectFailure(
    () => context.importObjects(readFileSync('package.json')),
    'ERROR_INVALID_FORMAT',
    /not one that vxgraph made/,
  );
  expect(context.stats.references).toBe(0);
});
