import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as reference from '../../conformance/reference/index.js';
import * as vx from '../../src/index.js';
import {
  expectFailure,
  expectPixels,
  list,
  noise,
  property,
  sizes,
  TARGETS,
  toImage,
  useContext,
} from '../support/pictures.js';

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target });
  const STEPS = {
    RGB: [1, 1],
    RGBX: [1, 1],
    YUV4: [1, 1],
    NV12: [2, 2],
    NV21: [2, 2],
    IYUV: [2, 2],
    UYVY: [2, 1],
    YUYV: [2, 1],
  };

  test.each(Object.keys(STEPS))('%s is combined from its channels, and gives them back', (format) =>
    property(12, fc.tuple(sizes, fc.boolean()), async ([size, fuse]) => {
      const { context } = here;
      const names = format.startsWith('RGB') ? [...'rgba'].slice(0, format.length) : [...'yuv'];
      const full = { width: size.width * STEPS[format][0], height: size.height * STEPS[format][1] };
      const pictures = names.map((_, index) => noise(index ? size : full, 'U8', index));
      const graph = context.createGraph({ fuse });
      const planes = Object.fromEntries(
        pictures.map((picture, index) => [`plane${index}`, toImage(context, picture)]),
      );
      const input = graph.keep(vx.channelCombine(graph, { ...planes, output: { format } }).output);
      const channels = names.map((channel) =>
        graph.keep(vx.channelExtract(graph, { input, channel }).output),
      );
      await graph.process();
      expect(await list(input)).toEqual(reference.channelCombine(pictures, format));
      for (const [index, channel] of channels.entries()) await expectPixels(channel, pictures[index]);
    }),
  );

  test.each([true, false])('37×3 RGB survives extracting and combining (fuse: %s)', async (fuse) => {
    const data = noise({ width: 111, height: 3 }).pixels;
    const input = here.context.createImage({ width: 37, height: 3, format: 'RGB', data });
    const graph = here.context.createGraph({ fuse });
    const [plane0, plane1, plane2] = [...'rgb'].map(
      (channel) => vx.channelExtract(graph, { input, channel }).output,
    );
    const result = graph.keep(vx.channelCombine(graph, { plane0, plane1, plane2 }).output);
    await graph.process();
    expect(await list(result)).toEqual(data);
    await expectFailure(
      () => here.context.run(vx.channelExtract, { input, channel: 'y' }),
      'ERROR_INVALID_PARAMETERS',
      /no channel 'y', only 'r', 'g' or 'b'/,
    );
  });

  const values = async (outputs) =>
    Object.fromEntries(
      await Promise.all(Object.entries(outputs).map(async ([name, object]) => [name, await object.read()])),
    );
  const anySize = fc.oneof(sizes, fc.constant({ width: 401, height: 300 }));

  test('minMaxLoc equals its reference', () =>
    property(
      30,
      fc.tuple(anySize, fc.constantFrom('U8', 'S16'), fc.nat(99), fc.nat(2)),
      async ([size, format, seed, shift]) => {
        const noisy = noise(size, format, seed);
        const picture = { ...noisy, pixels: noisy.pixels.map((value) => (value >> shift) + shift) };
        expect(
          await values(await here.context.run(vx.minMaxLoc, { input: toImage(here.context, picture) })),
        ).toEqual(reference.minMaxLoc(picture));
      },
    ));

  test('meanStdDev equals its reference, also riding on a filter', () =>
    property(30, fc.tuple(anySize, fc.constantFrom('U8', 'U1'), fc.nat(99)), async ([size, format, seed]) => {
      const picture = noise(size, format, seed);
      const graph = here.context.createGraph();
      const node = vx.meanStdDev(graph, {
        input: vx.median3x3(graph, { input: toImage(here.context, picture) }).output,
      });
      const [mean, stdDev] = [graph.keep(node.mean), graph.keep(node.stdDev)];
      await graph.process();
      const wanted = reference.meanStdDev(reference.median3x3(picture, 'replicate'));
      expect(mean.value).toBeCloseTo(wanted.mean, 4);
      expect(stdDev.value).toBeCloseTo(wanted.stdDev, 4);
      expect(graph.explain().stages.map(({ nodes }) => nodes)).toEqual([['median3x3', 'meanStdDev']]);
    }));

  test('a short array keeps the first locations and says that it overflowed', async () => {
    const input = here.context.createUniformImage({ width: 5, height: 4, format: 'U8', value: 7 });
    const { minLocations, minCount } = await here.context.run(vx.minMaxLoc, {
      input,
      minLocations: { capacity: 2 },
    });
    expect([await minLocations.read(), minLocations.overflowed, minCount.value]).toEqual([
      [
        { x: 0, y: 0 },
        { x: 1, y: 0 },
      ],
      true,
      20,
    ]);
  });

  test('the mean of 4200×4200 pixels of 255 is exactly 255', async () => {
    const input = here.context.createUniformImage({ width: 4200, height: 4200, format: 'U8', value: 255 });
    expect(await values(await here.context.run(vx.meanStdDev, { input }))).toEqual({ mean: 255, stdDev: 0 });
  });

  test('the box filter of every constant is that constant', async () => {
    const input = here.context.createImage({ width: 3, height: 3, format: 'U8' });
    for (let value = 0; value < 256; value++) {
      input.fill(value);
      expect(await list((await here.context.run(vx.box3x3, { input })).output)).toEqual(
        new Array(9).fill(value),
      );
    }
  });

  test('the largest convolution does not overflow', async () => {
    const picture = { width: 17, height: 16, format: 'U8', pixels: new Array(272).fill(255) };
    for (const value of [32767, -32768]) {
      const contents = { columns: 15, rows: 15, coefficients: new Array(225).fill(value), scale: 2 ** 17 };
      const convolution = here.context.createConvolution(contents);
      const { output } = await here.context.run(vx.convolve, {
        input: toImage(here.context, picture),
        convolution,
        output: { format: 'S16' },
      });
      await expectPixels(output, reference.convolve(picture, contents, 'replicate', 'S16'));
    }
  });

  test('magnitude rounds exactly beside every half', async () => {
    // k² + j² lies nearest to (k + ½)² where j is about √k.
    const ks = Array.from({ length: 32768 }, (_, k) => k);
    const picture = (pixels) => ({ width: 32768, height: 2, format: 'S16', pixels });
    const [x, y] = [
      picture([...ks, ...ks]),
      picture([0, 1].flatMap((more) => ks.map((k) => Math.floor(Math.sqrt(k)) + more))),
    ];
    const { output } = await here.context.run(vx.magnitude, {
      gradientX: toImage(here.context, x),
      gradientY: toImage(here.context, y),
    });
    await expectPixels(output, reference.magnitude(x, y));
  });
});
