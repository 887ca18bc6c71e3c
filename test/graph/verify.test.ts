import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, useContext } from '../support/pictures.js';

const here = useContext();
const image = (options = {}) => here.context.createImage({ width: 8, height: 4, format: 'U8', ...options });
const columns = (parent, x) => parent.region({ x, y: 0, width: 4, height: 4 });

test.each([
  [
    'a wrong format',
    (graph) => vx.integralImage(graph, { input: image({ format: 'RGB' }) }, { name: 'edges' }),
    'INVALID_FORMAT',
    /node 'edges': 'input' is RGB, but must be U8. Take one channel/,
  ],
  [
    'unequal sizes',
    (graph) => vx.add(graph, { a: image(), b: image({ width: 9 }) }),
    'INVALID_DIMENSION',
    /'b' is U8 9×4.*'a', which is U8 8×4/,
  ],
  [
    'a wrong output',
    (graph) => vx.add(graph, { a: image({ format: 'S16' }), b: image(), output: image() }),
    'INVALID_FORMAT',
    /'output' is 'U8', but must be 'S16'/,
  ],
  [
    'a missing parameter',
    (graph) => vx.and(graph, { a: image() }),
    'NOT_SUFFICIENT',
    /lacks its parameter 'b'/,
  ],
  [
    'an unknown parameter',
    (graph) => vx.not(graph, { imput: image() }),
    'INVALID_PARAMETERS',
    /Did you mean 'input'/,
  ],
  [
    'a wrong option',
    (graph) => vx.add(graph, { a: image(), b: image(), overflow: 'clip' }),
    'INVALID_VALUE',
    /'saturate' or 'wrap'/,
  ],
  [
    'a border that does not fit',
    (graph) => vx.box3x3(graph, { input: image() }, { border: { constant: 256 } }),
    'INVALID_VALUE',
    /border constant is 256/,
  ],
  [
    'an unwritten virtual',
    (graph) => vx.not(graph, { input: graph.createVirtualImage() }),
    'INVALID_GRAPH',
    /no node writes/,
  ],
  [
    'a cycle',
    (graph, loop = image()) =>
      vx.not(graph, { input: vx.box3x3(graph, { input: loop }).output, output: loop }),
    'INVALID_GRAPH',
    /cycle: 'box3x3' → 'not' → 'box3x3'/,
  ],
  [
    'unlike formats',
    (graph) => vx.absDiff(graph, { a: image(), b: image({ format: 'S16' }) }),
    'INVALID_FORMAT',
    /'b' is S16, but must be U8/,
  ],
  [
    'an output of the wrong size',
    (graph) => vx.not(graph, { input: image(), output: { width: 9 } }),
    'INVALID_DIMENSION',
    /width of 'output' is 9, but must be 8/,
  ],
  [
    'a scalar out of range',
    (graph) => vx.convertDepth(graph, { input: image(), shift: 8 }),
    'INVALID_VALUE',
    /'shift' is 8.*0 to 7/,
  ],
  [
    'a plane that is not subsampled',
    (graph) =>
      vx.channelCombine(graph, {
        plane0: image(),
        plane1: image(),
        plane2: image(),
        output: { format: 'NV12' },
      }),
    'INVALID_DIMENSION',
    /'plane1'.*4×2/,
  ],
  [
    'a channel that the format lacks',
    (graph) => vx.channelExtract(graph, { input: image({ format: 'RGB' }), channel: 'y' }),
    'INVALID_PARAMETERS',
    /no channel 'y', only 'r', 'g' or 'b'/,
  ],
  [
    'a uniform output',
    (graph) =>
      vx.not(graph, {
        input: image(),
        output: here.context.createUniformImage({ width: 8, height: 4, format: 'U8', value: 0 }),
      }),
    'INVALID_PARAMETERS',
    /read-only/,
  ],
  [
    'working in place',
    (graph, same = image()) => vx.box3x3(graph, { input: same, output: same }),
    'INVALID_GRAPH',
    /box3x3.*both 'input' and 'output'/,
  ],
  [
    'working in place through regions',
    (graph, same = image()) => vx.box3x3(graph, { input: columns(same, 0), output: columns(same, 3) }),
    'INVALID_GRAPH',
    /box3x3.*in place/,
  ],
  [
    'overlapping writers',
    (graph, parent = image()) =>
      [0, 3].map((x) => vx.not(graph, { input: image({ width: 4 }), output: columns(parent, x) })),
    'MULTIPLE_WRITERS',
    /'not'.*'not#2'/,
  ],
])('%s is refused by name', async (_, build, status, message) => {
  for (const action of ['verify', 'process']) {
    const attempt = () => {
      const graph = here.context.createGraph();
      build(graph);
      return graph[action]();
    };
    await expectFailure(attempt, `ERROR_${status}`, message);
  }
});

test('dead nodes are dropped, and virtual objects cannot be read until they are kept', async () => {
  const graph = here.context.createGraph();
  const dead = vx.box3x3(graph, { input: image() });
  graph.keep(vx.not(graph, { input: image() }).output);
  await graph.process();
  expect(graph.explain().stages.flatMap(({ nodes }) => nodes)).toEqual(['not']);
  await expectFailure(() => dead.output.read(), 'ERROR_OPTIMIZED_AWAY', /keep/);
  graph.keep(dead.output);
  await graph.process();
  expect(graph.explain().stages.flatMap(({ nodes }) => nodes)).toEqual(['box3x3', 'not']);
});

test('a slip in a call is refused at once, and adds no node', async () => {
  const graph = here.context.createGraph();
  const input = image();
  await expectFailure(() => vx.not(graph, input), 'ERROR_INVALID_PARAMETERS', /by name/);
  await expectFailure(() => vx.not({ input }), 'ERROR_INVALID_GRAPH', /graph first/);
  await expectFailure(() => vx.not(graph, { input: Promise.resolve(input) }), 'ERROR_INVALID_TYPE', /Await/);
  await expectFailure(
    () => vx.not(graph, { input }, { border: 'wrap' }),
    'ERROR_INVALID_PARAMETERS',
    /'replicate'/,
  );
  expect([graph.nodes, input.referenceCount]).toEqual([[], 1]);
});

test("another graph's virtual objects and another context's objects are refused", async () => {
  const graph = here.context.createGraph();
  using other = await vx.createContext({ threads: 1 });
  for (const input of [
    here.context.createGraph().createVirtualImage(),
    other.createImage({ width: 1, height: 1, format: 'U8' }),
  ]) {
    await expectFailure(() => vx.not(graph, { input }), 'ERROR_INVALID_SCOPE', /another/);
  }
});

test('virtual images are inferred in any order of making, and again after a change', async () => {
  const graph = here.context.createGraph();
  const middle = graph.createVirtualImage();
  const last = vx.convertDepth(graph, { input: middle });
  const first = vx.add(graph, { a: image(), b: image() });
  first.setParameter('output', middle);
  await graph.verify();
  expect([middle.format, last.output.description]).toEqual(['S16', { width: 8, height: 4, format: 'U8' }]);
  for (const name of ['a', 'b']) first.setParameter(name, image({ width: 3, height: 2 }));
  await graph.verify();
  expect(last.output.description).toEqual({ width: 3, height: 2, format: 'U8' });
});
