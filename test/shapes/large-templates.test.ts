// Large templates go through Fourier transforms, and must give the very numbers that sliding gives.
import { expect, test } from 'vitest';
import { Random } from '../../conformance/runner/random.js';
import { toObject } from '../../conformance/runner/samples.js';
import * as vx from '../../src/index.js';
import { list, useContext } from '../support/pictures.js';

const here = useContext({ target: 'cpu', threads: 3 });
const random = new Random('large templates');
const [input, template] = [
  { width: 111, height: 101 },
  { width: 45, height: 40 },
].map((size) => random.image(size, 'U8', [100, 255]));

async function run(kernel, parameters) {
  const graph = here.context.createGraph();
  const output = graph.keep(kernel(graph, { template: toObject(here.context, template), ...parameters }));
  await graph.process();
  return { values: await list(output), scratchBytes: (await graph.explain()).scratchBytes };
}

test('matchTemplate is exact', async () => {
  const parameters = { input: toObject(here.context, input) };
  const [transformed, slid] = [
    await run(vx.matchTemplate, parameters),
    await run(vx.matchTemplate, { ...parameters, method: 'l1' }),
  ];
  expect(transformed.scratchBytes).toBeGreaterThan(slid.scratchBytes);
  const columns = input.width - template.width + 1;
  const meanSquare = (_, window) => {
    const corner = Math.floor(window / columns) * input.width + (window % columns);
    let total = 0;
    for (let y = 0; y < template.height; y++)
      for (let x = 0; x < template.width; x++)
        total += (input.pixels[corner + y * input.width + x] - template.pixels[y * template.width + x]) ** 2;
    return Math.floor(total / template.pixels.length);
  };
  expect(transformed.values).toEqual(
    Array.from({ length: columns * (input.height - template.height + 1) }, meanSquare),
  );
});

test.each(['ssd', 'ncc', 'zncc'])(
  'templateDistance by %s is the same alone as in a batch, which slides',
  async (metric) => {
    const tensor = (images) =>
      here.context.createTensor({
        type: 'U8',
        dims: [input.width, input.height, images],
        data: Array(images).fill(input.pixels).flat(),
      });
    const alone = await run(vx.templateDistance, { input: tensor(1), metric });
    const batch = await run(vx.templateDistance, { input: tensor(2), metric });
    expect(alone.scratchBytes).toBeGreaterThan(batch.scratchBytes);
    expect(batch.values).toEqual([...alone.values, ...alone.values]);
  },
);
