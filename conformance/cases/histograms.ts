// Conformance cases for histograms, equalisation and integral images.
import * as reference from '../reference/histograms.js';
import { featureSet, kernelCases, SIZES, vx } from './tools.js';

const LEVELS = { narrow: [90, 130], all: [0, 255], one: [77, 77] } as const;

export const histograms = featureSet('Vision', [
  kernelCases(vx.histogram, {
    vary: {
      size: SIZES,
      output: [
        { bins: 7, offset: 20, range: 200 },
        { bins: 256, offset: 0, range: 256 },
        { bins: 300, offset: -9, range: 1000 },
        { bins: 1, offset: 255, range: 1 },
      ],
    },
    parameters: ({ size, output }, random) => ({ input: random.image(size), output }),
    reference: ({ input, output: { bins, offset, range } }) => ({
      output: reference.histogram(input, bins, offset, range),
    }),
    softwareCases: 2,
  }),
  kernelCases(vx.equalizeHist, {
    vary: { size: SIZES, levels: ['narrow', 'one', 'all'] },
    parameters: ({ size, levels }, random) => ({ input: random.image(size, 'U8', LEVELS[levels]) }),
    reference: ({ input }) => ({ output: reference.equalizeHist(input) }),
    softwareCases: 2,
  }),
  kernelCases(vx.integralImage, {
    vary: { size: SIZES },
    parameters: ({ size }, random) => ({ input: random.image(size) }),
    reference: ({ input }) => ({ output: reference.integralImage(input) }),
    softwareCases: 2,
  }),
]);
