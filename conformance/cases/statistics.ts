import * as reference from '../reference/statistics.js';
import { featureSet, kernelCases, SIZES, vx } from './tools.js';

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
]);
