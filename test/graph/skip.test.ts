import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { list, TARGETS, useContext } from '../support/pictures.js';

const here = useContext();

test.each(TARGETS)(
  "'skip' runs only what feeds a delay or a kernel's state, and ages the delay, on the %s",
  async (target) => {
    const { context } = here;
    const graph = context.createGraph();
    const frame = context.createImage({ width: 1, height: 1, format: 'U8' });
    const sums = context.createDelay(frame, 2);
    const [seen, events] = [[], []];
    const remember = vx.defineKernel({
      name: 'remember',
      inputs: { input: vx.param.image('U8') },
      outputs: {},
      setup: () => seen,
      run: ({ input }, { state }) => state.push(input.data[0]),
    });
    const twice = vx.add(graph, { a: frame, b: frame, output: { format: 'U8' } }, { target });
    const output = graph.keep(vx.not(graph, { input: sums.slot(0) }, { target }));
    vx.add(graph, { a: twice, b: sums.slot(-1), output: sums.slot(0) }, { target });
    remember(graph, { input: twice });
    vx.minMaxLoc(graph, { input: frame }).onComplete(
      ({ maxValue }) => ['continue', 'abandon', 'skip'][maxValue.value % 3],
    );
    graph.autoAge(sums);
    graph.on('skipped', (_, { status }) => events.push(status));
    const found = [];
    for (const value of [3, 2, 1, 6]) {
      frame.write([value]);
      const { status } = await graph.process();
      found.push([status, graph.state, ...(await list(output)), ...(await list(sums.slot(-1)))]);
    }
    expect(found).toEqual([
      ['completed', 'completed', 249, 6],
      ['skipped', 'skipped', 249, 10],
      ['abandoned', 'abandoned', 249, 10],
      ['completed', 'completed', 233, 22],
    ]);
    expect([seen, events]).toEqual([[6, 4, 12], ['skipped']]);
  },
);
