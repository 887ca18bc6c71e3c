import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { constant, type Expression, sum } from '../../compiler/expression.js';
import type { Tensor } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import type { Objects } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { refuseDimensions } from '../refuse-dimensions.js';
import { type Convention, cellSide, cellTensor, convention } from './hog-parameters.js';

// A block is normalised once, for each place in the grid of cells. The windows then only collect.

const MOST_BLOCK_VALUES = 1024;
const Q78_UNIT = 256;
/** Keeps the norm of a flat block from being 0. */
const TINY = 1e-14;

const pixels = param.integer(1, LIMITS.imageSide);
const geometry = {
  cellWidth: cellSide,
  cellHeight: cellSide,
  blockWidth: pixels.default(16),
  blockHeight: pixels.default(16),
  blockStride: pixels.default(8),
  windowWidth: pixels.default(64),
  windowHeight: pixels.default(128),
  windowStride: pixels.default(8),
  convention,
};
const cells = {
  magnitudes: cellTensor.optional(),
  bins: cellTensor,
  threshold: param.scalar('F32').default(0.2),
  ...geometry,
};
const featureTensor = param.tensor('Q78', 'S16');

/** The geometry along one direction, in cells. */
interface Axis {
  readonly block: number;
  readonly blockStride: number;
  readonly window: number;
  readonly windowStride: number;
  /** How many blocks a window has. */
  readonly blocks: number;
}

function axesOf(given: Objects<typeof geometry>): Axis[] {
  return (['Width', 'Height'] as const).map((side) => {
    const cell = given[`cell${side}`];
    const names = [`block${side}`, 'blockStride', `window${side}`, 'windowStride'] as const;
    const [block, blockStride, window, windowStride] = names.map((name) => {
      if (given[name] % cell === 0) return given[name] / cell;
      const message = `'${name}' is ${given[name]}, but must be a multiple of 'cell${side}', which is ${cell}.`;
      throw new VxError('VX_ERROR_INVALID_VALUE', message);
    });
    if (block > window) {
      const message = `'block${side}' is ${block * cell}, but may be no more than 'window${side}', which is ${window * cell}.`;
      throw new VxError('VX_ERROR_INVALID_VALUE', message);
    }
    return {
      block,
      blockStride,
      window,
      windowStride,
      blocks: Math.floor((window - block) / blockStride) + 1,
    };
  });
}

const paddedDims = ({ dims: [columns, rows = 1, values = 1] }: Tensor): number[] => [columns, rows, values];

function divided(index: Expression, size: number): [quotient: Expression, remainder: Expression] {
  const quotient = index.div(size);
  return [quotient, index.sub(quotient.mul(size)).clamp(0, size - 1)];
}

/** Bin `bin` of the cell at a column and row. */
function binAt(
  bins: Sampler<Tensor>,
  column: Expression,
  row: Expression,
  bin: Expression,
  layout: Convention,
): Expression {
  const [columns, rows, count] = paddedDims(bins.object);
  if (layout === 'specification') return bins.lookup(column, bin.mul(rows).add(row));
  const [y, x] = divided(
    row
      .min(rows - 1)
      .mul(columns)
      .add(column)
      .mul(count)
      .add(bin),
    columns,
  );
  return bins.lookup(x, y);
}

type Cells = { magnitudes?: Sampler<Tensor>; bins: Sampler<Tensor>; threshold: Expression } & Objects<
  typeof geometry
>;

/** Reads value `index` of the block at a column and row, before it is normalised. */
function blockReader(given: Cells, column: Expression, row: Expression): (index: Expression) => Expression {
  const { magnitudes, bins, convention } = given;
  return (index) => {
    const [cell, bin] = divided(index, paddedDims(bins.object)[2]);
    const [down, across] = divided(cell, axesOf(given)[0].block);
    const [x, y] = [column.add(across), row.add(down)];
    const value = binAt(bins, x, y, bin, convention).toFloat();
    if (!magnitudes || convention === 'sample') return value;
    const magnitude = magnitudes.lookup(x, y);
    return magnitude.eq(0).select(0, value.div(magnitude));
  };
}

const normOf = (values: readonly Expression[]): Expression =>
  sum(values.map((value) => value.mul(value)))
    .add(TINY)
    .sqrt();

/** The sample keeps it as Q78 on the way. */
function clipped(value: Expression, norm: Expression, { threshold, convention }: Cells): Expression {
  const limited = value.div(norm).min(threshold);
  return convention === 'sample'
    ? limited
        .mul(Q78_UNIT)
        .floor()
        .mul(1 / Q78_UNIT)
    : limited;
}

const blockNorms = defineKernel({
  name: 'blockNorms',
  inputs: cells,
  outputs: { before: param.tensor('F32'), after: param.tensor('F32') },
  pixel(given, { x, y }) {
    const { magnitudes, bins, convention } = given;
    const [across, down] = axesOf(given).map(({ block }) => block);
    const [columns, rows, count] = paddedDims(bins.object);
    const [column, row] = [x.min(columns - 1), y.min(rows - 1)];
    const values = range(across * down * count)
      .map(constant)
      .map(blockReader(given, column, row));
    const means = (source: Sampler): Expression[] =>
      range(across * down).map((cell) =>
        source.lookup(column.add(cell % across), row.add(Math.floor(cell / across))).toFloat(),
      );
    const before = normOf(magnitudes && convention === 'sample' ? means(magnitudes) : values);
    return { before, after: normOf(values.map((value) => clipped(value, before, given))) };
  },
});

const normaliseBlocks = defineKernel({
  name: 'normaliseBlocks',
  inputs: { ...cells, before: param.tensor('F32'), after: param.tensor('F32') },
  outputs: { blocks: featureTensor },
  pixel({ before, after, ...given }, { x, y, outputs: { blocks } }) {
    const [index, row] = divided(y.min(blocks.plane.height - 1), blocks.dims[1]);
    const value = blockReader(given, x.min(blocks.dims[0] - 1), row)(index);
    const normalised = clipped(value, before.inRow(x, row), given).div(after.inRow(x, row));
    const scaled = given.threshold.gt(0).select(normalised, value).mul(Q78_UNIT);
    return { blocks: (given.convention === 'sample' ? scaled : scaled.round()).saturate('S16') };
  },
});

const collectWindows = defineKernel({
  name: 'collectWindows',
  inputs: { blocks: featureTensor, ...geometry },
  outputs: { features: featureTensor },
  pixel({ blocks, ...given }, { x, y, outputs: { features } }) {
    const [across, down] = axesOf(given);
    const [columns, rows, length] = paddedDims(features);
    const line = y.min(features.plane.height - 1);
    const place = (): Expression[] => {
      if (given.convention === 'specification') return [...divided(line, rows), x];
      const [window, feature] = divided(line.mul(columns).add(x.min(columns - 1)), length);
      return [feature, ...divided(window, columns)];
    };
    const [feature, row, column] = place();
    const [block, index] = divided(feature, blocks.object.dims[2]);
    const [blockRow, blockColumn] = divided(block, across.blocks);
    const start = (window: Expression, inner: Expression, axis: Axis): Expression =>
      window.mul(axis.windowStride).add(inner.mul(axis.blockStride));
    const top = index.mul(blocks.object.dims[1]).add(start(row, blockRow, down));
    return { features: blocks.lookup(start(column, blockColumn, across), top) };
  },
});

export const hogFeatures = defineKernel({
  name: 'hogFeatures',
  summary:
    'The HOG descriptor of each place of a sliding window: its blocks of cells, each normalised by L2-Hys.',
  inputs: { input: param.image('U8').optional(), ...cells },
  outputs: { features: featureTensor },
  validate({ input, magnitudes, bins, ...given }) {
    const [columns, rows, count] = paddedDims(bins);
    const grid = `the ${columns}×${rows} cells of ${given.cellWidth}×${given.cellHeight} pixels that 'bins' has`;
    if (bins.length !== columns * rows * count)
      refuseDimensions(`'bins' is ${bins.summary}, but must have three dimensions.`);
    if (magnitudes && (magnitudes.dims[0] !== columns || magnitudes.length !== columns * rows))
      refuseDimensions(`'magnitudes' is ${magnitudes.summary}, but must have ${grid}.`);
    if (
      input &&
      (Math.floor(input.width / given.cellWidth) !== columns ||
        Math.floor(input.height / given.cellHeight) !== rows)
    )
      refuseDimensions(`'input' is ${input.summary}, but must have ${grid}.`);
    const [across, down] = axesOf(given);
    if (across.window > columns || down.window > rows)
      refuseDimensions(
        `A window of ${given.windowWidth}×${given.windowHeight} pixels is larger than ${grid}.`,
      );
    const values = across.block * down.block * count;
    if (values > MOST_BLOCK_VALUES)
      refuseDimensions(`A block has ${values} bins in all, but may have ${MOST_BLOCK_VALUES}.`);
    const windows = (size: number, axis: Axis): number =>
      Math.floor((size - axis.window) / axis.windowStride) + 1;
    return {
      features: {
        dims: [windows(columns, across), windows(rows, down), across.blocks * down.blocks * values],
      },
    };
  },
  compose({ input: _input, features, magnitudes, bins, threshold, ...geometry }, add) {
    const [across, down] = axesOf(geometry).map(({ block }) => block);
    const [columns, rows, count] = paddedDims(bins);
    const dims = [columns - across + 1, rows - down + 1];
    const cells = { magnitudes, bins, threshold, ...geometry };
    const { before, after } = add(blockNorms, { ...cells, before: { dims }, after: { dims } });
    const shape = { dims: [...dims, across * down * count] };
    const { blocks } = add(normaliseBlocks, { ...cells, before, after, blocks: shape });
    add(collectWindows, { blocks, features, ...geometry });
  },
});
