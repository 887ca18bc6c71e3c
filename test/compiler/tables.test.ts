import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { list, noise, toImage, useContext } from '../support/pictures.js';

const here = useContext({ target: 'cpu' });

test('fixed columns of a table of floats are read at computed rows', async () => {
  const [width, height] = [10, 200];
  const data = Array.from({ length: width * height }, (_, at) => at / 4);
  const table = here.context.createImage({ width, height, format: 'F32', data });
  const columns = [0, 1, 3, 6, 9, 20];
  const kernel = vx.defineKernel({
    name: 'test',
    inputs: { input: vx.param.image('U8'), table: vx.param.image('F32').anySize() },
    outputs: { output: vx.param.image('F32') },
    pixel: ({ input, table }) => ({
      output: vx.sum(columns.map((column, at) => table.lookup(column, input).mul(at + 1))),
    }),
  });
  const image = noise({ width: 37, height: 9 });
  const byLevel = Array.from({ length: 256 }, (_, level) =>
    columns.reduce(
      (sum, column, at) =>
        sum + (at + 1) * data[Math.min(level, height - 1) * width + Math.min(column, width - 1)],
      0,
    ),
  );
  const graph = here.context.createGraph();
  const output = graph.keep(kernel(graph, { input: toImage(here.context, image), table }).output);
  await graph.process();
  expect(await list(output)).toEqual(image.pixels.map((level) => byLevel[level]));
  expect(graph.explain({ code: true }).stages[0].wat).not.toMatch('load32_lane');
});
