// Conformance cases for image pyramids.
import * as reference from '../reference/pyramids.js';
import {
  BORDERS,
  difference,
  featureSet,
  kernelCases,
  type Picture,
  type Sample,
  SIZES,
  vx,
} from './tools.js';

const LAPLACIAN = { size: SIZES, format: ['U8', 'S16'], levels: [2, 1, 4] } as const;

/** Small enough that no detail saturates, so that the picture can be put together again exactly. */
const BOUNDS = { U8: [0, 255], S16: [-16_000, 16_000] } as const;

export const pyramids = featureSet('Vision', [
  kernelCases(vx.halfScaleGaussian, {
    vary: {
      size: [...SIZES, { width: 130, height: 6 }],
      kernelSize: [5, 3, 1],
      border: [{ constant: 1 }, 'mirror', 'undefined', 'replicate'],
    },
    parameters: ({ size, kernelSize }, random) => ({ input: random.image(size, 'U1'), kernelSize }),
    reference: ({ input }, { kernelSize, border }) => ({
      output: reference.halfScaleGaussian(input, kernelSize, border),
    }),
    softwareCases: 1,
  }),
  kernelCases(vx.halfScaleGaussian, {
    vary: {
      size: [...SIZES, { width: 64, height: 6 }],
      kernelSize: [5, 3, 1],
      border: BORDERS,
      format: ['U8', 'S16'],
    },
    parameters: ({ size, kernelSize, format }, random) => ({ input: random.image(size, format), kernelSize }),
    reference: ({ input }, { kernelSize, border }) => ({
      output: reference.halfScaleGaussian(input, kernelSize, border),
    }),
  }),
  kernelCases(vx.gaussianPyramid, {
    vary: { size: SIZES, scale: [0.5, vx.PYRAMID_SCALES.orb], border: BORDERS },
    where: ({ size, scale }) => size.width < 100 || scale === 0.5,
    parameters: ({ size, scale }, random) => ({ input: random.image(size), output: { levels: 3, scale } }),
    check({ output: { value: levels } }: { output: Sample<Picture[]> }, { input }, { scale, border }) {
      const wanted = levels.map((level, at) =>
        at === 0 ? input : reference.nextLevel(levels[at - 1], level, scale, border),
      );
      return levels.map((level, at) => difference(level, wanted[at])).find(Boolean);
    },
    softwareCases: 1,
  }),
  kernelCases(vx.laplacianPyramid, {
    vary: LAPLACIAN,
    parameters: ({ size, format, levels }, random) => ({
      input: random.image(size, format),
      laplacian: { levels },
    }),
    reference: ({ input }, { levels }) => reference.laplacianPyramid(input, levels),
    softwareCases: 1,
  }),
  kernelCases(vx.laplacianReconstruct, {
    vary: LAPLACIAN,
    parameters({ size, format, levels }, random) {
      const { laplacian, output } = reference.laplacianPyramid(
        random.image(size, format, BOUNDS[format]),
        levels,
      );
      return {
        laplacian: { kind: 'pyramid', ...size, format: 'S16', levels, scale: 0.5, value: laplacian },
        input: output,
      };
    },
    // Only the original comes apart into the same pieces.
    check({ output }: { output: Picture }, { laplacian, input }, { levels }) {
      const again = reference.laplacianPyramid(output, levels);
      return difference([again.output, ...again.laplacian], [input, ...laplacian.value]);
    },
    softwareCases: 1,
  }),
]);
