import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as reference from '../../conformance/reference/index.js';
import { generate, pixelAt } from '../../conformance/reference/picture.js';
import * as vx from '../../src/index.js';
import {
  borders,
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
  const here = useContext({ target, threads: 3 });
  // A software adapter compiles and runs slowly, and has no threads to vary.
  const forTarget = (onCpu, onGpu) => (target === 'gpu' ? onGpu : onCpu);
  const crop = (picture, { x, y, width, height }) => ({
    ...picture,
    width,
    height,
    pixels: Array.from(
      { length: width * height },
      (_, index) => picture.pixels[(y + Math.floor(index / width)) * picture.width + x + (index % width)],
    ),
  });

  test.each(['mirror', 'replicate', { constant: 77 }].slice(0, forTarget(3, 1)))(
    'a convolution may be larger than the intermediate that it reads (border: %j)',
    async (border) => {
      const contents = {
        columns: 15,
        rows: 15,
        coefficients: noise({ width: 15, height: 15 }, 'S16').pixels,
        scale: 2 ** 14,
      };
      const convolution = here.context.createConvolution(contents);
      for (const [width, height] of [
        [1, 1],
        [2, 3],
        [7, 2],
        [8, 8],
        [17, 15],
      ].slice(...forTarget([0], [1, 2]))) {
        const picture = noise({ width, height });
        const graph = here.context.createGraph();
        const input = vx.not(graph, { input: toImage(here.context, picture) }).output;
        const result = graph.keep(
          vx.convolve(graph, { input, convolution, output: { format: 'S16' } }, { border }).output,
        );
        await graph.process();
        await expectPixels(result, reference.convolve(reference.not(picture), contents, border, 'S16'));
      }
    },
  );

  test.each([
    [700, 500],
    [65_535, 3],
    [1, 65_535],
  ])('branches with mixed borders rejoin across the strips of %i×%i', async (width, height) => {
    const picture = noise({ width, height });
    const blurred = reference.gaussian3x3(picture, 'mirror');
    const wanted = reference.absDiff(
      reference.erode3x3(reference.box3x3(blurred, { constant: 9 }), 'replicate'),
      blurred,
    );
    for (const [threads, fuse] of [
      [1, true],
      [3, true],
      [3, false],
    ].slice(0, forTarget(3, 1))) {
      using context = await vx.createContext({ target, threads });
      const graph = context.createGraph({ fuse });
      const b = vx.gaussian3x3(graph, { input: toImage(context, picture) }, { border: 'mirror' }).output;
      const input = vx.box3x3(graph, { input: b }, { border: { constant: 9 } }).output;
      const result = graph.keep(vx.absDiff(graph, { a: vx.erode3x3(graph, { input }).output, b }).output);
      await graph.verify();
      // Workers start during the first runs, and only then take strips.
      for (let run = 0; run < forTarget(4, 1); run++) {
        result.fill(0);
        await graph.process();
        await expectPixels(result, wanted);
      }
    }
  });

  test('a filter on a region of an intermediate has its border at the edge of the region', () =>
    property(
      forTarget(40, 3),
      fc.tuple(sizes, fc.nat(3), fc.nat(3), fc.nat(2), borders, fc.boolean()),
      async ([size, x, y, spare, border, kept]) => {
        const whole = { width: size.width + x + spare, height: size.height + y + spare };
        const [picture, part] = [noise(whole), { x, y, ...size }];
        using graph = here.context.createGraph();
        const middle = graph.createVirtualImage({ ...whole, format: 'U8' });
        vx.gaussian3x3(graph, { input: toImage(here.context, picture), output: middle });
        if (kept) graph.keep(middle);
        const result = graph.keep(vx.box3x3(graph, { input: middle.region(part) }, { border }).output);
        await graph.process();
        await expectPixels(
          result,
          reference.box3x3(crop(reference.gaussian3x3(picture, 'replicate'), part), border),
        );
      },
    ));

  test.each([
    ['RGB', 1, 1],
    ['YUV4', 1, 1],
    ['NV12', 2, 2],
    ['NV21', 2, 2],
    ['IYUV', 2, 2],
    ['UYVY', 2, 1],
    ['YUYV', 2, 1],
  ])('%s passes between filters, as a virtual image and as a region', (format, stepX, stepY) =>
    property(
      forTarget(10, 1),
      fc.tuple(
        fc.oneof({ arbitrary: sizes, weight: 9 }, fc.constant({ width: 201, height: 150 })),
        borders,
        fc.boolean(),
      ),
      async ([size, border, inRegion]) => {
        const { context } = here;
        const full = { width: size.width * stepX, height: size.height * stepY };
        const pictures = [full, size, size].map((own, seed) => noise(own, 'U8', seed));
        using graph = context.createGraph();
        const parent = context.createImage({ width: full.width + 6, height: full.height + 4, format });
        parent.fill(0xaa);
        const output = inRegion
          ? parent.region({ x: 2, y: 2, ...full })
          : graph.createVirtualImage({ format });
        const [plane0, plane1, plane2] = pictures.map(
          (picture) => vx.dilate3x3(graph, { input: toImage(context, picture) }, { border }).output,
        );
        vx.channelCombine(graph, { plane0, plane1, plane2, output });
        const results = [0, 1, 2].map((channel) =>
          graph.keep(
            vx.box3x3(
              graph,
              { input: vx.channelExtract(graph, { input: output, channel }).output },
              { border },
            ).output,
          ),
        );
        await graph.process();
        for (const [index, result] of results.entries())
          await expectPixels(result, reference.box3x3(reference.dilate3x3(pictures[index], border), border));
        if (inRegion) output.fill(0xaa);
        expect(new Set(await list(parent))).toEqual(new Set([0xaa]));
      },
    ),
  );

  test('meanStdDev rides on a filter', () =>
    property(
      forTarget(20, 3),
      fc.tuple(
        fc.oneof(sizes, fc.constant({ width: 401, height: 300 })),
        fc.constantFrom('U8', 'U1'),
        fc.nat(99),
      ),
      async ([size, format, seed]) => {
        const picture = noise(size, format, seed);
        const graph = here.context.createGraph();
        const node = vx.meanStdDev(graph, {
          input: vx.median3x3(graph, { input: toImage(here.context, picture) }, { border: 'replicate' })
            .output,
        });
        const [mean, stdDev] = [graph.keep(node.mean), graph.keep(node.stdDev)];
        await graph.process();
        const wanted = reference.meanStdDev(reference.median3x3(picture, 'replicate'));
        expect(mean.value).toBeCloseTo(wanted.mean, 4);
        expect(stdDev.value).toBeCloseTo(wanted.stdDev, 4);
        expect(graph.explain().stages.map(({ nodes }) => nodes)).toEqual([['median3x3', 'meanStdDev']]);
      },
    ));
});

test.each([
  [32, 16, 1],
  [640, 480, 3],
])('a later pass may run further ahead than the first, at %i×%i', async (width, height, threads) => {
  // The copy of `b` is the first pass, and only the last reads it.
  const difference = vx.defineKernel({
    name: 'difference',
    inputs: { a: vx.param.image(), b: vx.param.image() },
    outputs: { output: vx.param.image('S16') },
    pixel: ({ a, b }) => ({ output: a.at(0, -1).sub(b.at(5, 0)) }),
  });
  using context = await vx.createContext({ target: 'cpu', threads });
  const picture = noise({ width, height });
  const graph = context.createGraph();
  const b = toImage(context, picture);
  const a = graph.keep(vx.not(graph, { input: b }).output);
  const output = graph.keep(difference(graph, { a, b }, { border: 'replicate' }).output);
  await graph.process();
  const at = (x, y) => pixelAt(picture, x, y, 'replicate');
  await expectPixels(a, reference.not(picture));
  await expectPixels(
    output,
    generate(picture, 'S16', (x, y) => 255 - at(x, y - 1) - at(x + 5, y)),
  );
});
