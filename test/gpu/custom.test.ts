import { describe, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { countGpu } from '../support/gpu-counts.js';
import { expectFailure, list, TARGETS, useContext } from '../support/pictures.js';

const { param } = vx;
const count = (length, value) => Array.from({ length }, (_, index) => value(index));

describe.runIf(TARGETS.includes('gpu'))('the shader of a kernel with its own WGSL', () => {
  const here = useContext({ target: 'gpu' });

  /** Runs a kernel that only writes `output`, and gives its WGSL. */
  async function write(output, body) {
    const outputs = { output: output.kind === 'image' ? param.image() : param.tensor() };
    const graph = here.context.createGraph();
    vx.defineKernel({ name: 'mine', inputs: {}, outputs, ...body })(graph, { output });
    await graph.process();
    return graph.explain({ code: true }).stages[0].wgsl;
  }
  const image = (width, height, format = 'S32') => here.context.createImage({ width, height, format });

  test('another size, argument or value needs no other module or pipeline', async () => {
    const wgsl = `fn fill(x: i32, y: i32, gain: f32, isAdded: bool) {
      let value = gain * SCALE * f32(output_width + STEPS.x * x + STEPS.y * y) * select(1.0, -1.0, IS_NEGATIVE);
      output_set(x, y, select(0, output_at(x, y), isAdded) + i32(value));
    }`;
    using counter = countGpu(here.context.device);
    for (const [width, height, step, modules] of [
      [70, 9, 3, 1],
      [1, 130, 5, 0],
      [67, 1, 7, 0],
    ]) {
      const output = image(width, height);
      await write(output, {
        wgsl,
        dispatch: () => ({
          arguments: { STEPS: [step, 100], IS_NEGATIVE: step === 5 },
          floatArguments: { SCALE: step / 2 },
          calls: [
            { entry: 'fill', width, height, values: [0.5, false] },
            { entry: 'fill', width, height, values: [4, false] },
            { entry: 'fill', width: 0, values: [9, true] },
            { entry: 'fill', width, height, values: [-2, true] },
          ],
        }),
      });
      const sum = (at) => width + step * (at % width) + 100 * Math.floor(at / width);
      expect(await list(output)).toEqual(
        count(width * height, (at) => (step === 5 ? -step : step) * sum(at)),
      );
      const { shaderModules, pipelines, blockingPipelines, dispatches } = counter.take();
      expect([shaderModules, pipelines + blockingPipelines, dispatches]).toEqual([modules, modules, 3]);
    }
  });

  test('a call may have more workgroups than one dimension of a dispatch', async () => {
    const output = image(2, 1);
    await write(output, {
      wgsl: 'fn visit(group: vec2<i32>, thread: i32) { output_add(0, 0, 1); output_max(1, 0, group.x); }',
      dispatch: () => ({ threads: 1, calls: [{ entry: 'visit', isWorkgroup: true, width: 70_001 }] }),
    });
    expect(await list(output)).toEqual([70_001, 70_000]);
  });

  test.each([
    ['', 'output_width - x', [3, 2, 1], false],
    ['const LAST = output_width - 1;', 'LAST - x', [2, 1, 0], true],
    ['var<private> row: array<i32, output_width>;', 'row[x] + 1', [1, 1, 1], true],
    ['', 'i32(f32(x) / output_width + 0.5)', [0, 0, 1], true],
    ['', 'output_width * 2000000000 / 1000', [6e6, 6e6, 6e6], true],
    ['fn output_set4() -> i32 { return 4; }', 'output_set4()', [4, 4, 4], false],
  ])(
    "a user's size is a constant only where it must be: %s %s",
    async (before, value, wanted, isConstant) => {
      const output = image(3, 1);
      const source = await write(output, {
        wgsl: `${before} fn main(x: i32, y: i32) { output_set(x, y, ${value}); }`,
      });
      expect([await list(output), source.includes('const output_width')]).toEqual([wanted, isConstant]);
    },
  );

  test('a mistake after a constant size is the one that is reported', () =>
    expectFailure(
      () =>
        write(image(3, 1), {
          wgsl: 'const W = output_width;\nfn main(x: i32, y: i32) { output_set(x, y, oops); }',
        }),
      'ERROR_INVALID_MODULE',
      /line 2: .*oops/,
    ));

  const PIXEL = 'fn pixel(x: i32, y: i32) -> output_pixel { return output_pixel(1 + x + 40 * y); }';
  const STORES = {
    set: { wgsl: `${PIXEL} fn main(x: i32, y: i32) { output_set(x, y, pixel(x, y)); }` },
    set4: {
      wgsl: `${PIXEL} fn four(at: i32, y: i32) {
        let x = 4 * at;
        output_set4(x, y, array(pixel(x, y), pixel(x + 1, y), pixel(x + 2, y), pixel(x + 3, y)));
      }`,
      dispatch: () => ({ calls: [{ entry: 'four', width: 12, height: 5 }] }),
    },
    into: { wgsl: PIXEL, dispatch: () => ({ calls: [{ entry: 'pixel', into: 'output' }] }) },
  };

  test.each(
    Object.keys(STORES).flatMap((store) => ['U8', 'U16', 'RGB', 'RGBX'].map((format) => [store, format])),
  )(
    '%s stores %s with plain words where it can, and leaves what lies round a region',
    async (store, format) => {
      const channels = { RGB: 3, RGBX: 4 }[format] ?? 1;
      for (const [left, width, parentWidth] of [
        [0, 17, 17],
        [1, 15, 20],
        [4, 3, 20],
        [4, 8, 20],
      ]) {
        const data = count(parentWidth * 3 * channels, () => 0xaa);
        const parent = here.context.createImage({ width: parentWidth, height: 3, format, data });
        const height = left > 0 ? 2 : 3;
        const output = left > 0 ? parent.region({ x: left, y: 0, width, height }) : parent;
        const source = await write(output, STORES[store]);
        const wanted = count(data.length, (at) => {
          const [x, y] = [
            (Math.floor(at / channels) % parentWidth) - left,
            Math.floor(at / channels / parentWidth),
          ];
          return x >= 0 && x < width && y < height ? 1 + x + 40 * y : 0xaa;
        });
        expect(await list(parent)).toEqual(wanted);
        const isPlain = format === 'RGBX' || (store !== 'set' && (left === 0 || width === 8));
        expect(source.includes('atomic')).toBe(!isPlain);
      }
    },
  );

  test('a call fills a packed tensor, and U1, with plain words', async () => {
    const tensor = here.context.createTensor({ dims: [7, 3], type: 'U8' });
    expect(await write(tensor, STORES.into)).not.toMatch('atomic');
    expect(await list(tensor)).toEqual(count(21, (at) => 1 + (at % 7) + 40 * Math.floor(at / 7)));
    const mask = image(40, 2, 'U1');
    expect(await write(mask, STORES.into)).not.toMatch('atomic');
    expect(await list(mask)).toEqual(count(10, () => 0x55));
  });

  test.each([2, 64])('%d threads reduce and scan, in order', async (threads) => {
    const output = image(threads, 4);
    await write(output, {
      // Pairs stand for maps from n to x·n + y, whose composition does not commute.
      wgsl: `fn work(group: vec2<i32>, thread: i32) {
        let scan = chain_scan(thread, vec2(3, thread + 1));
        output_set(thread, 0, scan.inclusive.y);
        output_set(thread, 1, scan.exclusive.x + scan.exclusive.y);
        output_set(thread, 2, scan.total.y);
        output_set(thread, 3, sum_reduce(thread, thread) + sum_reduce(thread, THREADS));
      }`,
      dispatch: () => ({
        threads,
        collectives: {
          sum: { type: 'i32', combine: 'a + b' },
          chain: { type: 'vec2<i32>', combine: 'vec2(a.x * b.x, a.y * b.x + b.y)', identity: 'vec2(1, 0)' },
        },
        calls: [{ entry: 'work', isWorkgroup: true, width: 1 }],
      }),
    });
    const chained = (start, maps) =>
      count(maps, (at) => at + 1).reduce((n, y) => (Math.imul(n, 3) + y) | 0, start);
    expect(await list(output)).toEqual([
      ...count(threads, (thread) => chained(0, thread + 1)),
      ...count(threads, (thread) => chained(1, thread)),
      ...count(threads, () => chained(0, threads)),
      ...count(threads, () => (threads * (threads - 1)) / 2 + threads * threads),
    ]);
  });
});
