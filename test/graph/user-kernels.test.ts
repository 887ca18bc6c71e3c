import { describe, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, TARGETS, useContext } from '../support/pictures.js';

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target, threads: 1 });
  const grey = vx.param.image('U8');
  const filter = { name: 'mine', inputs: { input: grey }, outputs: { output: grey } };
  const square = () => here.context.createImage({ width: 2, height: 2, format: 'U8', data: [1, 2, 3, 4] });

  test('an async function runs between built-in nodes, with a state for each node', async () => {
    const ended = [];
    const addRuns = vx.defineKernel({
      ...filter,
      inputs: { input: grey, step: vx.param.scalar('S32').optional() },
      setup: () => ({ runs: 0 }),
      async run({ input, step, output }, { state }) {
        state.runs += await Promise.resolve(step?.value ?? 1);
        for (const y of [0, 1])
          for (const x of [0, 1])
            output.data[y * output.stride + x] = input.data[y * input.stride + x] - state.runs;
      },
      teardown: ({ runs }) => ended.push(runs),
    });
    const graph = here.context.createGraph();
    const result = graph.keep(
      [vx.not, addRuns, (_, { input }) => addRuns(graph, { input, step: 2 }), vx.not].reduce(
        (input, kernel) => kernel(graph, { input }).output,
        square(),
      ),
    );
    for (let run = 0; run < 3; run++) await graph.process();
    expect([await list(result), ended]).toEqual([[10, 11, 12, 13], []]);
    graph.release();
    expect(ended).toEqual([3, 6]);
  });

  test('an optional parameter may be left out', async () => {
    const masked = vx.defineKernel({
      ...filter,
      inputs: { input: grey, mask: grey.optional() },
      pixel: ({ input, mask }) => ({ output: mask ? input.xor(mask) : input }),
    });
    const input = square();
    expect(await list((await here.context.run(masked, { input })).output)).toEqual([1, 2, 3, 4]);
    expect(await list((await here.context.run(masked, { input, mask: input })).output)).toEqual([0, 0, 0, 0]);
  });

  test.each([
    ['validate', 'ERROR_INVALID_PARAMETERS'],
    ['setup', 'FAILURE'],
    ['run', 'FAILURE'],
  ])('an error in %s names the node', async (hook, status) => {
    const kernel = vx.defineKernel({
      ...filter,
      run() {},
      [hook]() {
        throw new Error('no good');
      },
    });
    await expectFailure(() => here.context.run(kernel, { input: square() }), status, /'mine'.*no good/);
    expect(here.context.stats.references).toBe(1);
  });

  test('a step may have a border of its own', async () => {
    const kernel = vx.defineKernel({
      ...filter,
      compose: ({ input, output }, add) => add(vx.dilate3x3, { input, output }, { border: { constant: 9 } }),
    });
    const { output } = await here.context.run(kernel, { input: square() }, { border: 'replicate' });
    expect(await list(output)).toEqual([9, 9, 9, 9]);
  });

  test('a kernel needs a body, and is found by name once registered', async () => {
    await expectFailure(() => vx.defineKernel(filter), 'ERROR_INVALID_PARAMETERS', /one body/);
    const kernel = vx.defineKernel({ ...filter, run() {} });
    expect(() => here.context.getKernel('mine')).toThrow(/'mine'/);
    here.context.loadKernels({ kernel });
    expect(here.context.getKernel('mine')).toBe(kernel);
  });
});
