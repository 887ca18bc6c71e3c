import { type Expression, nearestWithin, sum } from '../../compiler/expression.js';
import { interpolate, POSITION_BITS } from '../../compiler/interpolate.js';
import type { Sampler } from '../../compiler/sampler.js';
import { VxError } from '../../context/error.js';
import type { Image } from '../../data/image.js';
import type { Matrix } from '../../data/matrix.js';
import { type Rectangle, wholeOf } from '../../data/rectangle.js';
import { defineKernel } from '../define.js';
import { param } from '../parameter.js';
import { eachChannel, resampled } from './resampled.js';

const interpolation = param.choice('bilinear', 'nearest').default('bilinear');
const inputs = { input: resampled, matrix: param.matrix('F32'), interpolation };
const warp = {
  outputs: { output: resampled.like('input').anySize() },
  // Their valid pixels make no rectangle, so OpenVX calls them all valid.
  validRegion: ({ output }: { output: Image }): { output: Rectangle } => ({ output: wholeOf(output) }),
};

/** The bits beyond those of a position with which the terms of an affine coordinate are added. */
const SPARE_BITS = 2;

function checkShape({ columns, rows }: Matrix, wanted: number, terms: string): void {
  if (columns === wanted && rows === 3) return;
  throw new VxError(
    'VX_ERROR_INVALID_DIMENSION',
    `'matrix' has ${rows} rows of ${columns}, but needs 3 rows of ${wanted}: what the output's x adds to ${terms}, what its y adds, and the constants.`,
  );
}

/** The three terms of one coordinate in the input. */
const termsOf = (matrix: Sampler, coordinate: number, x: Expression, y: Expression): Expression[] => [
  matrix.fresh(coordinate, 0).mul(x),
  matrix.fresh(coordinate, 1).mul(y),
  matrix.fresh(coordinate, 2),
];

export const warpAffine = defineKernel({
  name: 'warpAffine',
  summary:
    'Each pixel (x, y) from (a·x + b·y + c, d·x + e·y + f) in the input, for the matrix [[a, d], [b, e], [c, f]].',
  inputs,
  ...warp,
  validate: ({ matrix }) => checkShape(matrix, 2, "the input's x and y"),
  pixel({ input, matrix, interpolation }, { x, y }) {
    // Adding in integers gives every target the same sum. Each term has its own bound, so that huge ones cannot cancel.
    const [column, row] = [0, 1].map((coordinate) => {
      const [across, down, offset] = termsOf(matrix, coordinate, x, y).map((value, index) => {
        const bound = 2 ** (28 + index);
        return nearestWithin(value.mul(2 ** (POSITION_BITS + SPARE_BITS)), { least: -bound, most: bound });
      });
      return across.add(sum([down, offset, 2 ** (SPARE_BITS - 1)])).shr(SPARE_BITS);
    });
    return {
      output: eachChannel(input, (channel) => interpolate(channel.grid(0), column, row, interpolation)),
    };
  },
});

export const warpPerspective = defineKernel({
  name: 'warpPerspective',
  summary:
    'Each pixel (x, y) from (u / z, v / z) in the input, where (u, v, z) is the row (x, y, 1) times the matrix.',
  inputs,
  ...warp,
  validate: ({ matrix }) => checkShape(matrix, 3, 'u, v and z'),
  pixel({ input, matrix, interpolation }, { x, y }) {
    const [u, v, z] = [0, 1, 2].map((coordinate) => sum(termsOf(matrix, coordinate, x, y)));
    return { output: eachChannel(input, (channel) => channel.sample(u.div(z), v.div(z), interpolation)) };
  },
});

export const remap = defineKernel({
  name: 'remap',
  summary: 'Each pixel from the place in the input that a table gives.',
  inputs: { input: resampled, table: param.remap(), interpolation },
  ...warp,
  validate({ input, table: { sourceWidth, sourceHeight, width, height } }) {
    if (input.width === sourceWidth && input.height === sourceHeight) return { output: { width, height } };
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      `'input' is ${input.summary}, but 'table' is for a source of ${sourceWidth}×${sourceHeight}.`,
    );
  },
  pixel: ({ input, table, interpolation }) => ({
    output: eachChannel(input, (channel) =>
      channel.sample(table.channel(0), table.channel(1), interpolation),
    ),
  }),
});
