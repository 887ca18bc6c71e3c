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
  .describe("From the output to the input, in OpenVX's layout. warp takes the usual one.");
const interpolation = param
  .choice('bilinear', 'nearest')
  .default('bilinear')
  .describe('How it reads between pixels.');
const inputs = { input, matrix, interpolation };
const outputs = {
  output: sampledOutputs.output.describe("It has the input's size, unless you give it another."),
};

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
  inputs,
  outputs,
  validRegion,
  validate: ({ matrix }) => checkShape(matrix, 3, 'u, v and z'),
  compose: (given, add, tools) => add(samplePerspective, { bounds: boundsFor(given.input, tools), ...given }),
});

export const remap = defineKernel({
  name: 'remap',
  summary: 'Each pixel from the position in the input that a table gives.',
  inputs: {
    input,
    table: param.remap().describe('The x and y in the input of each output pixel.'),
    interpolation,
  },
  outputs: { output: sampledOutputs.output.describe("It has the table's size.") },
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
