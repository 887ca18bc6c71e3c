import { describe, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { countGpu } from '../support/gpu-counts.js';
import { list, noise, packed, TARGETS, toImage, useContext } from '../support/pictures.js';

const { param } = vx;

describe.runIf(TARGETS.includes('gpu'))('a generated shader', () => {
  const here = useContext({ target: 'gpu' });

  /** The outputs of one node, and the WGSL of its stages. */
  async function run(kernel, parameters) {
    const graph = here.context.createGraph();
    const node = kernel(graph, parameters);
    for (const [, object] of node.outputObjects) graph.keep(object);
    await graph.process();
    return { node, wgsl: graph.explain({ code: true }).stages.map(({ wgsl }) => wgsl ?? expect.fail('CPU')) };
  }

  test('reduces by trees, with no atomics', async () => {
    const total = vx.defineKernel({
      name: 'total',
      inputs: { input: param.image('U8') },
      outputs: { sum: param.scalar('U32') },
      pixel: ({ input }) => ({ sum: vx.reduce.sum(input) }),
    });
    const image = noise({ width: 300, height: 17 });
    using counter = countGpu(here.context.device);
    const { node, wgsl } = await run(total, { input: toImage(here.context, image) });
    expect(node.sum.value).toBe(image.pixels.reduce((a, b) => a + b));
    expect(wgsl.join()).not.toMatch('atomic');
    // 10 × 2 tiles, then two bands of rows, then one workgroup.
    expect(counter.take()).toMatchObject({ dispatches: 3, workgroups: 20 + 2 + 1 });
  });

  test('stores U1 as plain words', async () => {
    const image = noise({ width: 70, height: 19 }, 'U1');
    const { node, wgsl } = await run(vx.not, { input: toImage(here.context, image) });
    expect(await list(node.output)).toEqual(packed({ ...image, pixels: image.pixels.map((bit) => 1 - bit) }));
    expect(wgsl.join()).not.toMatch('atomic');
  });

  test('stores a tensor with short, odd rows as plain words, in full workgroups', async () => {
    const data = Array.from({ length: 3 * 341 }, (_, at) => at % 101);
    const a = here.context.createTensor({ dims: [3, 341], type: 'U8', data });
    using counter = countGpu(here.context.device);
    const { node, wgsl } = await run(vx.tensorAdd, { a, b: a });
    expect(await list(node.output)).toEqual(data.map((value) => 2 * value));
    expect(wgsl.join()).not.toMatch('atomic');
    expect(counter.take().workgroups).toBe(2);
  });

  test('serves every plain value, unless the expression is valid only for some', async () => {
    const withAmount = (body) =>
      vx.defineKernel({
        name: 'withAmount',
        inputs: { input: param.image('U8'), amount: param.scalar('U8') },
        outputs: { output: param.image('U8') },
        pixel: ({ input, amount }) => ({ output: body(input, amount) }),
      });
    const input = here.context.createImage({ width: 1, height: 1, format: 'U8', data: [200] });
    using counter = countGpu(here.context.device);
    for (const [kernel, wanted, modules] of [
      [withAmount((pixel, amount) => pixel.xor(amount)), [201, 202], 1],
      [withAmount((pixel, amount) => pixel.shr(2).add(amount)), [51, 52], 2],
    ]) {
      const found = [];
      for (const amount of [1, 2])
        found.push(...(await list((await run(kernel, { input, amount })).node.output)));
      expect([found, counter.take().shaderModules]).toEqual([wanted, modules]);
    }
  });

  test('rounds each float operation by itself, so that cancellation is that of the CPU', async () => {
    const cancel = vx.defineKernel({
      name: 'cancel',
      inputs: { input: param.image('F32') },
      outputs: { output: param.image('S32') },
      pixel: ({ input }) => ({
        output: input
          .add(2 ** 26)
          .sub(2 ** 26)
          .saturate('S32'),
      }),
    });
    const input = here.context.createImage({ width: 2, height: 1, format: 'F32', data: [3, 13] });
    const { node, wgsl } = await run(cancel, { input });
    expect(await list(node.output)).toEqual([0, 16]);
    expect(wgsl[0].match(/= vx_rounded\(/g)).toHaveLength(2);
  });
});
