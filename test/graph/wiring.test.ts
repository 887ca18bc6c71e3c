import { beforeEach, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, useContext } from '../support/pictures.js';

const here = useContext({ threads: 1 });
const image = (format = 'U8', width = 8, height = 6) => here.context.createImage({ width, height, format });
const refused = (status, message) => expectFailure(() => graph.verify(), status, message);
const columns = (parent, x, width) => parent.region({ x, y: 0, width, height: parent.height });
let graph: vx.Graph;
beforeEach(() => {
  graph = here.context.createGraph();
});

test('a filter cannot work in place, even through regions', async () => {
  const both = image();
  const node = vx.box3x3(graph, { input: both, output: both });
  await refused('ERROR_INVALID_GRAPH', /box3x3.*'input' and 'output'/);
  node.setParameter('input', columns(both, 0, 5));
  node.setParameter('output', columns(both, 3, 5));
  await refused('ERROR_INVALID_GRAPH', /box3x3.*in place/);
});

test('writers of overlapping regions are refused by name, and disjoint ones feed a reader of the whole', async () => {
  const [input, whole] = [image('U8', 4, 1), image('U8', 8, 1)];
  input.write([1, 2, 3, 4]);
  const result = graph.keep(vx.not(graph, { input: whole }).output);
  vx.not(graph, { input, output: columns(whole, 0, 4) }, { name: 'left' });
  const right = vx.or(graph, { a: input, b: input, output: columns(whole, 3, 4) }, { name: 'right' });
  await refused('ERROR_MULTIPLE_WRITERS', /'left'.*'right'/);
  right.setParameter('output', columns(whole, 4, 4));
  await graph.process();
  expect(await list(result)).toEqual([1, 2, 3, 4, 254, 253, 252, 251]);
});

test('one half of an image may be made from the other', async () => {
  const whole = image('U8', 4, 1);
  whole.write([1, 2, 0, 0]);
  vx.not(graph, { input: columns(whole, 0, 2), output: columns(whole, 2, 2) });
  await graph.process();
  expect(await list(whole)).toEqual([1, 2, 254, 253]);
});

test.each([
  ['absDiff', () => ({ a: image(), b: image('S16') }), 'INVALID_FORMAT', /'b' is S16, but must be U8/],
  [
    'not',
    () => ({ input: image(), output: { width: 9 } }),
    'INVALID_DIMENSION',
    /width of 'output' is 9, but must be 8/,
  ],
  ['convertDepth', () => ({ input: image(), shift: 8 }), 'INVALID_VALUE', /'shift' is 8.*0 to 7/],
  [
    'channelCombine',
    () => ({ plane0: image(), plane1: image(), plane2: image(), output: { format: 'NV12' } }),
    'INVALID_DIMENSION',
    /'plane1'.*4×3/,
  ],
  [
    'not',
    () => ({
      input: image(),
      output: here.context.createUniformImage({ width: 8, height: 6, format: 'U8', value: 0 }),
    }),
    'INVALID_PARAMETERS',
    /read-only/,
  ],
])('verify() explains a wrong %s (case %#)', async (kernel, parameters, status, message) => {
  here.context.getKernel(kernel)(graph, parameters());
  await refused(`ERROR_${status}`, message);
  await expectFailure(() => graph.process(), `ERROR_${status}`, message);
});

test('a slip in a call is refused at once, and adds no node', async () => {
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
  using other = await vx.createContext({ threads: 1 });
  for (const input of [
    here.context.createGraph().createVirtualImage(),
    other.createImage({ width: 1, height: 1, format: 'U8' }),
  ]) {
    await expectFailure(() => vx.not(graph, { input }), 'ERROR_INVALID_SCOPE', /another/);
  }
});

test('virtual images are inferred in any order of making, and again after a change', async () => {
  const middle = graph.createVirtualImage();
  const last = vx.convertDepth(graph, { input: middle });
  const first = vx.add(graph, { a: image(), b: image() });
  first.setParameter('output', middle);
  await graph.verify();
  expect([middle.format, last.output.description]).toEqual(['S16', { width: 8, height: 6, format: 'U8' }]);
  for (const name of ['a', 'b']) first.setParameter(name, image('U8', 3, 2));
  await graph.verify();
  expect(last.output.description).toEqual({ width: 3, height: 2, format: 'U8' });
});
