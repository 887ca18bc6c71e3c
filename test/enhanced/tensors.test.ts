import { describe, expect, test } from 'vitest';
import * as reference from '../../conformance/reference/tensors.js';
import { Random } from '../../conformance/runner/random.js';
import { toObject } from '../../conformance/runner/samples.js';
import * as vx from '../../src/index.js';
import { expectFailure, list, TARGETS, useContext } from '../support/pictures.js';

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target });

  /** Runs `build` fused and not, and gives the result and the nodes of each fused stage. */
  async function runBothWays(build) {
    const runs = [];
    for (const fuse of [true, false]) {
      const graph = here.context.createGraph({ fuse });
      const output = graph.keep(build(graph));
      await graph.process();
      runs.push({ values: await list(output), stages: graph.explain().stages });
    }
    expect(runs[1].stages.length).toBeGreaterThan(1);
    expect(runs[0].stages.map((stage) => stage.target)).toEqual([target]);
    return runs.map(({ values }) => values);
  }

  test('a chain of element-wise nodes is one stage, with broadcasting and from one region into another', async () => {
    const random = new Random('chain');
    const [whole, gains, biases] = [[23, 3, 5], [1, 1, 2], [19]].map((dims) =>
      random.tensor(dims, 'Q78', [-900, 900]),
    );
    const table = Int16Array.from(random.values('S16', 4096));
    const [start, end] = [
      [1, 0, 2],
      [20, 3, 4],
    ];
    const parent = here.context.createTensor({
      type: 'S8',
      dims: whole.dims,
      data: whole.value.map(() => 77),
    });
    const results = await runBothWays((graph) => {
      const a = toObject(here.context, whole).region({ start, end });
      const scaled = vx.tensorMultiply(graph, { a, b: toObject(here.context, gains), rounding: 'even' });
      const moved = vx.tensorSubtract(graph, { a: scaled.output, b: toObject(here.context, biases) });
      const mapped = vx.tensorTableLookup(graph, { input: moved.output, table });
      vx.tensorConvertDepth(graph, { input: mapped.output, norm: 2, output: parent.region({ start, end }) });
      return parent;
    });
    const part = reference.generateTensor('Q78', [19, 3, 2], (place) =>
      reference.elementAt(
        whole,
        place.map((index, axis) => index + start[axis]),
      ),
    );
    const scaled = reference.arithmetic('tensorMultiply', part, gains, 'Q78', { rounding: 'even' });
    const moved = reference.arithmetic('tensorSubtract', scaled, biases, 'Q78', {});
    const inside = reference.tensorConvertDepth(
      reference.tensorTableLookup(moved, table),
      'S8',
      'saturate',
      2,
      0,
    );
    const { value } = reference.generateTensor('S8', whole.dims, (place) =>
      place.every((index, axis) => index >= start[axis] && index < end[axis])
        ? reference.elementAt(
            inside,
            place.map((index, axis) => index - start[axis]),
          )
        : 77,
    );
    expect(results).toEqual([value, value].map((values) => values.map((number) => number + 0)));
  });

  test('complex tensors fuse with images and their stencils', async () => {
    const input = here.context.createImage({ width: 3, height: 1, format: 'U8', data: [10, 30, 20] });
    const results = await runBothWays((graph) => {
      const grown = vx.dilate3x3(graph, { input }).output;
      const turned = vx.tensorMultiply(graph, { a: grown, b: { type: 'C32', data: [3, 4, 0, 2, -1, 0] } });
      const size = vx.tensorMagnitude(graph, { input: turned.output }).output;
      const output = graph.createVirtualImage({ format: 'U8' });
      vx.tensorCast(graph, { input: vx.tensorAdd(graph, { a: size, b: [0.5] }).output, output });
      return vx.not(graph, { input: output }).output;
    });
    expect(results).toEqual([
      [105, 195, 225],
      [105, 195, 225],
    ]);
  });

  test('a sum of Q78 products that passes 32 bits on the way is still right', async () => {
    const a = {
      type: 'Q78',
      dims: [9, 1],
      data: [32767, 32767, 32767, 32767, -32767, -32767, -32767, -32767, 256],
    };
    const b = {
      type: 'Q78',
      dims: [2, 9],
      data: a.data.flatMap((value) => [value === 256 ? -5 : 32767, value]),
    };
    expect(await list((await here.context.run(vx.tensorMatrixMultiply, { a, b })).output)).toEqual([
      -5, 32767,
    ]);
  });

  test('a cast to an integer saturates, and makes NaN 0', async () => {
    const input = Float32Array.of(Number.NaN, Infinity, -Infinity, -1.9, 2 ** 31);
    const { output } = await here.context.run(vx.tensorCast, { input, output: { type: 'S32' } });
    expect(await list(output)).toEqual([0, 2 ** 31 - 1, -(2 ** 31), -1, 2 ** 31 - 1]);
  });

  test('a tensor with more rows than a GPU has workgroups is still worked', async () => {
    const data = Uint8Array.from({ length: 2 ** 20 + 16 }, (_, index) => index);
    const a = here.context.createTensor({ type: 'U8', dims: [1, data.length], data });
    const { output } = await here.context.run(vx.tensorAdd, { a, b: a, overflow: 'wrap' });
    expect((await output.read()).findIndex((value, index) => value !== (2 * index) % 256)).toBe(-1);
  });
});

describe('on the CPU', () => {
  const here = useContext({ target: 'cpu' });
  const result = async (kernel, parameters) => list((await here.context.run(kernel, parameters)).output);
  const tensor = (type, ...dims) => here.context.createTensor({ type, dims });

  test('64-bit types keep their precision', async () => {
    const a = Float64Array.of(1 + 2 ** -50);
    expect(await result(vx.tensorMultiply, { a, b: Float64Array.of(3), scale: 0.1 })).toEqual([
      a[0] * 3 * 0.1,
    ]);
    const input = BigUint64Array.of(2n ** 62n + 1n, 2n ** 64n - 1n);
    expect(await result(vx.tensorCast, { input, output: { type: 'S64' } })).toEqual([
      input[0],
      2n ** 63n - 1n,
    ]);
  });

  test.each([
    ['C32', 2 ** 100],
    ['C32', 2 ** -100],
    ['C64', 2 ** 1000],
  ])('a %s of size %d has a magnitude and a quotient, though no square', async (type, size) => {
    const input = { type, data: [3 * size, 4 * size, 0, 0, 1, Number.NaN] };
    expect(await result(vx.tensorMagnitude, { input })).toEqual([5 * size, 0, Number.NaN]);
    const quotient = await result(vx.tensorDivide, { a: input, b: { type, data: [0, size] } });
    expect(quotient.slice(0, 2)).toEqual([4, -3]);
  });

  test.each([
    ['tensorAdd', ['U8', 4, 3], ['U8', 4, 2], 'DIMENSION', /dimension 1 must be the same in both, or 1/],
    ['tensorAdd', ['U8', 4], ['S8', 4], 'TYPE', /'a' is U8 and 'b' is S8.*tensorCast/],
    ['tensorMultiply', ['S32', 4], ['S32', 4], 'TYPE', /up to 16 bits.*tensorCast/],
    [
      'tensorMatrixMultiply',
      ['F32', 4, 3],
      ['F32', 2, 3],
      'DIMENSION',
      /'a' has 4 columns and 'b' has 3 rows/,
    ],
    ['tensorMatrixMultiply', ['F32', 2, 2, 2], ['F32', 2, 2], 'DIMENSION', /a matrix has two dimensions/],
  ])('%s refuses %j with %j', (name, a, b, status, message) =>
    expectFailure(
      () => result(vx[name], { a: tensor(...a), b: tensor(...b) }),
      `ERROR_INVALID_${status}`,
      message,
    ),
  );
});

describe('once it is specialised', () => {
  const here = useContext({ target: 'cpu', threads: 1 });

  test.each([
    ['U8', 'saturate', (whole) => Math.min(255, Math.max(0, whole))],
    ['S8', 'wrap', (whole) => (whole << 24) >> 24],
  ])(
    'tensorConvertDepth to %s divides by a power of two in integers, towards zero',
    async (type, overflow, narrow) => {
      const data = new Int16Array(2 ** 20).map((_, at) => at);
      const graph = here.context.createGraph();
      const input = here.context.createTensor({ type: 'S16', dims: [1024, 1024], data });
      const { output } = vx.tensorConvertDepth(graph, {
        input,
        offset: -77,
        norm: 8,
        overflow,
        output: { type },
      });
      graph.keep(output);
      await graph.verify();
      const hasFloats = () => graph.explain({ code: true }).stages[0].wat.includes('f32x4');
      for (let run = 0; run < 200 && (run === 0 || hasFloats()); run++) await graph.process();
      expect(hasFloats()).toBe(false);
      const values = (await output.read()).subarray(0, 2 ** 16);
      expect(values.every((value, at) => value === narrow(Math.trunc((data[at] + 77) / 8)))).toBe(true);
    },
  );
});
