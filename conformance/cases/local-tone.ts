// Conformance cases for the kernels that adjust tone locally.
import * as reference from '../reference/local-tone.js';
import { BORDERS, featureSet, kernelCases, SIZES, vx } from './tools.js';

const sides = ([width, height]: readonly number[]): { width: number; height: number } => ({ width, height });

export const localTone = featureSet('Everyday', [
  kernelCases(vx.medianBlur, {
    vary: {
      format: ['U8', 'F32', 'RGB', 'S16', 'U16', 'RGBX', 'RGBA', 'RGB16', 'RGBA16', 'RGBF32'],
      window: [
        [9, 7],
        [5, 5],
        [3, 1],
      ],
      size: [{ width: 22, height: 35 }, ...SIZES.slice(0, 4)],
      border: BORDERS,
    },
    parameters: ({ format, window, size }, random) => ({
      input: random.image(size, format),
      size: sides(window),
    }),
    reference: ({ input, size }, { border }) => ({ output: reference.medianBlur(input, size, border) }),
    softwareCases: 4,
  }),
  kernelCases(vx.clahe, {
    vary: {
      size: [{ width: 203, height: 125 }, { width: 64, height: 30 }, ...SIZES],
      format: ['U8', 'U16'],
      tiles: [
        [2, 3],
        [1, 1],
        [4, 2],
      ],
    },
    parameters: ({ size, format, tiles }, random) => ({
      input: random.image(size, format, [40, 90]),
      tiles: sides(tiles),
      clipLimit: { kind: 'scalar', type: 'F32', value: random.integer(0, 8) * (format === 'U8' ? 2.5 : 300) },
    }),
    reference: ({ input, tiles, clipLimit }) => ({ output: reference.clahe(input, tiles, clipLimit.value) }),
    tolerance: 1,
    softwareCases: 2,
  }),
]);
