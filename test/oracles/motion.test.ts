import { expect, test } from 'vitest';
import { useContext } from '../support/pictures.js';
import { expectNear, readFixtures, runFixture } from './fixtures.js';

const here = useContext({ target: 'cpu' });
const casesOf = (...kernels) => readFixtures('motion').filter(({ kernel }) => kernels.includes(kernel));

test.each(casesOf('goodFeatures', 'trackPoints'))('$kernel agrees with OpenCV: $title', async (fixture) => {
  using outputs = await runFixture(here.context, fixture);
  for (const [name, wanted] of Object.entries(fixture.expected))
    expectNear(await outputs[name].read(), wanted, name === 'errors' ? 0.1 : fixture.tolerance, name);
});

test.each(casesOf('denseFlow'))(
  'denseFlow is nearer to the truth than Farnebäck: $title',
  async (fixture) => {
    const { warp, margin, error } = fixture.expected;
    using outputs = await runFixture(here.context, fixture);
    const { width, height } = outputs.flowX;
    const flow = [await outputs.flowX.read(), await outputs.flowY.read()];
    let total = 0;
    for (let y = margin; y < height - margin; y++)
      for (let x = margin; x < width - margin; x++)
        total += Math.hypot(
          ...warp.map(
            ([a, b, c], axis) => flow[axis][y * width + x] - a * (x - width / 2) - b * (y - height / 2) - c,
          ),
        );
    expect(total / (width - 2 * margin) / (height - 2 * margin)).toBeLessThan(error);
  },
);

test.each(casesOf('runningAverage', 'subtractBackground'))(
  '$kernel agrees with OpenCV over a video: $title',
  async ({ kernel, parameters, expected: { frames, output }, tolerance }) => {
    const { context } = here;
    const { data, format, width, height } = parameters.input;
    const graph = context.createGraph();
    const input = context.createImage({ format, width, height: height / frames });
    const mask = parameters.mask && { mask: context.createImage(parameters.mask) };
    const result = graph.keep(context.getKernel(kernel)(graph, { ...parameters, input, ...mask }));
    graph.addParameter('input', graph.nodes[0], 'input');
    const size = data.length / frames;
    const video = Array.from({ length: frames }, (_, time) => ({
      input: data.subarray(time * size, (time + 1) * size),
    }));
    const found = [];
    for await (const each of graph.stream(video)) found.push(...each.get(result));
    // The fixture has every mask, but only the last average.
    expectNear(found.slice(-output.data.length), output.data, tolerance);
  },
);
