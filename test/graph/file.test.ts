import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, useContext } from '../support/pictures.js';

const here = useContext();
const text = readFileSync('test/fixtures/graph-v1.json', 'utf8');

async function expectRight(graph) {
  graph.inputs.photo.write([0, 0, 20, 30]);
  await graph.process();
  expect([await list(graph.outputs.mask), graph.outputs.brightest.value]).toEqual([[255, 0], 35]);
}

test('version 1 opens, and survives saving', async () => {
  const graph = here.context.loadGraph(text);
  await expectRight(graph);
  const again = here.context.loadGraph(JSON.stringify(graph));
  await expectRight(again);
  expect(again.toJSON()).toEqual(graph.toJSON());
  graph.release();
  again.release();
  expect(here.context.stats).toEqual({ references: 0, cpuBytes: 0, gpuBytes: 0 });
});

test('a graph that was built in code is saved whole', async () => {
  const graph = here.context.createGraph();
  const input = here.context.createImage({ width: 2, height: 1, format: 'U8', name: 'in' });
  const wide = vx.convertDepth(graph, { input, shift: here.context.createScalar('S32', 2) });
  graph.keep(vx.threshold(graph, { input: wide.output, threshold: { lower: 5, upper: 8 } }).output).name =
    'out';
  const loaded = here.context.loadGraph(graph.toJSON());
  loaded.inputs.in.write([1, 2]);
  await loaded.process();
  expect(await list(loaded.outputs.out)).toEqual([0, 255]);
});

test.each([
  ['a byte-order mark', Buffer.from(`\uFEFF${text}`)],
  ['UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(text, 'utf16le').swap16()],
  [
    'CRLF, comments and trailing commas',
    `// mine\n${text.replace('"limit"]', '"limit", /* ! */]')}`.replaceAll('\n', '\r\n'),
  ],
])('it reads the same with %s', (_, source) => expectRight(here.context.loadGraph(source)));

test.each([
  ['"version": 1', '"version": 2', 'INVALID_GRAPH', /newer vxgraph/],
  ['"version": 1,', '"version": 1', 'INVALID_GRAPH', /line 3, column 3: comma expected/],
  ['"convolve"', '"convolv"', 'INVALID_PARAMETERS', /nodes.1.*Did you mean 'convolve'/],
  ['"input": "sum"', '"input": "summ"', 'INVALID_GRAPH', /Did you mean 'sum'/],
  ['"width": 4', '"width": 0', 'INVALID_GRAPH', /objects.photo.width is 0/],
  ['"value": 10', `"value": ${'['.repeat(50_000)}${']'.repeat(50_000)}`, 'INVALID_GRAPH', /nests deeper/],
])('a mistake in %s is named, and nothing is left', async (good, bad, status, message) => {
  await expectFailure(() => here.context.loadGraph(text.replace(good, bad)), `ERROR_${status}`, message);
  expect(here.context.stats.references).toBe(0);
});

test('the JSON Schema describes the file', () => {
  expect(vx.graphFileJsonSchema()).toMatchObject({
    required: ['version', 'nodes'],
    properties: { version: { const: 1 } },
  });
});
