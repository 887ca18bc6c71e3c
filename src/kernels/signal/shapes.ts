// The dimensions of signals and of their batches, and how generated code finds a row in them.
import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import type { Routine } from '../../compiler/loops/routine.js';
import type { Value } from '../../compiler/loops/value.js';
import { product, type Tensor } from '../../data/tensor.js';

export type Dims = readonly number[];

export const MOST_AXES = 4;

export const fourDims = (dims: Dims): number[] => range(MOST_AXES).map((axis) => dims[axis] ?? 1);

/** How many dimensions there are, without those of 1 at the end. */
export const rankOf = (dims: Dims): number => Math.max(1, dims.findLastIndex((side) => side > 1) + 1);

/** `dims` written with as many dimensions as `model` has, or more where they matter. */
export const writtenLike = (dims: Dims, model: Dims): number[] =>
  range(Math.max(rankOf(dims), model.length)).map((axis) => dims[axis] ?? 1);

/** The error for tensors, by the names of their parameters, whose shapes do not do what is `needed`. */
export function shapeError(tensors: Record<string, Pick<Tensor, 'dims'>>, needed: string): VxError {
  const found = Object.entries(tensors).map(([name, { dims }]) => `'${name}' is [${dims.join(', ')}]`);
  return new VxError('VX_ERROR_INVALID_DIMENSION', `${found.join(' and ')}, but ${needed}.`);
}

/** The dimensions of the batch, from `rank` on. Along each, the tensors agree, or have one member that serves all. */
export function batchOf(tensors: Record<string, Tensor>, rank: number): number[] {
  const shapes = Object.values(tensors).map(({ dims }) => dims);
  if (shapes.some((dims) => rankOf(dims) > MOST_AXES))
    throw shapeError(tensors, `a signal has ${MOST_AXES} dimensions at most`);
  return range(MOST_AXES - rank).map((index) => {
    const sides = shapes.map((dims) => dims[rank + index] ?? 1);
    const most = Math.max(...sides);
    if (sides.every((side) => side === 1 || side === most)) return most;
    throw shapeError(
      tensors,
      `dimension ${rank + index} counts a batch, so their sizes there must be equal or 1`,
    );
  });
}

/** The rows from one member of a batch to the next along dimensions 1 to 3: none where one serves all. */
const rowSteps = (dims: Dims): number[] =>
  [1, 2, 3].map((axis) => ((dims[axis] ?? 1) > 1 ? product(dims.slice(1, axis)) : 0));

/** The coordinates along dimensions 1 to 3 of a row of a tensor. */
export function coordinatesOfRow(f: Routine, row: Value, dims: Dims): Value[] {
  const [, height, depth] = fourDims(dims).map((side) => f.argument(side));
  const slice = row.div(height);
  return [row.rem(height), slice.rem(depth), slice.div(depth)];
}

/** The row of a tensor of `dims` that serves `coordinates`. */
export const rowAt = (f: Routine, coordinates: readonly Value[], dims: Dims): Value =>
  rowSteps(dims)
    .map((step, axis) => coordinates[axis].mul(f.argument(step)))
    .reduce((a, b) => a.add(b));

/** Visits the items from `start` up to `end`, of rows of `width`, as a run within each row. */
export function forEachRun(
  f: Routine,
  start: Value,
  end: Value,
  width: number,
  visit: (row: Value, first: Value, limit: Value) => void,
): void {
  const count = f.argument(width);
  f.for(start.div(count), end.sub(1).div(count).add(1), (row) => {
    const [first, limit] = [start, end].map((at) => at.sub(row.mul(count)).clamp(0, count));
    visit(row, first, limit);
  });
}
