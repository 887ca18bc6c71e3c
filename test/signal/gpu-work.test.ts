// How the shaders of signals, tensors and statistics divide their work, and what they leave to the CPU.
import { describe, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { countGpu } from '../support/gpu-counts.js';
import { TARGETS, useContext } from '../support/pictures.js';

describe.runIf(TARGETS.includes('gpu'))('on the gpu', () => {
  const here = useContext({ target: 'gpu' });
  const tensor = (...dims) => here.context.createTensor({ type: 'F32', dims });
  const image = (width, height) => here.context.createImage({ width, height, format: 'U8' });

  async function verified(kernel, parameters) {
    const graph = here.context.createGraph();
    graph.keep(vx[kernel](graph, parameters).output);
    await graph.verify();
    return graph;
  }

  test.each([
    // Three runs of 1,024: their totals, one short scan of those, and the sums.
    ['accum', () => ({ input: tensor(3000) }), 3, 3 + 1 + 3],
    // A workgroup for each row; then 2 runs of 32 down each of 300 columns, 64 to a workgroup.
    ['integralImage', () => ({ input: image(300, 33) }), 4, 33 + 10 + 5 + 10],
    ['tensorMatrixMultiply', () => ({ a: tensor(20, 33), b: tensor(70, 20) }), 1, 2 * 3],
    ['tensorMatrixMultiply', () => ({ a: tensor(5000, 1), b: tensor(1, 5000) }), 3, 3],
    ['tensorTranspose', () => ({ input: tensor(70, 33) }), 1, 3 * 2],
    // One workgroup clears the 16 bins, and each of the others counts 128 × 64 pixels.
    ['histogram', () => ({ input: image(200, 70), output: { bins: 16 } }), 2, 1 + 2 * 2],
  ])(
    '%s takes the dispatches and workgroups of its tiles',
    async (kernel, parameters, dispatches, workgroups) => {
      const graph = await verified(kernel, parameters());
      using counter = countGpu(here.context.device);
      await graph.process();
      expect(counter.take()).toMatchObject({ dispatches, workgroups });
    },
  );

  test.each([
    ['iir', () => ({ input: tensor(2 ** 20), b: [1], a: [1, -1] })],
    ['convolve1', () => ({ input: tensor(9), filter: tensor(2 ** 14 + 1), domain: 'spatial' })],
    ['tensorMatrixMultiply', () => ({ a: tensor(2 ** 17 + 1, 1), b: tensor(1, 2 ** 17 + 1) })],
  ])('%s leaves a loop that is too long to the CPU, and says why', async (kernel, parameters) => {
    const { stages } = (await verified(kernel, parameters())).explain();
    expect(stages.at(-1)).toMatchObject({
      target: 'cpu',
      reason: expect.stringMatching(/too long a .*loop/),
    });
  });
});
