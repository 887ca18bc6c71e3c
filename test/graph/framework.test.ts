import { expect, test } from 'vitest';
import { add, defineKernel, not, param } from '../../src/index.js';
import { expectFailure, list, useContext } from '../support/pictures.js';

const holder = useContext();
const row = (...data) => holder.context.createImage({ width: data.length, height: 1, format: 'U8', data });

test('a slip with a delay, memory, a graph parameter or a wait is explained', async () => {
  const { context } = holder;
  const graph = context.createGraph();
  const planes = [{ data: new Uint8Array(4) }];
  const input = context.createImageFromMemory({ width: 2, height: 2, format: 'U8', planes });
  const node = not(graph, { input });
  graph.keep(node.output);
  graph.addParameter('from', node, 'input');
  await expectFailure(
    () => context.createDelay(row(0), 2).slot(1),
    'ERROR_INVALID_PARAMETERS',
    /from -1 to 0/,
  );
  await expectFailure(
    () => graph.setParameter('form', input),
    'ERROR_INVALID_PARAMETERS',
    /Did you mean 'from'/,
  );
  await expectFailure(() => graph.wait(), 'FAILURE', /schedule/);
  await expectFailure(
    () => input.swapMemory([{ data: new Uint8Array(3) }]),
    'ERROR_INVALID_PARAMETERS',
    /needs 4/,
  );
  input.swapMemory(null);
  await expectFailure(() => graph.process(), 'ERROR_NO_MEMORY', /taken back/);
});

test('replication needs first members, and as many of each', async () => {
  const { context } = holder;
  const [two, three] = [2, 3].map((count) => context.createObjectArray(row(0), count));
  const graph = context.createGraph();
  const node = not(graph, { input: two.item(0), output: three.item(0) });
  await expectFailure(
    () => node.replicate(['input', 'output']),
    'ERROR_INVALID_PARAMETERS',
    /one of 2 .* one of 3/,
  );
  await expectFailure(
    () => not(graph, { input: two.item(1) }).replicate(['input']),
    'ERROR_INVALID_PARAMETERS',
    /item 0/,
  );
  node.replicate(['input']);
  await expectFailure(() => graph.verify(), 'ERROR_MULTIPLE_WRITERS');
});

test('a validator may wait, and a failing kernel sets its status and tells listeners', async () => {
  const { context } = holder;
  const picky = defineKernel({
    name: 'picky',
    inputs: { size: param.matrix('S32') },
    outputs: { status: param.image('U8') },
    validate: async ({ size }) => ({ status: { width: (await size.read())[0], height: 1 } }),
    run: () => Promise.reject(new Error('no')),
  });
  const graph = context.createGraph();
  const output = graph.keep(picky(graph, { size: [[5]] }).status);
  const failures = [];
  graph.on('node-error', (node, error) => failures.push([node.name, error.status]));
  await expectFailure(() => graph.process(), 'FAILURE');
  expect([output.width, failures, graph.state]).toEqual([5, [['picky', 'VX_FAILURE']], 'abandoned']);
});

test('patterns have their shapes', async () => {
  const { context } = holder;
  const bits = async (pattern, columns, rows) =>
    (await list(context.createMatrixFromPattern({ pattern, columns, rows })))
      .map((value) => value & 1)
      .join('');
  expect(await bits('cross', 3, 3)).toBe('010111010');
  expect(await bits('cross', 4, 2)).toBe('00101111');
  expect(await bits('disk', 5, 5)).toBe('0111011111111111111101110');
});

test('a graph file keeps delays, parts, replicas and parameters', async () => {
  const { context } = holder;
  const graph = context.createGraph();
  const frames = context.createObjectArray(row(0), 2);
  frames.name = 'frames';
  const delay = context.createDelay(frames, 2);
  const sums = add(graph, {
    a: frames.item(0),
    b: delay.slot(-1).item(0),
    output: delay.slot(0).item(0),
  }).replicate(['a', 'b', 'output']);
  const last = graph.keep(not(graph, { input: delay.slot(0).item(1) }).output);
  last.name = 'last';
  graph.addParameter('policy', sums, 'overflow');
  graph.autoAge(delay);
  const loaded = context.loadGraph(JSON.stringify(graph));
  loaded.inputs.frames.write([[1], [100]]);
  loaded.setParameter('policy', 'wrap');
  for (let run = 0; run < 3; run++) await loaded.process();
  expect(await list(loaded.outputs.last)).toEqual([255 - 44]);
  const circle = { version: 1, inputs: ['a'], objects: { a: { kind: 'image', like: 'a' } }, nodes: [] };
  await expectFailure(() => context.loadGraph(circle), 'ERROR_INVALID_GRAPH', /by way of itself/);
});
