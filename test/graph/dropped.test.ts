import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { list, useContext } from '../support/pictures.js';

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc');
const here = useContext({ target: 'cpu', threads: 1 });
const image = (value = 0) =>
  here.context.createImage({ width: 2, height: 1, format: 'U8', data: [value, value] });

async function collect(isDone = () => false) {
  for (let round = 0; round < 10 && !isDone(); round++) {
    await new Promise((resolve) => setTimeout(resolve, 5));
    gc();
  }
  await new Promise((resolve) => setTimeout(resolve, 5));
}

function listen() {
  const messages = [];
  here.context.on('log', ({ message }) => messages.push(message));
  return messages;
}

test('what is dropped is freed once it is collected, with one warning', async () => {
  const { context } = here;
  const [messages, kept] = [listen(), image(3)];
  await (async () => {
    await context.run(vx.cannyEdgeDetector, { input: image(), threshold: { lower: 1, upper: 2 } });
    await context.compile((graph, { input }) => ({ output: vx.not(graph, { input }) }))({ input: kept });
    const graph = context.createGraph();
    graph.keep(vx.minMaxLoc(graph, { input: vx.box3x3(graph, { input: kept }) }).maxValue);
    await graph.process();
    context.createPyramid({ width: 8, height: 8, format: 'U8', levels: 2, scale: 0.5 });
    kept.region({ x: 0, y: 0, width: 1, height: 1 });
  })();
  await collect(() => kept.referenceCount === 1 && context.stats.cpuBytes === 64);
  expect([context.references(), kept.referenceCount, await list(kept)]).toEqual([[kept], 1, [3, 3]]);
  kept.release();
  expect([context.stats.cpuBytes, messages]).toEqual([0, [expect.stringMatching(/dropped without release/)]]);
});

test('nothing that can still be reached is freed', async () => {
  const { context } = here;
  const messages = listen();
  const graph = context.createGraph();
  const output = graph.keep(vx.not(graph, { input: image(5) }));
  const region = image(6).region({ x: 1, y: 0, width: 1, height: 1 });
  const { data } = await image(7).map();
  await graph.verify();
  await collect();
  const others = [image(1), image(1), image(1)];
  await graph.process();
  expect([await list(output), await list(region), data[0], messages, others.length]).toEqual([
    [250, 250],
    [6],
    7,
    [],
    3,
  ]);
});

test('a dropped graph is collected although its delay lives on', async () => {
  const { context } = here;
  listen();
  using exemplar = image();
  const delay = context.createDelay(exemplar, 2);
  await (async () => {
    const graph = context.createGraph();
    vx.not(graph, { input: delay.slot(-1), output: delay.slot(0) });
    graph.autoAge(delay);
    await graph.process();
  })();
  await collect(() => delay.referenceCount === 1);
  delay.age();
  expect([delay.referenceCount, await list(delay.slot(0))]).toEqual([1, [255, 255]]);
});

test('what is dropped still gets its listeners for freed, and its teardown', async () => {
  const { context } = here;
  listen();
  const heard = [];
  const hear = (word) => () => heard.push(word);
  const inputs = { input: vx.param.image('U8') };
  const sink = vx.defineKernel({ name: 'sink', inputs, outputs: {}, run() {}, teardown: hear('teardown') });
  await (async () => {
    const [graph, late, removed] = [context.createGraph(), image(), hear('removed')];
    sink(graph, { input: image() });
    await graph.process();
    late.on('freed', removed);
    await collect(() => true);
    late.off('freed', removed).once('freed', hear('freed'));
  })();
  await collect(() => heard.length > 0);
  expect(heard).toEqual(['freed']);
  context.release();
  expect(heard).toEqual(['freed', 'teardown']);
});

test('a listener for freed that throws stops neither the release nor the other listeners', () => {
  const [messages, objects, heard] = [listen(), [image(), image()], []];
  objects[0].on('freed', () => {
    throw new Error('mine');
  });
  objects[0].once('freed', () => heard.push('second'));
  here.context.release();
  expect([objects[1].isFreed, heard, messages]).toEqual([
    true,
    ['second'],
    ["A listener for 'freed' failed: mine"],
  ]);
});

test('reading an output that was kept after its run draws a warning', async () => {
  const [messages, graph] = [listen(), here.context.createGraph()];
  const node = vx.not(graph, { input: image() });
  await graph.process();
  const output = graph.keep(node);
  await output.read();
  await graph.process();
  await output.read();
  expect(messages).toEqual([expect.stringMatching(/keep\(\) before process/)]);
});

test('reading an output that a callback has spared its run draws none', async () => {
  const [messages, graph] = [listen(), here.context.createGraph()];
  const input = vx.not(graph, { input: image() }).onComplete(() => 'abandon');
  const output = graph.keep(vx.not(graph, { input }));
  await graph.process();
  expect([await list(output), messages]).toEqual([[0, 0], []]);
});
