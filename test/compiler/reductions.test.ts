import { describe, expect, test } from 'vitest';
import { createContext, defineKernel, gaussian3x3, param, reduce } from '../../src/index.js';
import { expectFailure, list, TARGETS, useContext } from '../support/pictures.js';

const measure = (types, pixel) =>
  defineKernel({
    name: 'measure',
    inputs: { input: param.image(), mask: param.image('U8').optional() },
    outputs: Object.fromEntries(Object.entries(types).map(([name, type]) => [name, param.scalar(type)])),
    pixel,
  });

const allOf = (sumType, extremeType) =>
  measure({ sum: sumType, min: extremeType, max: extremeType, count: 'U32' }, ({ input, mask }) => {
    const where = mask?.ne(0);
    return {
      sum: reduce.sum(input, where),
      min: reduce.min(input, where),
      max: reduce.max(input, where),
      count: reduce.count(input.gt(0)),
    };
  });

const scattered = (length, make) => Array.from({ length }, (_, at) => make(((at + 1) * 0.618034) % 1, at));

async function results(context, kernel, { mask, ...input }) {
  const parameters = {
    input: context.createImage(input),
    mask: mask && context.createImage({ ...input, format: 'U8', data: mask }),
  };
  const log = [];
  context.on('log', ({ message }) => log.push(message));
  const outputs = await context.run(kernel, parameters);
  expect(log.filter((message) => message.includes('pixel function'))).toEqual([]);
  return Object.fromEntries(Object.entries(outputs).map(([name, { value }]) => [name, value]));
}

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target });
  const sizes =
    target === 'cpu'
      ? [
          [1, 1],
          [15, 2],
          [16, 3],
          [33, 70],
        ]
      : [[33, 70]];

  test.each([
    ['U8', 0, 255, 'U32', 'U8'],
    ['S16', -32768, 32767, 'F64', 'F32'],
    ['U32', 2 ** 31, 2 ** 32 - 1, 'U64', 'F64'],
    ['S32', -(2 ** 31), 2 ** 30, 'S64', 'S32'],
  ])('%s is reduced exactly', async (format, least, most, sumType, extremeType) => {
    for (const [width, height] of sizes) {
      const data = scattered(width * height, (share) => Math.round(least + share * (most - least)));
      for (const mask of [undefined, data.map((_, at) => at % 3), data.map(() => 0)]) {
        const counted = data.filter((_, at) => mask?.[at] ?? true);
        const sum = counted.reduce((a, b) => a + b, 0);
        const found = await results(here.context, allOf(sumType, extremeType), {
          width,
          height,
          format,
          data,
          mask,
        });
        expect(found).toEqual({
          sum: /[US]64/.test(sumType) ? BigInt(sum) : sum,
          min: counted.length > 0 ? Math.min(...counted) : 0,
          max: counted.length > 0 ? Math.max(...counted) : 0,
          count: data.filter((value) => value > 0).length,
        });
      }
    }
  });

  test('the widest row of the greatest values does not overflow', async () => {
    const input = {
      width: 65_535,
      height: 40,
      format: 'U32',
      data: new Uint32Array(65_535 * 40).fill(2 ** 32 - 1),
    };
    const kernel = measure({ exact: 'U64', double: 'F64', single: 'F32' }, ({ input }) => ({
      exact: reduce.sum(input),
      double: reduce.sum(input),
      single: reduce.sum(input),
    }));
    const exact = 65_535n * 40n * (2n ** 32n - 1n);
    expect(await results(here.context, kernel, input)).toEqual({
      exact,
      double: Number(exact),
      single: Math.fround(Number(exact)),
    });
  });

  test.each([1e-30, 1, -1e30])('floats of about %d are summed within the stated error', async (scale) => {
    for (const [width, height] of sizes) {
      const data = scattered(width * height, (share) => Math.fround((share - 0.3) * scale));
      const { sum, min, max } = await results(here.context, allOf('F64', 'F32'), {
        width,
        height,
        format: 'F32',
        data,
      });
      const error = Math.abs(sum - data.reduce((a, b) => a + b)) / data.reduce((a, b) => a + Math.abs(b), 0);
      expect(error).toBeLessThan(target === 'cpu' ? 1e-12 : 3e-7);
      expect([min, max]).toEqual([Math.min(...data), Math.max(...data)]);
    }
  });

  test('NaN is left out, and infinities count', async () => {
    const { NaN: none } = Number;
    for (const [data, sum, min, max] of [
      [[none, 2, -0.5, none], 1.5, -0.5, 2],
      [[none, none, none, none], 0, 0, 0],
      [[1, Infinity, none, 3], Infinity, 1, Infinity],
      [[-Infinity, -2, -1, none], -Infinity, -Infinity, -1],
      [[Infinity, -Infinity, 0, 0], none, -Infinity, Infinity],
      [[Infinity, 0, 0, -Infinity], none, -Infinity, Infinity],
      [[3e38, 0, 3e38, 0], Infinity, 0, Math.fround(3e38)],
    ]) {
      const found = await results(here.context, allOf('F32', 'F64'), {
        width: 2,
        height: 2,
        format: 'F32',
        data,
      });
      expect(found).toMatchObject({ sum, min, max });
    }
  });

  test('it fuses with what it reads, and later nodes can use it', async () => {
    const { context } = here;
    const graph = context.createGraph();
    const input = context.createImage({
      width: 20,
      height: 9,
      format: 'U8',
      data: scattered(180, (share) => Math.floor(share * 255)),
    });
    const blurred = gaussian3x3(graph, { input }, { border: 'replicate' }).output;
    const steps = measure({ total: 'F32' }, ({ input }) => ({
      total: reduce.sum(input.at(1, 0).sub(input).abs().mul(0.5)),
    }));
    const { total } = steps(graph, { input: blurred }, { border: 'replicate' });
    const fill = defineKernel({
      name: 'fill',
      inputs: { input: param.image(), value: param.scalar('F32') },
      outputs: { output: param.image('F32') },
      pixel: ({ value }) => ({ output: value }),
    });
    const output = graph.keep(fill(graph, { input, value: total }).output);
    for (const data of [await list(input), Array(180).fill(9)]) {
      input.write(data);
      await graph.process();
      const pixels = await list((await context.run(gaussian3x3, { input }, { border: 'replicate' })).output);
      const wanted = pixels.reduce(
        (sum, value, at) => sum + (at % 20 < 19 ? Math.abs(pixels[at + 1] - value) / 2 : 0),
        0,
      );
      expect((await output.read())[0]).toBe(wanted);
    }
    const { stages } = await graph.explain();
    expect(stages.map((stage) => [stage.nodes.length, stage.target])).toEqual([
      [2, target],
      [1, target],
    ]);
  });
});

test('a sum of floats does not depend on the threads', async () => {
  const data = Float32Array.from(scattered(700 * 500, (share, at) => (share - 0.5) * 10 ** (at % 17)));
  const sums = new Set();
  for (const threads of [1, 2, 3]) {
    using context = await createContext({ threads, target: 'cpu' });
    sums.add(
      (await results(context, allOf('F64', 'F32'), { width: 700, height: 500, format: 'F32', data })).sum,
    );
  }
  expect(sums.size).toBe(1);
});

describe('verify() refuses', () => {
  const here = useContext();

  test.each([
    [
      'a sum that might overflow',
      'U8',
      (input) => reduce.sum(input),
      'VALUE',
      /sum may lie anywhere from 0 to 510, which U8 cannot hold/,
    ],
    [
      'a float in an integer',
      'S64',
      (input) => reduce.max(input.toFloat()),
      'VALUE',
      /max is a float.*F32 or F64/,
    ],
    ['a scalar that is no number', 'point', (input) => reduce.min(input), 'TYPE', /needs a scalar number/],
    ['the sum of a condition', 'U32', (input) => reduce.sum(input.gt(0)), 'TYPE', /reduce.count/],
    ['the count of a number', 'U32', (input) => reduce.count(input), 'TYPE', /needs a condition/],
  ])('%s', (_, type, make, status, message) => {
    const kernel = measure({ result: type }, ({ input }) => ({ result: make(input) }));
    const input = { width: 2, height: 1, format: 'U8' };
    return expectFailure(() => results(here.context, kernel, input), `ERROR_INVALID_${status}`, message);
  });
});
