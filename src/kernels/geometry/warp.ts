// `warp`: an affine or perspective transform from the input to the output.

import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import type { WarpInterpolation } from '../../compiler/interpolate.js';
import type { DataObject } from '../../data/data-object.js';
import type { Image } from '../../data/image.js';
import type { Matrix, PlainMatrix } from '../../data/matrix.js';
import { defineKernel } from '../../nodes/define.js';
import type { AddStep } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import type { Border } from '../../shape/border.js';
import { coefficientsOf, numbersOf } from './coefficients.js';
import { colourBytes, warpColours } from './colour-warp/step.js';
import { edgeOf, resampled } from './resampled.js';
import {
  allValid,
  interpolationOption,
  sampleAffine,
  sampledOutputs,
  samplePerspective,
} from './sampling.js';
import { inverseOf, type Transform, toTransform } from './transforms.js';

/** The values of a transform from the output to the input, in the layout that the steps read. */
export const transposed = (rows: Transform): number[] =>
  range(3).flatMap((column) => rows.map((row) => row[column]));

function inverseValues([transform]: readonly DataObject[]): number[] {
  const what = "'transform'";
  const precision = transform.plane.type === 'F32' ? 2 ** -23 : undefined;
  return transposed(inverseOf(toTransform(numbersOf(transform), what), what, precision));
}

interface Warp {
  readonly input: Image;
  readonly interpolation: WarpInterpolation;
  readonly output: Image;
}

/** Adds the step that reads the input where `matrix`, which has 2 or 3 `columns`, says. */
export function addWarp(
  add: AddStep,
  given: Warp,
  matrix: Matrix | PlainMatrix,
  columns: number,
  nodeBorder: Border,
): void {
  const { input, interpolation, output } = given;
  const roundsOnce = interpolation === 'nearest';
  if (!roundsOnce && colourBytes.rules.types.includes(input.format)) {
    const { edge, border } = edgeOf(nodeBorder, input.format);
    add(warpColours, { input, interpolation, output, matrix, edge }, { border });
  } else
    add(columns === 2 ? sampleAffine : samplePerspective, {
      input,
      interpolation,
      output,
      matrix,
      roundsOnce,
    });
}

export const warp = defineKernel({
  name: 'warp',
  summary: 'The image moved by an affine or perspective transform, which goes from the input to the output.',
  notes:
    'A transform takes (x, y, 1) of the input to the output, as in OpenCV, and whole numbers are the ' +
    'centres of pixels. It may be a matrix object, which can change between runs, or the `transform` of ' +
    'a `homography`. `perspectiveTransform`, `affineTransform` and `rotationTransform` make one. A ' +
    'singular transform is refused.\n\n' +
    'With an undefined border, what lies outside is 0. RGBA is weighted by alpha. Coordinates are ' +
    "rounded to 1/256 of a pixel, and OpenCV 4.6's to 1/32, so on the sharpest edges the two differ by " +
    'a few levels. It does not filter as it shrinks: `resize` first to go below half the size.',
  oracle: "OpenCV's `warpAffine` and `warpPerspective`",
  inputs: {
    input: resampled.describe('The image to warp.'),
    transform: param
      .matrix('F64', 'F32', 'S32')
      .describe(
        'The transform, as 2 rows of 3 (affine) or 3 rows of 3 (perspective), which multiply the column (x, y, 1) of the input.',
      ),
    interpolation: interpolationOption,
  },
  outputs: {
    output: sampledOutputs.output.describe(
      "The warped image. It has the input's size, unless you give it another.",
    ),
  },
  validRegion: allValid,
  validate({ transform: { rows, columns } }) {
    if (columns === 3 && (rows === 2 || rows === 3)) return;
    const hint = rows === 3 && columns === 2 ? " A matrix in OpenVX's layout is for warpAffine." : '';
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      `'transform' has ${rows} rows of ${columns}, but needs 2 or 3 rows of 3, as in [[1, 0, dx], [0, 1, dy]].${hint}`,
    );
  },
  compose(given, add, { border }) {
    const shape = { type: 'F32', columns: given.transform.rows, rows: 3 } as const;
    addWarp(
      add,
      given,
      coefficientsOf(add, [given.transform], { shape, compute: inverseValues }),
      shape.columns,
      border,
    );
  },
});
