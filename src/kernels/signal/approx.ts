// Interpolation of a tensor at fractional positions, in one or two dimensions.

import * as z from 'zod';
import wgsl from '../../../shaders/approx.wgsl';
import { range } from '../../base/checks.js';
import type { Routine } from '../../compiler/loops/routine.js';
import type { Value } from '../../compiler/loops/value.js';
import type { Tensor } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { warnOfUnusedBorder } from '../unused-border.js';
import { Complex, gather, loadComplex, storeComplex } from './complex.js';
import { BATCH_NOTE, paragraphs } from './notes.js';
import { FILL_OUTPUT, shapeArguments, sharedSource } from './shader.js';
import {
  batchOf,
  coordinatesOfRow,
  type Dims,
  forEachRun,
  fourDims,
  rowAt,
  shapeError,
  writtenLike,
} from './shapes.js';
import { hasShape, withPrecision } from './steps.js';
import { precisionOf, REAL_OF, realOf } from './types.js';

/** For each sample that counts: how far it lies past the one at or below the position, and its weight, unless that is 1. */
type Stencil = (t: Value) => [step: Value | number, weight?: Value][];

const blend = (share: Value): ReturnType<Stencil> => [
  [0, share.neg().add(1)],
  [1, share],
];

/** Hermite's cubic, whose slopes are `tension` times the difference of the neighbours. */
const hermite =
  (tension: number): Stencil =>
  (t) => {
    const bulge = t.mul(t.sub(1)).mul(tension);
    const [leaving, arriving] = [bulge.mul(t.sub(1)), bulge.mul(t)];
    const share = t.mul(t).mul(t.mul(-2).add(3));
    return [
      [-1, leaving.neg()],
      [0, share.add(arriving).neg().add(1)],
      [1, share.add(leaving)],
      [2, arriving],
    ];
  };

/** (1 − cos πt)/2, as the square of a sine whose series is exact in F64. */
function halfWave(t: Value): Value {
  const angle = t.mul(Math.PI / 2);
  const square = angle.mul(angle);
  const factors = range(10).map((term) => -1 / ((2 * term + 2) * (2 * term + 3)));
  const sine = factors
    .reduceRight((series, factor) => series.mul(square).mul(factor).add(1), t.mul(0).add(1))
    .mul(angle);
  return sine.mul(sine);
}

const STENCILS = {
  linear: blend,
  nearest: (t) => [[t.ge(0.5).as(t.type).and(t.mul(0).add(1)).to('i32x4')]],
  lower: () => [[0]],
  cosine: (t) => blend(halfWave(t)),
  cubic: hermite(1),
  spline: hermite(0.5),
} satisfies Record<string, Stencil>;

const samples = param.tensor('F32', 'F64', 'C32', 'C64');
const positions = param.tensor('F64', 'F32').like('input', REAL_OF);
const options = {
  method: param
    .choice('linear', 'nearest', 'lower', 'cosine', 'cubic', 'spline')
    .default('linear')
    .describe(
      "How the samples around a position are weighted. 'nearest' rounds halves up, 'lower' takes the sample at or below the position, and 'cosine' eases between two samples. 'spline' is Catmull-Rom's, with the end samples repeated, and 'cubic' is the curve with twice its slopes.",
    ),
  offGrid: param
    .option(z.custom<number>((value) => typeof value === 'number', { error: 'a number' }))
    .default(0)
    .describe(
      'The result at a position that is NaN or lies outside 0 to n − 1, for n samples. It may be NaN.',
    ),
};
const outputs = { output: samples.like('input').describe('The interpolated value at each position.') };
const notes = paragraphs(
  'Positions have the real type of the input, and a plain list is converted to it. One set of positions may serve a whole batch.',
  BATCH_NOTE,
);

/** The samples along an axis of `side` for a vector of positions, and which of those are on the grid. */
function locate(f: Routine, position: Value, side: number, stencil: Stencil) {
  const last = f.of('i32x4', f.argument(side - 1));
  const isInside = position.ge(0).and(position.le(last.to(position.type)));
  const whole = position.floor();
  const terms = stencil(position.sub(whole)).map(([step, weight]) => ({
    at: whole.to('i32x4').add(step).clamp(0, last),
    weight,
  }));
  return { isInside, terms };
}

/** A sample whose weight is 0 does not count, even if it is not finite. */
const weighted = (parts: Value[], weight?: Value): Value[] =>
  weight ? parts.map((part) => part.mul(weight).and(weight.ne(0))) : parts;

const interpolate = defineKernel({
  name: 'interpolate',
  inputs: { input: samples, positions0: positions, positions1: positions.optional(), ...options },
  outputs,
  loops({ input, positions0, positions1, method, offGrid, output }, plan) {
    const precision = precisionOf(input.type);
    const { vector, lanes } = precision;
    const { pixelBytes, channels, width, height } = output.plane;
    const grids = positions1 ? [positions0, positions1] : [positions0];
    const vectors = Math.ceil(width / lanes);
    const work = output.length * 16 ** grids.length;
    plan.split(vectors * height, { work, workspace: 32 }, (f, start, end) => {
      forEachRun(f, start, end, vectors, (row, first, limit) => {
        const coordinates = coordinatesOfRow(f, row, output.dims);
        const member = positions1 ? [f.of('i32', 0), ...coordinates.slice(1)] : coordinates;
        const source = f.plane(input.plane).row(rowAt(f, member, input.dims));
        const rows = grids.map(({ plane, dims }) => f.plane(plane).row(rowAt(f, coordinates, dims)));
        f.for(first.mul(lanes), limit.mul(lanes), lanes, (x) => {
          const axes = rows.map((address, axis) =>
            locate(
              f,
              f.load(vector, address.add(x.mul(precision.bytes))),
              input.dims[axis] ?? 1,
              STENCILS[method],
            ),
          );
          const along = (axis: number, offsets: Value): Value[] => {
            if (axis < 0) {
              const addresses = range(lanes).map((lane) => offsets.lane(lane));
              return channels === 1
                ? [gather(f, precision, addresses)]
                : Object.values(loadComplex(f, precision, addresses));
            }
            const step = axis === 0 ? pixelBytes : f.plane(input.plane).stride;
            return axes[axis].terms
              .map(({ at, weight }) => weighted(along(axis - 1, offsets.add(at.mul(step))), weight))
              .reduce((sum, parts) => sum.map((part, index) => part.add(parts[index])));
          };
          const isInside = axes.map((axis) => axis.isInside).reduce((a, b) => a.and(b));
          const [re, im] = along(axes.length - 1, f.of('i32x4', source)).map((part, index) =>
            isInside.select(part, index === 0 ? f.floatArgument(precision.scalar, offGrid) : 0),
          );
          const [target, left] = [f.plane(output.plane).at(x, row), f.argument(width).sub(x)];
          if (!im) return f.storeFirst(target, re, left);
          storeComplex(f, [left.lt(lanes).select(f.workspace, target)], new Complex(re, im));
          f.if(left.lt(lanes), () => f.copy(target, f.workspace, left.mul(pixelBytes)));
        });
      });
    });
  },
  wgsl,
  dispatch: ({ input, positions0, positions1, offGrid, output }) => ({
    calls: FILL_OUTPUT,
    constants: { RANK: positions1 ? 2 : 1 },
    arguments: shapeArguments({ INPUT: input.dims, POSITIONS: positions0.dims, OUTPUT: output.dims }),
    floatArguments: { offGrid },
    source: `${sharedSource(input.type)}
fn position(x: i32, y: i32) -> vec2<f32> { return vec2(positions0_at(x, y), ${positions1 ? 'positions1_at(x, y)' : '0.0'}); }`,
  }),
});

/** The positions give the first `rank` sides. They serve the whole batch, or each member has its own. */
function dimsFor(input: Tensor, positions0: Tensor, rank: number): Dims {
  const batch = batchOf({ input, positions0 }, rank);
  return writtenLike([...fourDims(positions0.dims).slice(0, rank), ...batch], input.dims);
}

const OFF_GRID = "a position outside the input gives the parameter 'offGrid'";

export const approx1 = defineKernel({
  name: 'approx1',
  summary: 'The values between the samples along the first dimension, at positions that count from 0.',
  notes,
  inputs: {
    input: samples.describe('The samples, at the positions 0, 1, 2 and so on.'),
    positions0: positions.describe('The positions along the first dimension, in samples.'),
    ...options,
  },
  outputs,
  validate({ input, positions0 }, node) {
    warnOfUnusedBorder(node, OFF_GRID);
    return { output: { dims: dimsFor(input, positions0, 1) } };
  },
  compose({ positions0, ...rest }, add) {
    add(interpolate, { ...rest, positions0: withPrecision(add, positions0, realOf(rest.input.type)) });
  },
});

export const approx2 = defineKernel({
  name: 'approx2',
  summary:
    'The values between the samples of the first two dimensions, at pairs of positions that count from 0.',
  notes,
  inputs: {
    input: samples.describe('The grid of samples.'),
    positions0: positions.describe(
      'The coordinate of each position along the first dimension (x in an image), in samples.',
    ),
    positions1: positions.describe(
      'The coordinate along the second dimension (y). It has the shape of `positions0`.',
    ),
    ...options,
  },
  outputs,
  validate({ input, positions0, positions1 }, node) {
    warnOfUnusedBorder(node, OFF_GRID);
    if (!hasShape(positions0, positions1.dims))
      throw shapeError({ positions0, positions1 }, 'they must have one shape');
    return { output: { dims: dimsFor(input, positions0, 2) } };
  },
  compose(parameters, add) {
    const [positions0, positions1] = [parameters.positions0, parameters.positions1].map((grid) =>
      withPrecision(add, grid, realOf(parameters.input.type)),
    );
    add(interpolate, { ...parameters, positions0, positions1 });
  },
});
