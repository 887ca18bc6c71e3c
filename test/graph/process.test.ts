import { describe, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, TARGETS, useContext } from '../support/pictures.js';

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target, threads: 2 });
  const flat = (value) =>
    here.context.createImage({ width: 2, height: 1, format: 'U8', data: [value, value] });

  function gated(callback) {
    const graph = here.context.createGraph();
    const input = flat(5);
    const result = graph.keep(vx.not(graph, { input }).output);
    const range = vx.minMaxLoc(graph, { input }).onComplete(callback);
    return { graph, input, result, range };
  }

  test('events reach the graph and the context in order, and do not steer', async () => {
    const actions = ['continue', 'abandon'];
    const { graph } = gated(() => actions.shift());
    const heard = [[], []];
    [graph, here.context].forEach((emitter, index) => {
      for (const event of ['verified', 'node-complete', 'completed', 'abandoned', 'log'])
        emitter.on(event, (subject) => heard[index].push(event === 'node-complete' ? subject.name : event));
    });
    graph.nodes[0].on('node-complete', () => 'abandon');
    await graph.process();
    await graph.process();
    vx.not(graph, {});
    await expectFailure(() => graph.verify(), 'ERROR_NOT_SUFFICIENT');
    const wanted = ['verified', 'minMaxLoc', 'not', 'completed', 'minMaxLoc', 'abandoned', 'log'];
    expect(heard).toEqual([wanted, wanted]);
  });

  test('a run is timed as a whole and by stage', async () => {
    const { graph } = gated(() => new Promise((resolve) => setTimeout(resolve, 1)));
    await expectFailure(() => graph.explain(), 'ERROR_INVALID_GRAPH', /verify/);
    const { milliseconds } = await graph.process();
    const { stages } = graph.explain();
    expect(stages).toMatchObject([
      { nodes: ['minMaxLoc'], target, reason: expect.stringMatching(/callback/) },
      { nodes: ['not'] },
    ]);
    expect(Math.min(...stages.map((stage) => stage.milliseconds))).toBeGreaterThan(0);
    expect(stages[0].milliseconds + stages[1].milliseconds).toBeLessThanOrEqual(milliseconds);
  });

  test('a run can be aborted before it starts and while it goes on', async () => {
    const controller = new AbortController();
    const { graph, result } = gated(() => controller.abort('enough'));
    await graph.verify();
    for (const signal of [AbortSignal.abort('enough'), controller.signal]) {
      expect(
        (await expectFailure(() => graph.process({ signal }), 'ERROR_GRAPH_ABANDONED', /aborted/)).cause,
      ).toBe('enough');
      expect(await list(result)).toEqual([0, 0]);
    }
    expect((await graph.process()).status).toBe('completed');
  });

  test('a callback that throws rejects the run, and the graph stays usable', async () => {
    const cause = new Error('mine');
    const callback = () => Promise.reject(cause);
    const { graph, range } = gated(callback);
    expect(
      (await expectFailure(() => graph.process(), 'FAILURE', /callback of the node 'minMaxLoc' failed: mine/))
        .cause,
    ).toBe(cause);
    await expectFailure(() => range.onComplete(() => {}), 'ERROR_NOT_SUPPORTED', /onComplete\(null\)/);
    range.onComplete(null);
    expect((await graph.process()).status).toBe('completed');
  });

  test('a callback may run other graphs, and change what later nodes read', async () => {
    const graph = here.context.createGraph();
    const threshold = here.context.createThreshold({ value: 255 });
    const first = vx.not(graph, {
      input: here.context.createImage({ width: 2, height: 1, format: 'U8', data: [0, 100] }),
    });
    first.onComplete(async ({ output }) => {
      using copy = here.context.createImage({ width: 2, height: 1, format: 'U8', data: await output.read() });
      threshold.value = (await here.context.run(vx.meanStdDev, { input: copy })).mean.value;
    });
    const result = graph.keep(vx.threshold(graph, { input: first.output, threshold }).output);
    await graph.process();
    expect(await list(result)).toEqual([255, 0]);
  });

  test('overlapping calls run in turn, a read waits for them, and a write is refused', async () => {
    const order = [];
    const { graph, input, result } = gated(async () => {
      order.push('in');
      await new Promise((resolve) => setTimeout(resolve, 5));
      order.push('out');
    });
    const runs = [graph.process(), graph.process()];
    const read = list(result);
    expect(() => input.write([1, 1])).toThrow(/Await process/);
    expect(await read).toEqual([250, 250]);
    await Promise.all(runs);
    expect(order).toEqual(['in', 'out', 'in', 'out']);
  });

  test('an abort ends the wait for a callback, which may itself ask for verify()', async () => {
    const controller = new AbortController();
    const { graph, result } = gated(async () => {
      await graph.verify();
      controller.abort();
      await new Promise(() => {});
    });
    await expectFailure(() => graph.process({ signal: controller.signal }), 'ERROR_GRAPH_ABANDONED');
    await expectFailure(() => graph.process({ signal: 5 }), 'ERROR_INVALID_TYPE', /AbortSignal/);
    expect(await list(result)).toEqual([0, 0]);
  });

  test('a listener that throws is logged, and steers nothing', async () => {
    const { graph, range, result } = gated(() => {});
    const messages = [];
    here.context.on('log', ({ message }) => messages.push(message));
    range.on('node-complete', () => {
      throw new Error('mine');
    });
    await graph.process();
    expect([messages, await list(result)]).toEqual([
      ["A listener for 'node-complete' failed: mine"],
      [250, 250],
    ]);
  });

  function longGraph() {
    const graph = here.context.createGraph();
    const first = here.context.createUniformImage({ width: 6000, height: 4000, format: 'U8', value: 9 });
    return {
      graph,
      result: graph.keep(
        Array.from({ length: 40 }).reduce(
          (input) => vx.box3x3(graph, { input }, { target: 'cpu' }).output,
          first,
        ),
      ),
    };
  }

  test('a long run lets the event loop go on, can be aborted, and runs again', async () => {
    const { graph, result } = longGraph();
    const controller = new AbortController();
    await graph.verify();
    setImmediate(() => controller.abort('enough'));
    expect(
      (await expectFailure(() => graph.process({ signal: controller.signal }), 'ERROR_GRAPH_ABANDONED'))
        .cause,
    ).toBe('enough');
    await graph.process();
    expect((await result.read()).every((value) => value === 9)).toBe(true);
  });

  test('releasing the context ends a run with an error', async () => {
    const { graph } = longGraph();
    await graph.verify();
    setImmediate(() => here.context.release());
    await expectFailure(() => graph.process(), 'ERROR_INVALID_REFERENCE');
  });
});
