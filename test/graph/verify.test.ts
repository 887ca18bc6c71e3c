import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, useContext } from '../support/pictures.js';

const here = useContext();
const image = (options = {}) => here.context.createImage({ width: 8, height: 4, format: 'U8', ...options });
const columns = (parent, x) => parent.region({ x, y: 0, width: 4, height: 4 });

test.each([
  [
    'a wrong format',
    (graph) => vx.sobel3x3(graph, { input: image({ format: 'RGB' }) }, { name: 'edges' }),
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
    "another graph's virtual",
    (graph) => vx.not(graph, { input: here.context.createGraph().createVirtualImage() }),
    'INVALID_SCOPE',
    /another graph/,
  ],
  [
    'working in place',
    (graph, same = image()) => vx.box3x3(graph, { input: same, output: same }),
    'INVALID_GRAPH',
    /box3x3.*both 'input' and 'output'/,
  ],
  [
    'a cycle',
    (graph, loop = image()) =>
      vx.not(graph, { input: vx.box3x3(graph, { input: loop }).output, output: loop }),
    'INVALID_GRAPH',
    /cycle: 'box3x3' → 'not' → 'box3x3'/,
  ],
  [
    'overlapping writers',
    (graph, parent = image()) =>
      [0, 3].map((x) => vx.not(graph, { input: image({ width: 4 }), output: columns(parent, x) })),
    'MULTIPLE_WRITERS',
    /'not'.*'not#2'/,
  ],
])('%s is refused by name', (_, build, status, message) =>
  expectFailure(
    () => {
      const graph = here.context.createGraph();
      build(graph);
      return graph.verify();
    },
    `ERROR_${status}`,
    message,
  ),
);

test('disjoint regions of a virtual image are written apart, and read as one', async () => {
  const graph = here.context.createGraph();
  const parent = graph.createVirtualImage({ width: 8, height: 4, format: 'U8' });
  const result = graph.keep(vx.not(graph, { input: parent }).output);
  for (const x of [0, 4])
    vx.not(graph, {
      input: image({ width: 4, data: new Array(16).fill(x + 1) }),
      output: columns(parent, x),
    });
  await graph.process();
  expect((await list(result)).slice(8, 16)).toEqual([1, 1, 1, 1, 5, 5, 5, 5]);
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

test('the sum of 40 images is 40, and 1,000 nots are the input', async () => {
  const graph = here.context.createGraph();
  const ones = Array.from({ length: 40 }, () => image({ data: new Array(32).fill(1) }));
  const sum = graph.keep(ones.reduce((a, b) => vx.add(graph, { a, b }).output));
  const same = graph.keep(
    Array.from({ length: 1000 }).reduce((input) => vx.not(graph, { input }).output, ones[0]),
  );
  await graph.process();
  expect([await list(sum), await list(same)]).toEqual([new Array(32).fill(40), new Array(32).fill(1)]);
});
