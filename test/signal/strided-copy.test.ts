import { expect, test } from 'vitest';
import { accum, defineKernel, param } from '../../src/index.js';
import { TARGETS, useContext } from '../support/pictures.js';

const here = useContext();
const nines = (length) => new Float64Array(length).fill(9);
const vector = (dims = [3]) => here.context.createTensor({ type: 'F32', dims, data: [1, 2, 3] });

test('rows, columns, regions and matrices go to every stride-th place, and nothing else changes', async () => {
  const { context } = here;
  const table = context.createTensor({ type: 'S64', dims: [2, 3], data: [0, 1, 0, 2, 0, 3] });
  const matrices = [
    [1, 3],
    [3, 1],
  ].map(([rows, columns]) => context.createMatrix({ type: 'F64', rows, columns, data: [1, 2, 3] }));
  for (const source of [
    vector(),
    vector([1, 3]),
    table.region({ start: [1, 0], end: [2, 3] }),
    ...matrices,
  ]) {
    const buffer = nines(6);
    await source.copyTo(buffer.subarray(0, 5), { stride: 2 });
    expect([...buffer]).toEqual([1, 9, 2, 9, 3, 9]);
  }
});

test('other shapes, strides under 1 and short buffers are refused, and nothing is written', async () => {
  const { context } = here;
  const refusals = [
    [context.createTensor({ type: 'F32', dims: [2, 2] }), 1, 'one row or one column'],
    [context.createMatrix({ type: 'F32', rows: 2, columns: 2 }), 1, 'one row or one column'],
    [vector([1, 1, 3]), 1, 'one row or one column'],
    [context.createTensor({ type: 'C32', dims: [2] }), 1, 'real numbers'],
    ...[0, -1, 1.5, Number.NaN].map((stride) => [vector(), stride, 'stride']),
    [vector(), 2, 'need a buffer of 5, not 4'],
  ] as [ReturnType<typeof vector>, number, string][];
  for (const [source, stride, message] of refusals) {
    const buffer = nines(4);
    await expect(source.copyTo(buffer, { stride })).rejects.toThrow(message);
    expect(buffer).toEqual(nines(4));
  }
  await expect(vector().copyTo([] as never)).rejects.toThrow('Float64Array');
});

const refuseNegative = defineKernel({
  name: 'refuseNegative',
  inputs: { input: param.tensor('F32') },
  outputs: { output: param.tensor('F32') },
  validate: ({ input }) => ({ output: { dims: input.dims } }),
  run({ input, output }) {
    if (input.data[0] < 0) throw new Error('It is negative.');
    output.data.set(input.data);
  },
});

test.each(TARGETS)(
  'after a failed run on the %s it writes NaNs and rejects, until the vector is filled',
  async (target) => {
    const [graph, input, options] = [here.context.createGraph(), vector(), { target: target as 'cpu' }];
    const before = graph.keep(accum(graph, { input }, options).output);
    const after = graph.keep(
      accum(graph, { input: refuseNegative(graph, { input: before }).output }, options).output,
    );
    const copied = async (source) => {
      const buffer = nines(5);
      return [await source.copyTo(buffer, { stride: 2 }).catch((error) => error), [...buffer]];
    };
    await graph.process();
    input.write([-1, 2, 3]);
    const failure = graph.process().catch((error) => error);
    const [error, buffer] = await copied(after);
    expect(error).toBe(await failure);
    expect([error.cause.message, buffer]).toEqual(['It is negative.', [NaN, 9, NaN, 9, NaN]]);
    expect(await copied(before)).toEqual([undefined, [-1, 9, 1, 9, 4]]);
    after.write([4, 5, 6]);
    expect(await copied(after)).toEqual([undefined, [4, 9, 5, 9, 6]]);
    await graph.process().catch(() => undefined);
    input.write([1, 2, 3]);
    await graph.process();
    expect(await copied(after)).toEqual([undefined, [1, 9, 4, 9, 10]]);
  },
);

test('a run that fails in its verification counts too', async () => {
  const graph = here.context.createGraph();
  const output = vector();
  accum(graph, { input: [1, 2], output });
  const inferred = graph.keep(accum(graph, { input: output }).output);
  const failure = await graph.process().catch((error) => error);
  const buffer = nines(3);
  await expect(inferred.copyTo(buffer)).rejects.toBe(failure);
  await expect(output.copyTo(buffer)).rejects.toBe(failure);
  expect([...buffer]).toEqual([NaN, NaN, NaN]);
});
