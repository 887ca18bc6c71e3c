import { expect, test } from 'vitest';
import { canny } from '../../conformance/reference/detectors/canny.js';
import * as vx from '../../src/index.js';
import { list, TARGETS, toImage, useContext } from '../support/pictures.js';

const here = useContext();
/** An upright step whose height fades from 92 to 17. */
const step = {
  width: 16,
  height: 16,
  format: 'U8',
  pixels: Array.from({ length: 256 }, (_, at) => (at % 16 < 8 ? 0 : 92 - 5 * (at >> 4))),
};

test.each(
  TARGETS.flatMap((target) => [
    [target, 3, 'l1', 1],
    [target, 7, 'l2', 160],
  ]),
)(
  'Canny takes its thresholds either way round, on the %s with a gradient of %i',
  async (target, gradientSize, norm, gain) => {
    const { context } = here;
    const graph = context.createGraph();
    const threshold = context.createThreshold({ lower: 0, upper: 0 });
    const parameters = { input: toImage(context, step), gradientSize, norm };
    const output = graph.keep(vx.cannyEdgeDetector(graph, { ...parameters, threshold }, { target }).output);
    const edges = (lower, upper) =>
      canny(step, { lower, upper, gradientSize, norm, border: 'replicate' }).pixels.map((edge) => 255 * edge);
    const [low, high] = [100 * gain, 300 * gain];
    expect(edges(low, high)).not.toEqual(edges(high, high));
    for (const [lower, upper] of [
      [low, high],
      [high, high],
      [high, low],
    ]) {
      threshold.write({ lower, upper });
      await graph.process();
      expect(await list(output)).toEqual(edges(Math.min(lower, upper), high));
    }
    const plain = await context.run(
      vx.cannyEdgeDetector,
      { ...parameters, threshold: { lower: high, upper: low } },
      { target },
    );
    expect(await list(plain.output)).toEqual(edges(low, high));
  },
);

test('a range that holds no pixel gives none, as OpenVX says, and a warning', async () => {
  const { context } = here;
  const warnings = [];
  context.on('log', ({ message }) => warnings.push(message));
  const input = toImage(context, step);
  await context.run(vx.threshold, { input, threshold: { lower: 20, upper: 80 } });
  const { output } = await context.run(vx.threshold, { input, threshold: { lower: 80, upper: 20 } });
  expect(Math.max(...(await list(output)))).toBe(0);
  expect(warnings).toEqual([expect.stringMatching(/from 80 to 20.*Swap/)]);
});
