import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, useContext } from '../support/pictures.js';

const here = useContext({ threads: 2 });
const EMPTY = { references: 0, cpuBytes: 0, gpuBytes: 0 };
const pair = () =>
  here.context.createImage({ width: 2, height: 1, format: 'U8', data: [3, 9], name: 'pair' });

test('an object lives until its last release', async () => {
  const image = pair().retain();
  image.release();
  expect([image.referenceCount, here.context.references().map(({ name }) => name)]).toEqual([1, ['pair']]);
  expect(here.context.stats.cpuBytes).toBeGreaterThan(0);
  image.release();
  image[Symbol.dispose]();
  expect([image.referenceCount, here.context.stats]).toEqual([0, EMPTY]);
  for (const use of [
    () => image.read(),
    () => image.retain(),
    () => image.release(),
    () => here.context.run(vx.not, { input: image }),
  ]) {
    await expectFailure(use, 'ERROR_INVALID_REFERENCE', /'pair' has been freed/);
  }
  expect(here.context.stats).toEqual(EMPTY);
});

test('releasing your own handles never breaks a graph, even in a run', async () => {
  const [input, graph] = [pair(), here.context.createGraph()];
  const node = vx.not(graph, { input });
  const result = graph.keep(node.output);
  expect(input.referenceCount).toBe(2);
  input.release();
  node.release();
  await expectFailure(() => input.release(), 'ERROR_INVALID_REFERENCE', /more often/);
  const run = graph.process();
  graph.release();
  await run;
  expect([await list(result), result.referenceCount, input.referenceCount, node.referenceCount]).toEqual([
    [252, 246],
    1,
    0,
    0,
  ]);
});

test('immediate mode leaves only its outputs, and nothing when it fails', async () => {
  const input = pair();
  const outputs = await here.context.run(vx.sobel3x3, { input });
  await expectFailure(
    () => here.context.run(vx.magnitude, { gradientX: input, gradientY: input }),
    'ERROR_INVALID_FORMAT',
  );
  expect(await list(outputs.gradientX)).toEqual([24, 24]);
  for (const object of [input, ...Object.values(outputs)]) object.release();
  expect(here.context.stats).toEqual(EMPTY);
});

test('releasing the context frees everything, and ends a pending run', async () => {
  const [input, graph] = [pair(), here.context.createGraph()];
  const node = vx.not(graph, { input });
  const result = graph.keep(node.output);
  const run = graph.process();
  here.context.release();
  await expectFailure(() => run, 'ERROR_INVALID_REFERENCE', /freed/);
  await expectFailure(pair, 'ERROR_INVALID_REFERENCE', /context/);
  expect([input, graph, node, result].map(({ referenceCount }) => referenceCount)).toEqual([0, 0, 0, 0]);
  expect(here.context.stats).toEqual(EMPTY);
});

test('1,000 graphs, every tenth failing, leave nothing', async () => {
  const input = pair();
  const before = here.context.stats;
  for (let round = 0; round < 1000; round++) {
    using graph = here.context.createGraph();
    const { output } = vx.box3x3(graph, { input, output: round % 10 ? {} : { width: 4 } });
    using _value = graph.keep(vx.minMaxLoc(graph, { input: output }).maxValue);
    if (round % 10) await graph.process();
    else await expectFailure(() => graph.process(), 'ERROR_INVALID_DIMENSION');
  }
  expect(here.context.stats).toEqual(before);
});
