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
      const picture = new Random('valid').image({ width: 37, height: 9 }, 'U8', [3, 40]);
      const input = toObject(context, picture);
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
          { ...picture, ...region },
          'U8',
          (x, y) => picture.pixels[(region.y + y) * 37 + region.x + x],
        );
        const { maxValue, minCount, minLocations } = reference.minMaxLoc(part);
        const places = (minLocations as { x: number; y: number }[]).map(({ x, y }) => ({
          x: x + region.x,
          y: y + region.y,
        }));
        const wanted = [maxValue, minCount, places, ...Object.values(reference.meanStdDev(part))];
        for (const [index, object] of kept.entries())
          await expectSame(`result ${index}`, object, wanted[index], 5e-5);
        await expectSame('the count in the whole', wholeCount, reference.minMaxLoc(picture).minCount);
        await expectSame('the mean of the whole', wholeMean, reference.meanStdDev(picture).mean, 5e-5);
      }
    },
  ),
]);
