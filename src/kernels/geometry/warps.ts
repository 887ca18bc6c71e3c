import { VxError } from '../../base/error.js';
import { type Expression, nearestWithin, sum } from '../../compiler/expression.js';
import {
  type Grid,
  type Interpolation,
  interpolate,
  POSITION_BITS,
  toPosition,
} from '../../compiler/interpolate.js';
import type { Image } from '../../data/image.js';
import type { Matrix } from '../../data/matrix.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { type Rectangle, wholeOf } from '../../shape/rectangle.js';
import { bounds, whereValid } from '../statistics/valid.js';
import { channelsOf, resampled } from './resampled.js';

const interpolation = param.choice('bilinear', 'nearest').default('bilinear');
const inputs = { input: resampled, matrix: param.matrix('F32'), interpolation };
const remapInputs = { input: resampled, table: param.remap(), interpolation };
const outputs = { output: resampled.like('input').anySize() };

// A warp's valid pixels make no rectangle, so OpenVX calls them all valid.
const validRegion = ({ output }: { output: Image }): { output: Rectangle } => ({ output: wholeOf(output) });

interface Warped {
  readonly input: Sampler<Image>;
  readonly bounds: Sampler;
  readonly interpolation: Interpolation;
}

/** The input at the positions that `place` gives. A constant border also stands for what is outside its valid region. */
function warp(
  { input, bounds, interpolation }: Warped,
  place: (grid: Grid) => Expression[],
): { output: Expression[] } {
  const grids = channelsOf(input).map((channel) => channel.grid(0));
  const [x, y] = place(grids[0]);
  const isConstant = typeof input.grid('replicate').edge === 'number';
  const guarded = (grid: Grid): Grid => ({ ...grid, whereValid: (...rest) => whereValid(bounds, ...rest) });
  return { output: interpolate(isConstant ? grids.map(guarded) : grids, x, y, interpolation) };
}

const positionsOf =
  (x: Expression, y: Expression) =>
  ({ width, height, edge }: Grid): Expression[] => [toPosition(x, width, edge), toPosition(y, height, edge)];

/** The bits beyond those of a position with which the terms of an affine coordinate are added. */
const SPARE_BITS = 2;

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

/** The three terms of one coordinate in the input. */
const termsOf = (matrix: Sampler, coordinate: number, x: Expression, y: Expression): Expression[] => [
  matrix.uniform(coordinate, 0).mul(x),
  matrix.uniform(coordinate, 1).mul(y),
  matrix.uniform(coordinate, 2),
];

const sampleAffine = defineKernel({
  name: 'sampleAffine',
  inputs: { ...inputs, bounds },
  outputs,
  pixel({ matrix, ...rest }, { x, y }) {
    // Adding in integers gives every target the same sum. Each term has its own bound, so that huge ones cannot cancel.
    const positions = [0, 1].map((coordinate) => {
      const [across, down, offset] = termsOf(matrix, coordinate, x, y).map((value, index) => {
        const bound = 2 ** (28 + index);
        return nearestWithin(value.mul(2 ** (POSITION_BITS + SPARE_BITS)), { least: -bound, most: bound });
      });
      return across.add(sum([down, offset, 2 ** (SPARE_BITS - 1)])).shr(SPARE_BITS);
    });
    return warp(rest, () => positions);
  },
});

const samplePerspective = defineKernel({
  name: 'samplePerspective',
  inputs: { ...inputs, bounds },
  outputs,
  pixel({ matrix, ...rest }, { x, y }) {
    const [u, v, z] = [0, 1, 2].map((coordinate) => sum(termsOf(matrix, coordinate, x, y)));
    return warp(rest, positionsOf(u.div(z), v.div(z)));
  },
});

const sampleTable = defineKernel({
  name: 'sampleTable',
  inputs: { ...remapInputs, bounds },
  outputs,
  pixel: ({ table, ...rest }) => warp(rest, positionsOf(table.channel(0), table.channel(1))),
});

export const warpAffine = defineKernel({
  name: 'warpAffine',
  summary:
    'Each pixel (x, y) from (a·x + b·y + c, d·x + e·y + f) in the input, for the matrix [[a, d], [b, e], [c, f]].',
  inputs,
  outputs,
  validRegion,
  validate: ({ matrix }) => checkShape(matrix, 2, "the input's x and y"),
  compose: (given, add, { validBounds }) => add(sampleAffine, { ...given, bounds: validBounds(given.input) }),
});

export const warpPerspective = defineKernel({
  name: 'warpPerspective',
  summary:
    'Each pixel (x, y) from (u / z, v / z) in the input, where (u, v, z) is the row (x, y, 1) times the matrix.',
  inputs,
  outputs,
  validRegion,
  validate: ({ matrix }) => checkShape(matrix, 3, 'u, v and z'),
  compose: (given, add, { validBounds }) =>
    add(samplePerspective, { ...given, bounds: validBounds(given.input) }),
});

export const remap = defineKernel({
  name: 'remap',
  summary: 'Each pixel from the place in the input that a table gives.',
  inputs: remapInputs,
  outputs,
  validRegion,
  validate({ input, table: { sourceWidth, sourceHeight, width, height } }) {
    if (input.width === sourceWidth && input.height === sourceHeight) return { output: { width, height } };
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      `'input' is ${input.summary}, but 'table' is for a source of ${sourceWidth}×${sourceHeight}.`,
    );
  },
  compose: (given, add, { validBounds }) => add(sampleTable, { ...given, bounds: validBounds(given.input) }),
});
