// The edge cases of the kernels of tone, colour and statistics.
import { describe, expect, test } from 'vitest';
import { describeParameter } from '../../src/cli/kernels.js';
import * as vx from '../../src/index.js';
import { channelCount } from '../../src/shape/format.js';
import { expectFailure, list, TARGETS, useContext } from '../support/pictures.js';

const { NaN: NONE } = Number;
const rowOf = (context, format, data) =>
  context.createImage({ width: data.length / channelCount(format), height: 1, format, data });

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target });
  const row = (format, data) => rowOf(here.context, format, data);
  const run = async (kernel, parameters) => list((await here.context.run(vx[kernel], parameters)).output);
  const measure = async (parameters) => {
    const outputs = Object.entries(await here.context.run(vx.statistics, parameters));
    return Object.fromEntries(
      await Promise.all(outputs.map(async ([name, each]) => [name, await each.read()])),
    );
  };

  test('a flat image gives no NaN', async () => {
    expect(await run('normalize', { input: row('F32', [3, 3]), lower: 2, upper: 5 })).toEqual([2, 2]);
    expect(await run('normalize', { input: row('U8', [9, 9]) })).toEqual([0, 0]);
    const { output, level } = await here.context.run(vx.otsuThreshold, { input: row('U8', [9, 9]) });
    expect([await list(output), level.value]).toEqual([[255, 255], 0]);
  });

  test('normalize takes its range from the finite values', async () => {
    expect(await run('normalize', { input: row('F32', [NONE, -Infinity, Infinity, 2, 3, 6]) })).toEqual([
      0, 0, 1, 0, 0.25, 1,
    ]);
    expect(await run('normalize', { input: row('F32', [-3e38, 3e38, NONE, NONE, NONE, NONE]) })).toEqual([
      0, 1, 0, 0, 0, 0,
    ]);
    expect(await run('normalize', { input: row('F32', Array(6).fill(NONE)) })).toEqual(Array(6).fill(0));
  });

  test('statistics leave NaN out, give 0 under an empty mask, and do not cancel far from 0', async () => {
    const mask = row('U8', [1, 1, 1, 1]);
    const input = row('F32', [NONE, 0, 2, 4]);
    expect(await measure({ input, mask })).toEqual({
      ...{ count: 4, nonZero: [2], sum: [6], mean: [2], min: [0], max: [4] },
      stdDev: [expect.closeTo(Math.sqrt(8 / 3), 6)],
    });
    input.write([1e6, 1e6 + 1, 1e6, 1e6 + 1]);
    expect((await measure({ input, mask })).stdDev).toEqual([0.5]);
    input.write([1, 2, Infinity, 3]);
    expect(await measure({ input, mask })).toMatchObject({
      mean: [Infinity],
      stdDev: [NONE],
      max: [Infinity],
    });
    mask.fill(0);
    expect(Object.values(await measure({ input, mask })).flat()).toEqual(Array(7).fill(0));
  });

  test('NaN is in no range, is only not equal, and does not leak through a mask', async () => {
    const input = row('F32', [NONE, 1, Infinity]);
    expect(await run('inRange', { input, lower: -Infinity, upper: Infinity })).toEqual([0, 255, 255]);
    expect(await run('compare', { a: input, b: input, operator: '!=' })).toEqual([255, 0, 0]);
    expect(await run('compare', { a: input, b: 1, operator: '>=' })).toEqual([0, 255, 255]);
    expect(await run('blend', { a: input, b: 7, weight: row('U8', [0, 255, 0]) })).toEqual([7, 1, 7]);
  });

  test.each(['hsv', 'hls'])('greys and primaries go through %s and back', async (model) => {
    const greys = Array.from({ length: 256 }, (_, level) => [level, level, level]).flat();
    const data = model === 'hsv' ? [...greys, 255, 0, 0, 0, 255, 0, 0, 0, 255] : greys;
    const { output } = await here.context.run(vx.toColorModel, { input: row('RGB', data), model });
    expect(await run('fromColorModel', { input: output, model })).toEqual(data);
  });

  test('white blended with transparent black is half-transparent white', async () => {
    const a = row('RGBA', [255, 255, 255, 255]);
    expect(await run('blend', { a, b: '#0000' })).toEqual([255, 255, 255, 128]);
  });
});

describe('parameters', () => {
  const here = useContext();
  const row = (format, data) => rowOf(here.context, format, data);
  const run = async (kernel, parameters) => list((await here.context.run(vx[kernel], parameters)).output);

  test('a range may wrap round, and warns if it is empty', async () => {
    const log = [];
    here.context.on('log', ({ message }) => log.push(message));
    const parameters = {
      input: row('RGB', [175, 9, 9, 90, 9, 9, 5, 9, 9, 5, 0, 9]),
      lower: [170, 1, 1],
      upper: [10, 255, 255],
    };
    expect(await run('inRange', { ...parameters, wrap: true })).toEqual([255, 0, 255, 0]);
    expect(log).toEqual([]);
    expect(await run('inRange', parameters)).toEqual([0, 0, 0, 0]);
    expect(log).toEqual([expect.stringMatching(/set wrap: true/)]);
  });

  test('bounds past the range of the format, and a fourth channel', async () => {
    expect(await run('inRange', { input: row('U8', [0, 255]), lower: 256, upper: 300 })).toEqual([0, 0]);
    expect(await run('inRange', { input: row('U8', [0, 255]), lower: -9, upper: -1 })).toEqual([0, 0]);
    const input = row('RGBX', [1, 2, 3, 255]);
    expect(await run('inRange', { input, lower: 0, upper: [9, 9, 9] })).toEqual([255]);
    expect(await run('inRange', { input, lower: 0, upper: [9, 9, 9, 9] })).toEqual([0]);
  });

  test('a colour or another format may be the background', async () => {
    const foreground = row('RGBA', [200, 0, 0, 255, 200, 0, 0, 0]);
    expect(await run('composite', { foreground, background: '#fff', output: { format: 'RGB' } })).toEqual([
      200, 0, 0, 255, 255, 255,
    ]);
    expect(await run('composite', { foreground, background: [1, 2, 3], at: [1, 0] })).toEqual([
      1, 2, 3, 255, 200, 0, 0, 255,
    ]);
    expect(
      await run('composite', { foreground, background: row('RGBX', [1, 2, 3, 4]), at: { x: 1e9, y: 0 } }),
    ).toEqual([1, 2, 3, 4]);
  });

  test('plain values and the results of other nodes survive a graph file', async () => {
    const { context } = here;
    const graph = context.createGraph();
    const input = Object.assign(row('U8', [10, 20, 200]), { name: 'input' });
    const dark = vx.compare(graph, { a: input, b: vx.otsuThreshold(graph, { input }).level, operator: '<=' });
    const bright = vx.inRange(graph, { input, lower: [15], upper: [Infinity] });
    const { output } = vx.blend(graph, {
      a: vx.blend(graph, { a: input, b: '#fff', weight: dark }),
      b: 1,
      weight: bright,
    });
    graph.keep(output).name = 'output';
    const loaded = context.loadGraph(JSON.stringify(graph), { objects: { input } });
    await loaded.process();
    expect(await list(loaded.outputs.output)).toEqual([1, 20, 255]);
  });

  test('the reference lists all that a parameter takes', () => {
    expect(describeParameter(vx.blend.definition.inputs.weight)).toMatch(
      /^scalar F32; or image U8.*; or a finite number from 0 up to 1 = 0.5$/,
    );
  });

  test.each([
    ['adjust', (input) => ({ input, gamma: 0 }), 'VALUE', /'gamma' is 0, but must be a number above 0/],
    ['adjust', (input) => ({ input, scale: NONE }), 'VALUE', /'scale' is NaN/],
    ['adjust', (input) => ({ input, output: { format: 'U8' } }), 'FORMAT', /'output' is U8, but must be RGB/],
    [
      'inRange',
      (input) => ({ input, lower: [1, 2], upper: 9 }),
      'DIMENSION',
      /'lower' has 2 values, but RGB has 3/,
    ],
    ['blend', (a) => ({ a, b: a, weight: 50 }), 'VALUE', /'weight' is 50/],
    ['blend', (a) => ({ a, b: 'reddish' }), 'VALUE', /must be a colour/],
    ['blend', (a) => ({ a, b: [0, 0, 300] }), 'VALUE', /RGB holds only 0 to 255/],
    ['blend', (a) => ({ a, b: row('RGB16', [1, 2, 3]) }), 'FORMAT', /convertDepth/],
    ['blend', (a) => ({ a, b: a, weight: a }), 'FORMAT', /'weight' is RGB/],
    [
      'blend',
      (a) => ({ a, b: a, weight: row('U8', [1, 2]) }),
      'DIMENSION',
      /'weight'.*must have the size of 'a'/,
    ],
    ['compare', (b) => ({ a: row('U8', [1]), b, operator: '<' }), 'FORMAT', /'a' is grey/],
    [
      'composite',
      (image) => ({ foreground: image, background: image }),
      'FORMAT',
      /'foreground' is RGB, but must be RGBA/,
    ],
    ['toColorModel', (input) => ({ input, model: 'hsl' }), 'VALUE', /'hls'/],
    ['otsuThreshold', (input) => ({ input }), 'FORMAT', /colorConvert/],
  ])('%s refuses a mistake (%#)', (kernel, parameters, status, message) =>
    expectFailure(() => run(kernel, parameters(row('RGB', [1, 2, 3]))), `ERROR_INVALID_${status}`, message),
  );
});
