// What the warps share: the pixel at a computed position, and the positions that a matrix gives.
import { type Expression, nearestWithin, sum } from '../../compiler/expression.js';
import {
  type Grid,
  interpolate,
  POSITION_BITS,
  toPosition,
  type WarpInterpolation,
} from '../../compiler/interpolate.js';
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { type Rectangle, wholeOf } from '../../shape/rectangle.js';
import { bounds, whereValid } from '../statistics/valid.js';
import { interpolated, resampled } from './resampled.js';

export const interpolationOption = param
  .choice('bilinear', 'nearest', 'cubic')
  .default('bilinear')
  .describe(
    "How values between pixels are found. 'nearest' mixes no pixels, as labels need, and 'cubic' is the sharpest and slowest.",
  );

export const sampledInputs = {
  input: resampled,
  interpolation: interpolationOption,
  bounds: bounds.optional(),
};
export const sampledOutputs = { output: resampled.like('input').anySize() };

/** A warp's valid pixels make no rectangle, so OpenVX calls them all valid. */
export const allValid = ({ output }: { output: Image }): { output: Rectangle } => ({
  output: wholeOf(output),
});

interface Sampled {
  readonly input: Sampler<Image<(typeof resampled)['traits']['type']>>;
  /** For OpenVX's warps, in which a constant border also stands for what is outside the valid region. */
  readonly bounds: Sampler | undefined;
  readonly interpolation: WarpInterpolation;
}

type Locate = (grid: Grid) => Expression[];

/** The input at the positions that `locate` gives. */
export function sampled({ input, bounds, interpolation }: Sampled, locate: Locate): { output: Expression[] } {
  const [x, y] = locate(input.channel(0).grid(0));
  const isConstant = typeof input.grid('replicate').edge === 'number';
  const gridOf = (channel: Sampler): Grid => ({
    ...channel.grid(0),
    whereValid: bounds && isConstant ? (...rest) => whereValid(bounds, ...rest) : undefined,
  });
  return {
    output: interpolated(input, interpolation, (channel) =>
      interpolate(gridOf(channel), x, y, interpolation),
    ),
  };
}

export const positionsOf =
  (x: Expression, y: Expression): Locate =>
  ({ width, height, edge }) => [toPosition(x, width, edge), toPosition(y, height, edge)];

/** The bits beyond those of a position with which the terms of an affine coordinate are added. */
export const SPARE_BITS = 2;
/** The first of those terms is bounded by 2 to this power, and each later one by twice the one before. */
export const TERM_BITS = 28;

/** The three terms of one coordinate in the input. */
const termsOf = (matrix: Sampler, coordinate: number, x: Expression, y: Expression): Expression[] => [
  matrix.uniform(coordinate, 0).mul(x),
  matrix.uniform(coordinate, 1).mul(y),
  matrix.uniform(coordinate, 2),
];

const inputs = {
  ...sampledInputs,
  /** In OpenVX's layout, from the output to the input. */
  matrix: param.matrix('F32'),
  /** Whether a coordinate goes straight to the nearest pixel, as in OpenCV, and not first to the nearest position. */
  roundsOnce: param.boolean().default(false),
};

export const sampleAffine = defineKernel({
  name: 'sampleAffine',
  inputs,
  outputs: sampledOutputs,
  pixel({ matrix, roundsOnce, ...rest }, { x, y }) {
    // Adding in integers gives every target the same sum. Each term has its own bound, so that huge ones cannot cancel.
    const positions = [0, 1].map((coordinate) => {
      const [across, down, offset] = termsOf(matrix, coordinate, x, y).map((value, index) => {
        const bound = 2 ** (TERM_BITS + index);
        return nearestWithin(value.mul(2 ** (POSITION_BITS + SPARE_BITS)), { least: -bound, most: bound });
      });
      return across.add(sum([down, offset, roundsOnce ? 0 : 2 ** (SPARE_BITS - 1)])).shr(SPARE_BITS);
    });
    return sampled(rest, () => positions);
  },
});

export const samplePerspective = defineKernel({
  name: 'samplePerspective',
  inputs,
  outputs: sampledOutputs,
  pixel({ matrix, roundsOnce, ...rest }, { x, y }) {
    const [u, v, z] = [0, 1, 2].map((coordinate) => sum(termsOf(matrix, coordinate, x, y)));
    const [column, row] = [u, v].map((value) => (roundsOnce ? value.div(z).round() : value.div(z)));
    return sampled(rest, positionsOf(column, row));
  },
});
