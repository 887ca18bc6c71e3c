import { describe, expect, test } from 'vitest';
import * as reference from '../../conformance/reference/index.js';
import * as vx from '../../src/index.js';
import { expectPixels, noise, TARGETS, toImage, useContext } from '../support/pictures.js';

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target, threads: 1 });
  const image = (format) => (context, seed) =>
    format === 'RGB'
      ? context.createImage({
          width: 7,
          height: 5,
          format,
          data: noise({ width: 21, height: 5 }, 'U8', seed).pixels,
        })
      : toImage(context, noise({ width: 19, height: 5 }, format, seed));
  const [U8, S16] = [image('U8'), image('S16')];
  const each = (names, parameters) => names.split(' ').map((name) => [name, parameters]);
  const contents = (objects) => Promise.all(objects.map((object) => object.read()));

  test.each([
    ...each('not box3x3 gaussian3x3 median3x3 erode3x3 dilate3x3 sobel3x3 minMaxLoc meanStdDev', {
      input: U8,
    }),
    ...each('and or xor absDiff add subtract', { a: U8, b: U8 }),
    ['magnitude', { gradientX: S16, gradientY: S16 }],
    ['channelExtract', { input: image('RGB'), channel: () => 'g' }],
    ['channelCombine', { plane0: U8, plane1: U8, plane2: U8 }],
    ['convertDepth', { input: U8, shift: (context, seed) => context.createScalar('S32', seed % 8) }],
    [
      'threshold',
      {
        input: U8,
        threshold: (context, seed) => context.createThreshold({ value: 15 * seed, trueValue: seed }),
      },
    ],
    [
      'convolve',
      {
        input: U8,
        convolution: (context, seed) =>
          context.createConvolution({
            columns: 3,
            rows: 3,
            coefficients: noise({ width: 9, height: 1 }, 'U8', seed).pixels,
            scale: 2 ** (10 + (seed % 3)),
          }),
      },
    ],
  ])('%s sees new contents without another verify()', async (name, makers) => {
    const { context } = here;
    const [first, second] = [1, 11].map((seed) =>
      Object.fromEntries(
        Object.entries(makers).map(([key, make], index) => [key, make(context, seed + index)]),
      ),
    );
    const graph = context.createGraph();
    const node = context.getKernel(name)(graph, first);
    const outputs = Object.keys(context.getKernel(name).definition.outputs).map((key) =>
      graph.keep(node[key]),
    );
    await graph.process();
    const before = await contents(outputs);
    for (const [key, object] of Object.entries(second)) {
      if (object.read) first[key].write(await object.read());
      if (object.scale) first[key].scale = object.scale;
    }
    expect(graph.isVerified).toBe(true);
    await graph.process();
    const fresh = await contents(Object.values(await context.run(context.getKernel(name), second)));
    expect(await contents(outputs)).toEqual(fresh);
    expect(fresh).not.toEqual(before);
  });

  test('cached code tells sizes, borders and constants apart', async () => {
    for (const size of [
      { width: 33, height: 4 },
      { width: 1, height: 1 },
      { width: 4, height: 33 },
    ]) {
      const picture = noise(size);
      const input = toImage(here.context, picture);
      for (const border of ['replicate', 'mirror', { constant: 0 }, { constant: 200 }]) {
        await expectPixels(
          (await here.context.run(vx.box3x3, { input }, { border })).output,
          reference.box3x3(picture, border),
        );
      }
      for (const threshold of [-1, 0, 100, 254, 255]) {
        await expectPixels(
          (await here.context.run(vx.threshold, { input, threshold })).output,
          reference.threshold(picture, threshold, 'U8'),
        );
      }
    }
  });
});
