import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, useContext } from '../support/pictures.js';

const here = useContext({ threads: 2 });
const pause = () => new Promise((resolve) => setTimeout(resolve, 1));

/** A graph that inverts an image, and beside that finds its range. */
function build() {
  const input = here.context.createImage({ width: 2, height: 1, format: 'U8', data: [3, 9] });
  const graph = here.context.createGraph();
  const invert = vx.not(graph, { input });
  return { input, graph, invert, result: graph.keep(invert.output), range: vx.minMaxLoc(graph, { input }) };
}

test('callbacks run in the order made, where dependencies allow', async () => {
  const { input, graph, invert, range } = build();
  const middle = graph.createVirtualImage();
  const reader = vx.box3x3(graph, { input: middle });
  const writer = vx.erode3x3(graph, { input, output: middle });
  const order = [];
  for (const node of [reader, writer, range, invert]) node.onComplete(({ name }) => void order.push(name));
  await graph.process();
  expect(order).toEqual(['not', 'minMaxLoc', 'erode3x3', 'box3x3']);
});

test('a node has one callback, which may be changed between runs', async () => {
  const { graph, range } = build();
  await graph.process();
  const stop = () => 'abandon';
  expect(range.onComplete(stop).callback).toBe(stop);
  await expectFailure(() => range.onComplete(stop), 'ERROR_NOT_SUPPORTED', /onComplete\(null\)/);
  expect((await graph.process()).status).toBe('abandoned');
  expect(range.onComplete(null).callback).toBeNull();
  expect((await graph.process()).status).toBe('completed');
});

test('events reach the graph and the context in order, and do not steer', async () => {
  const { graph, invert, range } = build();
  const heard = [[], []];
  [graph, here.context].forEach((emitter, index) => {
    for (const event of ['verified', 'node-complete', 'completed', 'abandoned', 'log']) {
      emitter.on(event, (subject) => heard[index].push(event === 'node-complete' ? subject.name : event));
    }
  });
  invert.on('node-complete', () => 'abandon');
  const actions = ['continue', 'abandon'];
  range.onComplete(() => actions.shift());
  await graph.process();
  await graph.process();
  vx.not(graph, {});
  await expectFailure(() => graph.verify(), 'ERROR_NOT_SUFFICIENT');
  const wanted = ['verified', 'minMaxLoc', 'not', 'completed', 'minMaxLoc', 'abandoned', 'log'];
  expect(heard).toEqual([wanted, wanted]);
});

test('a run is timed as a whole and by stage', async () => {
  const { graph, range } = build();
  range.onComplete(pause);
  await expectFailure(() => graph.explain(), 'ERROR_INVALID_GRAPH', /verify/);
  const { milliseconds } = await graph.process();
  const { stages } = graph.explain();
  expect(stages).toMatchObject([
    { nodes: ['minMaxLoc'], target: 'cpu', reason: expect.stringMatching(/callback/) },
    { nodes: ['not'] },
  ]);
  expect(Math.min(...stages.map((stage) => stage.milliseconds))).toBeGreaterThan(0);
  expect(stages[0].milliseconds + stages[1].milliseconds).toBeLessThanOrEqual(milliseconds);
});

test('a run can be aborted before it starts and while it goes on', async () => {
  const { graph, result, range } = build();
  const controller = new AbortController();
  range.onComplete(() => controller.abort('enough'));
  await graph.verify();
  for (const signal of [AbortSignal.abort('enough'), controller.signal]) {
    expect(
      (await expectFailure(() => graph.process({ signal }), 'ERROR_GRAPH_ABANDONED', /aborted/)).cause,
    ).toBe('enough');
    expect(await list(result)).toEqual([0, 0]);
  }
  expect((await graph.process()).status).toBe('completed');
});

test('graphs that share an image run in the order asked', async () => {
  const { graph, result } = build();
  const second = here.context.createGraph();
  const back = second.keep(vx.not(second, { input: result }).output);
  await Promise.all([graph.process(), graph.process(), second.process()]);
  expect(await list(back)).toEqual([3, 9]);
});
