// Conformance cases for the statistics of an image.
import { histogram, integralImage } from '../reference/histograms.js';
import { generate } from '../reference/picture.js';
import * as reference from '../reference/statistics.js';
import { expectSame, featureSet, kernelCases, Random, rule, SIZES, toObject, vx } from './tools.js';

export const statistics = featureSet('Vision', [
  kernelCases(vx.minMaxLoc, {
    vary: { size: SIZES, format: ['U8', 'S16'], values: ['narrow', 'all'] },
    parameters: ({ size, format, values }, random) => ({
      input: random.image(
        size,
        format,
        values === 'all' ? undefined : [random.integer(1, 99), random.integer(100, 169)],
      ),
    }),
    reference: ({ input }) => reference.minMaxLoc(input),
    softwareCases: 2,
  }),
  kernelCases(vx.meanStdDev, {
    vary: { size: SIZES, format: ['U8', 'U1'] },
    parameters: ({ size, format }, random) => ({ input: random.image(size, format) }),
    reference: ({ input }) => reference.meanStdDev(input),
    tolerance: 5e-5,
    softwareCases: 2,
  }),
  rule(
    'minMaxLoc and meanStdDev follow the valid region from run to run, if they are asked to',
    async (context) => {
      const image = new Random('valid').image({ width: 37, height: 9 }, 'U8', [3, 40]);
      const input = toObject(context, image);
      const graph = context.createGraph();
      const extremes = vx.minMaxLoc(graph, { input, region: 'valid' });
      const moments = vx.meanStdDev(graph, { input, region: 'valid' });
      const wholeCount = graph.keep(vx.minMaxLoc(graph, { input }).minCount);
      const wholeMean = graph.keep(vx.meanStdDev(graph, { input }).mean);
      const kept = [
        extremes.maxValue,
        extremes.minCount,
        extremes.minLocations,
        moments.mean,
        moments.stdDev,
      ].map((each) => graph.keep(each));
      for (const region of [
        { x: 0, y: 0, width: 37, height: 9 },
        { x: 18, y: 2, width: 5, height: 4 },
      ]) {
        input.validRegion = region;
        await graph.process();
        const part = generate(
          { ...image, ...region },
          'U8',
          (x, y) => image.pixels[(region.y + y) * 37 + region.x + x],
        );
        const { maxValue, minCount, minLocations } = reference.minMaxLoc(part);
        const locations = (minLocations as { x: number; y: number }[]).map(({ x, y }) => ({
          x: x + region.x,
          y: y + region.y,
        }));
        const wanted = [maxValue, minCount, locations, ...Object.values(reference.meanStdDev(part))];
        for (const [index, object] of kept.entries())
          await expectSame(`result ${index}`, object, wanted[index], 5e-5);
        await expectSame('the count in the whole', wholeCount, reference.minMaxLoc(image).minCount);
        await expectSame('the mean of the whole', wholeMean, reference.meanStdDev(image).mean, 5e-5);
      }
    },
  ),
  rule('sums, counts and extremes of an image that spans several workgroups each way', async (context) => {
    const image = new Random('workgroups').image({ width: 261, height: 67 }, 'U8');
    const input = toObject(context, image) as vx.Image<'U8'>;
    const integral = await context.run(vx.integralImage, { input });
    await expectSame('integralImage', integral.output, integralImage(image));
    const counts = await context.run(vx.histogram, { input });
    await expectSame('histogram', counts.output, histogram(image, 256, 0, 256));
    const found: Record<string, unknown> = { ...reference.minMaxLoc(image), ...reference.meanStdDev(image) };
    const extremes = await context.run(vx.minMaxLoc, { input });
    for (const name of ['minValue', 'maxCount', 'minLocations', 'maxLocations'] as const)
      await expectSame(name, extremes[name], found[name]);
    const { stdDev } = await context.run(vx.meanStdDev, { input });
    await expectSame('stdDev', stdDev, found.stdDev, 5e-5);
  }),
]);
