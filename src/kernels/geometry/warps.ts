// OpenVX's warps, whose matrices and tables lead from the output to the input.

import { VxError } from '../../base/error.js';
import type { Image } from '../../data/image.js';
import type { Matrix } from '../../data/matrix.js';
import { defineKernel } from '../../nodes/define.js';
import type { ComposeTools } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import { resampled } from './resampled.js';
import {
  positionsOf,
  sampleAffine,
  sampled,
  sampledInputs,
  sampledOutputs,
  samplePerspective,
  allValid as validRegion,
} from './sampling.js';

const input = resampled.describe('The image to warp.');
const matrix = param
  .matrix('F32')
  .describe(
    "The transform from the output to the input, in OpenVX's layout: a row for the output's x, a row for its y, and a row of constants.",
  );
const interpolation = param
  .choice('bilinear', 'nearest')
  .default('bilinear')
  .describe("How values between pixels are found. 'nearest' mixes no pixels, as labels need.");
const inputs = { input, matrix, interpolation };
const outputs = {
  output: sampledOutputs.output.describe(
    "The warped image. It has the input's size, unless you give it another.",
  ),
};

const SAMPLING_NOTES =
  'Coordinates are rounded to 1/256 of a pixel, and a bilinear result to the nearest integer. RGBA is ' +
  'weighted by alpha. With an undefined border, what lies outside is 0. A coordinate that is infinite ' +
  "or NaN counts as outside, and with a constant border so does a pixel outside the input's valid " +
  'region. All of the output counts as valid.';
const MATRIX_NOTES = `The matrix is the transpose of what OpenCV takes with \`WARP_INVERSE_MAP\`; \`warp\` takes the usual one. ${SAMPLING_NOTES}`;

function checkShape({ columns, rows }: Matrix, wanted: number, terms: string): void {
  if (columns === wanted && rows === 3) return;
  const hint =
    columns === 3 && rows === wanted
      ? " Transpose a matrix of OpenCV's, and invert it if it takes the input to the output."
      : '';
  throw new VxError(
    'VX_ERROR_INVALID_DIMENSION',
    `'matrix' has ${rows} rows of ${columns}, but needs 3 rows of ${wanted}: what the output's x adds to ${terms}, what its y adds, and the constants.${hint}`,
  );
}

/** Only a constant border looks at the valid region. */
const boundsFor = (image: Image, { border, validBounds }: ComposeTools): Matrix<'S32'> | undefined =>
  typeof border === 'object' ? validBounds(image) : undefined;

const sampleTable = defineKernel({
  name: 'sampleTable',
  inputs: { ...sampledInputs, table: param.remap() },
  outputs: sampledOutputs,
  pixel: ({ table, ...rest }) => sampled(rest, positionsOf(table.channel(0), table.channel(1))),
});

export const warpAffine = defineKernel({
  name: 'warpAffine',
  summary:
    'Each pixel (x, y) from (a·x + b·y + c, d·x + e·y + f) in the input, for the matrix [[a, d], [b, e], [c, f]].',
  notes: MATRIX_NOTES,
  inputs,
  outputs,
  validRegion,
  validate: ({ matrix }) => checkShape(matrix, 2, "the input's x and y"),
  compose: (given, add, tools) => add(sampleAffine, { bounds: boundsFor(given.input, tools), ...given }),
});

export const warpPerspective = defineKernel({
  name: 'warpPerspective',
  summary:
    'Each pixel (x, y) from (u / z, v / z) in the input, where (u, v, z) is the row (x, y, 1) times the matrix.',
  notes: MATRIX_NOTES,
  inputs,
  outputs,
  validRegion,
  validate: ({ matrix }) => checkShape(matrix, 3, 'u, v and z'),
  compose: (given, add, tools) => add(samplePerspective, { bounds: boundsFor(given.input, tools), ...given }),
});

export const remap = defineKernel({
  name: 'remap',
  summary: 'Each pixel from the position in the input that a table gives.',
  notes: SAMPLING_NOTES,
  inputs: {
    input,
    table: param
      .remap()
      .describe('The coordinates in the input, in pixels, that each output pixel comes from.'),
    interpolation,
  },
  outputs: { output: sampledOutputs.output.describe("The remapped image, which has the table's size.") },
  validRegion,
  validate({ input, table: { sourceWidth, sourceHeight, width, height } }) {
    if (input.width === sourceWidth && input.height === sourceHeight) return { output: { width, height } };
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      `'input' is ${input.summary}, but 'table' is for a source of ${sourceWidth}×${sourceHeight}.`,
    );
  },
  compose: (given, add, tools) => add(sampleTable, { bounds: boundsFor(given.input, tools), ...given }),
});
