import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { list, property, useContext } from '../support/pictures.js';

const here = useContext();
const CSR = {
  rows: 4,
  columns: 4,
  values: [5, 8, 3, 6],
  rowIndices: [0, 0, 2, 3, 4],
  columnIndices: [0, 1, 2, 1],
};
const DENSE = [0, 5, 0, 0, 0, 8, 0, 6, 0, 0, 3, 0, 0, 0, 0, 0];
const entries = async (sparse) => Object.values(await sparse.read()).map((part) => [...(part as Int32Array)]);
const dense = async (input) => list((await here.context.run(vx.sparseToDense, { input })).output);

test('the example matrix, both ways', async () => {
  expect(await dense(here.context.createSparse(CSR))).toEqual(DENSE);
  const { output } = await here.context.run(vx.denseToSparse, { input: { dims: [4, 4], data: DENSE } });
  expect(await entries(output)).toEqual([CSR.values, CSR.rowIndices, CSR.columnIndices]);
});

test.each([
  [{ rowIndices: [0, 2, 3, 4] }, 'rowIndices has 4 entries, but CSR needs 5 offsets'],
  [{ rowIndices: [0, 3, 2, 3, 4] }, 'rowIndices falls from 3 to 2 at index 2'],
  [{ rowIndices: [1, 1, 2, 3, 4] }, 'rowIndices starts with 1'],
  [{ rowIndices: [0, 0, 2, 3, 9] }, 'rowIndices ends with 9'],
  [{ columnIndices: [0, 1, 4, 1] }, 'columnIndices[2] is 4, but 4 columns are numbered from 0 to 3'],
  [{ columnIndices: [0, 1, -1, 1] }, 'columnIndices[2] is -1'],
  [{ columnIndices: [0, 1, 0.5, 1] }, 'columnIndices is 0.5'],
  [{ columnIndices: [0, 1] }, 'columnIndices has 2 entries, but needs 4'],
  [{ storage: 'csc' }, 'rowIndices has 5 entries'],
  [{ storage: 'dense' }, "storage is 'dense'"],
  [{ values: undefined }, 'values is undefined'],
  [{ type: 'C32', values: [1, 2, 3] }, 'needs pairs'],
  [{ rows: 0 }, 'rows is 0'],
])('%j is refused, and leaves nothing behind', (change, message) => {
  const { stats } = here.context;
  expect(() => here.context.createSparse({ ...CSR, ...change } as never)).toThrow(message);
  expect(here.context.stats).toEqual(stats);
});

test('a write that is refused changes nothing', async () => {
  const sparse = here.context.createSparse(CSR);
  expect(() => sparse.write({ ...CSR, values: [1, 1, 1, 1], columnIndices: [0, 0, 0, 7] })).toThrow('is 7');
  expect(() =>
    sparse.write({ values: [1, 1, 1, 1, 1], rowIndices: [0, 5, 5, 5, 5], columnIndices: [0, 0, 0, 0, 0] }),
  ).toThrow('capacity');
  expect(await dense(sparse)).toEqual(DENSE);
});

test('entries in any order, repeated or none at all, go through every storage exactly', () => {
  const entry = fc.tuple(fc.integer({ min: -9, max: 9 }), fc.nat(2), fc.nat(4));
  const storages = fc.array(fc.constantFrom('csr', 'csc', 'coo'), { maxLength: 3 });
  return property(25, fc.tuple(fc.array(entry, { maxLength: 8 }), storages), async ([given, route]) => {
    const [values, rowIndices, columnIndices] = [0, 1, 2].map((part) => given.map((each) => each[part]));
    const wanted = new Array(15).fill(0);
    for (const [value, row, column] of given) wanted[row + 3 * column] += value;
    let a = here.context.createSparse({
      rows: 3,
      columns: 5,
      storage: 'coo',
      values,
      rowIndices,
      columnIndices,
    });
    for (const storage of route) a = (await here.context.run(vx.convertSparse, { input: a, storage })).output;
    expect(await dense(a)).toEqual(wanted);
    expect(await list((await here.context.run(vx.sparseMultiply, { a, b: [0, 0, 1, 0, 0] })).output)).toEqual(
      wanted.slice(6, 9),
    );
  });
});

test('all zeros have no entries', async () => {
  const { output } = await here.context.run(vx.denseToSparse, { input: { dims: [2, 1], data: [0, 0] } });
  expect([await entries(output), await dense(output)]).toEqual([
    [[], [0, 0, 0], []],
    [0, 0],
  ]);
});

test('tensors are shared, outlive their handles, and can be written by an earlier node', async () => {
  const { context } = here;
  const { stats } = context;
  const values = context.createTensor({ type: 'F32', dims: [4] });
  const source = context.createTensor({ type: 'F32', dims: [4], data: [1, 1, 1, 1] });
  const a = context.createSparse({ ...CSR, values });
  const graph = context.createGraph();
  const product = graph.keep(vx.sparseMultiply(graph, { a, b: [1, 10, 100, 1000] }).output);
  vx.accum(graph, { input: source, output: values });
  for (const object of [values, source, a]) object.release();
  await graph.process();
  expect(await list(product)).toEqual([0, 21, 300, 40]);
  for (const object of [graph, product]) object.release();
  expect(context.stats).toEqual(stats);
});

test('shapes that do not fit, and too small a capacity, are refused', async () => {
  const { context } = here;
  await expect(
    context.run(vx.sparseMultiply, { a: context.createSparse(CSR), b: [1, 2, 3] }),
  ).rejects.toThrow("'a' is 4×4 F32 CSR and 'b' is [3]");
  await expect(context.run(vx.denseToSparse, { input: [1, 2, 3], output: { capacity: 2 } })).rejects.toThrow(
    'capacity',
  );
});

test('a graph file keeps a sparse matrix, and a tensor that is changed in place stays an input', async () => {
  const { context } = here;
  const graph = context.createGraph();
  const b = context.createTensor({ type: 'C32', dims: [4], data: [1, 0, 0, 0, 0, 0, 0, 0], name: 'b' });
  vx.fft(graph, { input: b, inPlace: true });
  const a = context.createSparse({ ...CSR, type: 'C32', values: [5, 0, 8, 0, 3, 0, 6, 1] });
  graph.keep(vx.sparseMultiply(graph, { a, b }).output).name = 'product';
  const loaded = context.loadGraph(JSON.parse(JSON.stringify(graph)));
  await loaded.process();
  expect(await list(loaded.outputs.product)).toEqual([0, 0, 13, 0, 3, 0, 6, 1]);
  expect(['b' in loaded.inputs, 'b' in loaded.outputs]).toEqual([true, true]);
});

test('bytes with unsound indices are refused, and change nothing', async () => {
  const sparse = here.context.createSparse(CSR);
  const words = new Int32Array((await sparse.readBytes()).buffer);
  for (const [at, message] of [
    [-1, 'capacity'],
    [-2, 'columnIndices[3] is 99'],
  ] as const)
    expect(() => sparse.writeBytes(new Uint8Array(words.with(at, 99).buffer))).toThrow(message);
  expect(await dense(sparse)).toEqual(DENSE);
});

test("a tensor over the caller's memory is shared too", async () => {
  const data = Int32Array.from(CSR.columnIndices);
  const columnIndices = here.context.createTensorFromMemory({ type: 'S32', dims: [4], planes: [{ data }] });
  const sparse = here.context.createSparse({ ...CSR, columnIndices });
  expect(await dense(sparse)).toEqual(DENSE);
  data[3] = 4;
  await expect(dense(sparse)).rejects.toThrow('columnIndices[3] is 4');
});
