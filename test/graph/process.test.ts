import { describe, expect, test, vi } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, noise, TARGETS, toImage, useContext } from '../support/pictures.js';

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

  test('a callback runs first, sees its outputs, and abandoning changes nothing else', async () => {
    const { graph, input, result } = gated(async (node) =>
      (await node.maxValue.read()) < 10 ? 'abandon' : undefined,
    );
    const events = [];
    for (const name of ['verified', 'node-complete', 'completed', 'abandoned'])
      here.context.on(name, (source) => events.push(`${name} ${source.name}`.trim()));
    expect([(await graph.process()).status, await list(result)]).toEqual(['abandoned', [0, 0]]);
    input.write([10, 0]);
    expect([(await graph.process()).status, await list(result)]).toEqual(['completed', [245, 255]]);
    expect(events).toEqual([
      'verified',
      'node-complete minMaxLoc',
      'abandoned',
      'node-complete minMaxLoc',
      'node-complete not',
      'completed',
    ]);
    expect(graph.explain().stages).toMatchObject([
      { reason: expect.stringMatching(/callback/), milliseconds: expect.any(Number) },
      { nodes: ['not'] },
    ]);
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
    expect(range.callback).toBe(callback);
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

  test('changed contents give what a fresh graph gives, with no new verify', async () => {
    const { context } = here;
    const size = { width: 19, height: 5 };
    const [input, shift, threshold] = [
      toImage(context, noise(size)),
      context.createScalar('S32', 0),
      context.createThreshold({ value: 9 }),
    ];
    const convolution = context.createConvolution({ columns: 3, rows: 3 });
    const build = () => {
      const graph = context.createGraph();
      const wide = vx.convolve(graph, { input, convolution, output: { format: 'S16' } }).output;
      return {
        graph,
        result: graph.keep(
          vx.threshold(graph, { input: vx.convertDepth(graph, { input: wide, shift }).output, threshold })
            .output,
        ),
      };
    };
    const old = build();
    await old.graph.process();
    const verified = vi.fn();
    old.graph.on('verified', verified);
    input.write(noise(size, 'U8', 2).pixels);
    convolution.write({ coefficients: [1, 2, 3, 4, 5, 6, 7, 8, 9], scale: 8 });
    shift.value = 3;
    threshold.value = 90;
    const fresh = build();
    await Promise.all([old.graph.process(), fresh.graph.process()]);
    expect(await list(old.result)).toEqual(await list(fresh.result));
    expect(new Set(await list(old.result))).toEqual(new Set([0, 255]));
    expect(verified).not.toHaveBeenCalled();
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

  test('a function kernel is validated, has optional parameters, and keeps state for each node', async () => {
    const teardown = vi.fn();
    const accumulate = vx.defineKernel({
      name: 'accumulate',
      inputs: { input: vx.param.image('U8'), gain: vx.param.scalar('S32').optional() },
      outputs: { total: vx.param.scalar('S32') },
      validate({ input }) {
        if (input.height > 1) throw new Error('one row only');
      },
      setup: () => ({ total: 0 }),
      async run({ input, gain, total }, { state }) {
        await Promise.resolve();
        state.total += input.data[0] * (gain?.value ?? 1);
        total.value = state.total;
      },
      teardown,
    });
    const graph = here.context.createGraph();
    const input = vx.not(graph, { input: flat(250) }).output;
    const totals = [{}, { gain: 3 }].map((more) => graph.keep(accumulate(graph, { input, ...more }).total));
    await graph.process();
    await graph.process();
    graph.release();
    expect([totals.map(({ value }) => value), teardown.mock.calls.map(([state]) => state.total)]).toEqual([
      [10, 30],
      [10, 30],
    ]);
    await expectFailure(
      () => here.context.run(accumulate, { input: toImage(here.context, noise({ width: 2, height: 2 })) }),
      'ERROR_INVALID_PARAMETERS',
      /accumulate.*one row only/,
    );
    await expectFailure(
      () => vx.defineKernel({ name: 'empty', inputs: {}, outputs: {} }),
      'ERROR_INVALID_PARAMETERS',
      /one body/,
    );
  });
});
