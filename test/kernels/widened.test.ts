// The edge cases of the kernels of OpenVX on 16 bits, floats, colour and alpha.
import { describe, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, TARGETS, useContext } from '../support/pictures.js';

const here = useContext();
const row = (format, ...pixels) =>
  here.context.createImage({ width: pixels.length, height: 1, format, data: pixels.flat() });
const BINOMIAL = {
  coefficients: [
    [1, 2, 1],
    [2, 4, 2],
    [1, 2, 1],
  ].map((each) => each.map((weight) => 2000 * weight + (weight === 4 ? 768 : 0))),
  scale: 2 ** 15,
};
const valuesOf = async (outputs, ...names) => Promise.all(names.map((name) => outputs[name].read()));

describe.each(TARGETS)('on the %s', (target) => {
  const run = (kernel, parameters) => here.context.run(kernel, parameters, { target, border: 'replicate' });

  test.each([
    ['RGBA', 255],
    ['RGBA16', 65_535],
  ])('in %s, opaque white beside transparent black is blurred to white', async (format, white) => {
    const [a, b] = [Array(4).fill(white), Array(4).fill(0)];
    const input = row(format, a, b);
    const results = [
      await run(vx.gaussian3x3, { input }),
      await run(vx.convolve, { input, convolution: BINOMIAL }),
      await run(vx.weightedAverage, { a: input, b: row(format, b, a), alpha: 0.75 }),
    ];
    for (const { output } of results)
      expect(await list(output)).toEqual(
        [0.75, 0.25].flatMap((share) => [
          white,
          white,
          white,
          expect.closeTo(share * white, -Math.log10(white / 50)),
        ]),
      );
  });

  test('min and max give NaN where either image has it', async () => {
    const [a, b] = [row('F32', Number.NaN, 1, -Infinity, 2), row('F32', 1, Number.NaN, 3, Infinity)];
    expect(await list((await run(vx.min, { a, b })).output)).toEqual([Number.NaN, Number.NaN, -Infinity, 2]);
    expect(await list((await run(vx.max, { a, b })).output)).toEqual([Number.NaN, Number.NaN, 3, Infinity]);
  });

  test('a blur of 65,535 is 65,535', async () => {
    const input = row('U16', 65_535);
    for (const [kernel, others] of [[vx.box3x3], [vx.convolve, { convolution: BINOMIAL }]])
      expect(await list((await run(kernel, { input, ...others })).output)).toEqual([65_535]);
  });

  test('NaN is left out of statistics, is false in a threshold, and is the greatest in a median', async () => {
    const input = row('F32', Number.NaN, 0.25, 1, 0.25, Number.NaN);
    expect(await valuesOf(await run(vx.meanStdDev, { input }), 'mean', 'stdDev')).toEqual([
      0.5,
      expect.closeTo(Math.SQRT2 / 4, 6),
    ]);
    expect(
      await valuesOf(await run(vx.minMaxLoc, { input }), 'minValue', 'minCount', 'maxLocations'),
    ).toEqual([0.25, 2, [{ x: 2, y: 0 }]]);
    expect(await list((await run(vx.histogram, { input, output: { bins: 4 } })).output)).toEqual([
      0, 2, 0, 1,
    ]);
    expect(
      await list((await run(vx.threshold, { input, threshold: { lower: 0, upper: 0.5 } })).output),
    ).toEqual([0, 255, 0, 255, 0]);
    expect(await list((await run(vx.median3x3, { input })).output)).toEqual([Infinity, 1, 0.25, 1, Infinity]);
    const infinite = await run(vx.meanStdDev, { input: row('F32', 1, 1, Infinity, 1, 1) });
    expect(await valuesOf(infinite, 'mean', 'stdDev')).toEqual([Infinity, Number.NaN]);
  });

  test('a nearly flat image of 16 bits has its exact deviation, in its valid region', async () => {
    const input = row('U16', 0, 65_533, 65_535, 65_533, 65_535);
    input.validRegion = { x: 1, y: 0, width: 4, height: 1 };
    expect(await valuesOf(await run(vx.meanStdDev, { input, region: 'valid' }), 'mean', 'stdDev')).toEqual([
      65_534, 1,
    ]);
  });
});

test('a threshold for floats changes between runs, and survives an export', async () => {
  const { context } = here;
  const threshold = context.createThreshold({ value: 0.25, inputFormat: 'F32' });
  const graph = context.createGraph();
  const mask = graph.keep(vx.threshold(graph, { input: row('RGBF32', [0.2, 0.3, 0.6]), threshold }));
  await graph.process();
  expect(await list(mask)).toEqual([0, 255, 255]);
  threshold.value = 0.5;
  await graph.process();
  expect(await list(mask)).toEqual([0, 0, 255]);
  const { items } = await context.importObjects(await context.exportObjects([threshold]));
  expect(items[0].value).toBe(0.5);
  // As an export of version 1 holds it.
  threshold.writeBytes(new Uint8Array(Int32Array.of(7, 0, 0, 9, 1).buffer));
  expect(await threshold.read()).toEqual({ value: 7, trueValue: 9, falseValue: 1 });
});

test('a plain list is a table for 16 bits', async () => {
  for (const top of [255, 30_000, 65_535]) {
    const table = Array.from({ length: top + 1 }, (_, level) => top - level);
    expect(
      await list((await here.context.run(vx.tableLookup, { input: row('U16', 0, 65_535), table })).output),
    ).toEqual([top, 0]);
  }
});

test("bilateralFilter gives an image for an image, which serves where a tensor's methods are called", async () => {
  const graph = here.context.createGraph();
  const smooth = (input) =>
    vx.bilateralFilter(graph, { input: vx.not(graph, { input }) }, { border: 'replicate' }).output;
  const colour = graph.keep(vx.not(graph, { input: smooth(row('RGB', [1, 2, 3])) }));
  const grey = graph.keep(smooth(row('U8', 5, 5)));
  const again = graph.keep(vx.not(graph, { input: grey.asImage() }));
  await graph.process();
  expect([await list(colour), await list(again), grey.dims, grey.type]).toEqual([
    [1, 2, 3],
    [5, 5],
    [2, 1],
    'U8',
  ]);
});

test.each([
  ['add', () => ({ a: row('F32', 1), b: row('F32', 1), overflow: 'wrap' }), 'VALUE', /F32 cannot wrap/],
  [
    'add',
    () => ({ a: row('RGB', [1, 2, 3]), b: row('RGB16', [1, 2, 3]) }),
    'FORMAT',
    /'b' is RGB16, but must be RGB or U8/,
  ],
  ['multiply', () => ({ a: row('F32', 1), b: row('F32', 1), rounding: 'even' }), 'VALUE', /not rounded/],
  ['convertDepth', () => ({ input: row('RGB16', [1, 2, 3]), shift: 4 }), 'PARAMETERS', /white stays white/],
  [
    'tableLookup',
    () => ({ input: row('RGB', [1, 2, 3]), table: new Int16Array(4) }),
    'TYPE',
    /S16, but must be U8/,
  ],
  ['histogram', () => ({ input: row('RGB', [1, 2, 3]), channel: 'a' }), 'PARAMETERS', /no channel 'a'/],
])('%s names what it cannot do (%#)', (kernel, parameters, status, message) =>
  expectFailure(() => here.context.run(vx[kernel], parameters()), `ERROR_INVALID_${status}`, message),
);
