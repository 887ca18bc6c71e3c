import { describe, expect, test } from 'vitest';
import { add, box3x3, defineKernel, meanStdDev, not, param } from '../../src/index.js';
import { expectFailure, list, TARGETS, useContext } from '../support/pictures.js';

const holder = useContext();
const row = (...data) => holder.context.createImage({ width: data.length, height: 1, format: 'U8', data });

describe.each(TARGETS)('on the %s', (target) => {
  test('a delay carries a running sum, is verified once, and holds its memory flat', async () => {
    const { context } = holder;
    const input = row(1, 2);
    const delay = context.createDelay(input, 3);
    const graph = context.createGraph();
    const inverse = not(graph, { input: delay.slot(-1) }, { target });
    add(
      graph,
      { a: not(graph, { input: inverse.output }, { target }).output, b: input, output: delay.slot(0) },
      { target },
    );
    graph.autoAge(delay);
    let verified = 0;
    graph.on('verified', () => verified++);
    const bytes = [];
    for (let run = 0; run < 7; run++) {
      await graph.process();
      bytes.push(context.stats.cpuBytes);
    }
    expect([await list(delay.slot(-1)), await list(delay.slot(-2))]).toEqual([
      [7, 14],
      [6, 12],
    ]);
    expect([verified, bytes[6]]).toEqual([1, bytes[2]]);
  });

  test('a replicated node does every level, and its virtual pyramid is inferred', async () => {
    const { context } = holder;
    const size = { levels: 3, scale: 0.5, width: 4, height: 1, format: 'U8' };
    const [from, to] = [context.createPyramid(size), context.createPyramid(size)];
    from.write([[1, 2, 3, 4], [5, 6], [7]]);
    const graph = context.createGraph();
    const between = graph.createVirtualPyramid({ levels: 3, scale: 0.5 });
    not(graph, { input: from.level(0), output: between.level(0) }, { target }).replicate(['input', 'output']);
    add(
      graph,
      { a: between.level(0), b: between.level(0), overflow: 'wrap', output: to.level(0) },
      { target },
    ).replicate(['a', 'b', 'output']);
    await graph.process();
    expect((await to.read()).map((level) => [...level])).toEqual([[252, 250, 248, 246], [244, 242], [240]]);
    expect(between.width).toBe(4);
  });

  test("images in the user's memory are read and written in place, and can be swapped", async () => {
    const { context } = holder;
    const size = { width: 2, height: 2, format: 'U8' };
    const [source, result] = [Uint8Array.of(1, 2, 99, 3, 4), new Uint8Array(6).fill(7)];
    const input = context.createImageFromMemory({ ...size, planes: [{ data: source, stride: 3 }] });
    const output = context.createImageFromMemory({ ...size, planes: [{ data: result, stride: 4 }] });
    const graph = context.createGraph();
    not(graph, { input, output }, { target });
    source[0] = 0;
    await graph.process();
    expect([...result]).toEqual([255, 253, 7, 7, 252, 251]);
    input.region({ x: 1, y: 1, width: 1, height: 1 }).write([50]);
    expect([...source]).toEqual([0, 2, 99, 3, 50]);
    expect(input.swapMemory([{ data: Uint8Array.of(5, 5, 5, 5) }])[0].data).toBe(source);
    await graph.process();
    expect(await list(output)).toEqual([250, 250, 250, 250]);
    await expectFailure(
      () => input.swapMemory([{ data: new Uint8Array(3) }]),
      'ERROR_INVALID_PARAMETERS',
      /needs 4/,
    );
    input.swapMemory(null);
    await expectFailure(() => graph.process(), 'ERROR_NO_MEMORY', /taken back/);
  });
});

test('a node stays with the level of a pyramid in a slot when the delay is aged by hand', async () => {
  const { context } = holder;
  const delay = context.createDelay(
    context.createPyramid({ levels: 2, scale: 0.5, width: 2, height: 1, format: 'U8' }),
    2,
  );
  const graph = context.createGraph();
  const output = graph.keep(not(graph, { input: delay.slot(-1).level(1) }).output);
  const present = delay.slot(0);
  present.write([[0, 0], [5]]);
  delay.age();
  await graph.process();
  expect([delay.slot(-1), await list(output)]).toEqual([present, [250]]);
  await expectFailure(() => delay.slot(1), 'ERROR_INVALID_PARAMETERS', /from -1 to 0/);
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

test('graph parameters can trade objects, take other users along, and stay verified for like objects', async () => {
  const { context } = holder;
  const [a, b] = [row(1), row(0)];
  const graph = context.createGraph();
  const node = not(graph, { input: a, output: b });
  const mean = graph.keep(meanStdDev(graph, { input: b }).mean);
  graph.addParameter('from', node, 'input');
  graph.addParameter('to', node, 'output');
  await graph.process();
  graph.setParameter('from', b);
  graph.setParameter('to', a);
  expect(graph.isVerified).toBe(true);
  b.write([10]);
  await graph.process();
  expect([await list(a), mean.value]).toEqual([[245], 245]);
  graph.setParameter('from', row(1, 2));
  await expectFailure(() => graph.process(), 'ERROR_INVALID_DIMENSION');
  await expectFailure(() => graph.setParameter('form', a), 'ERROR_INVALID_PARAMETERS', /Did you mean 'from'/);
});

test('a removed node is torn down and no longer runs', async () => {
  const { context } = holder;
  const calls = [];
  const watcher = defineKernel({
    name: 'watcher',
    inputs: { input: param.image() },
    outputs: {},
    run: () => calls.push('run'),
    teardown: () => calls.push('down'),
  });
  const graph = context.createGraph();
  const node = watcher(graph, { input: row(1) });
  await graph.process();
  graph.removeNode(node);
  expect(graph.state).toBe('unverified');
  await graph.process();
  expect([calls, node.isFreed, graph.state]).toEqual([['run', 'down'], true, 'completed']);
  await expectFailure(() => graph.removeNode(node), 'ERROR_INVALID_NODE');
});

test('schedule and wait pair up, and runs are counted', async () => {
  const graph = holder.context.createGraph();
  const node = box3x3(graph, { input: row(1), output: row(0) });
  await expectFailure(() => graph.wait(), 'FAILURE', /schedule/);
  await graph.verify();
  graph.hint = 'low-power';
  graph.schedule();
  expect(graph.state).toBe('running');
  await expectFailure(() => graph.schedule(), 'ERROR_GRAPH_SCHEDULED');
  expect((await graph.wait()).status).toBe('completed');
  await graph.process();
  expect([graph.performance.runs, node.performance.runs]).toEqual([2, 2]);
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

test('logging can be switched off for one source', () => {
  const { context } = holder;
  const graph = context.createGraph();
  const node = not(graph, { input: row(1) });
  const messages = [];
  context.on('log', ({ message }) => messages.push(message));
  node.log('first');
  graph.isLogging = false;
  node.log('second');
  context.log('third');
  expect(messages).toEqual(['first', 'third']);
});

test('channels share their pixels, and patterns have their shapes', async () => {
  const { context } = holder;
  const frame = context.createImage({ width: 2, height: 2, format: 'IYUV', data: [1, 2, 3, 4, 5, 6] });
  const graph = context.createGraph();
  not(graph, { input: frame.channel('u'), output: frame.channel('v') });
  await graph.process();
  expect(await list(frame)).toEqual([1, 2, 3, 4, 5, 250]);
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
