// hogFeatures (Dalal and Triggs, 2005). A block is normalised once for each position in the grid of cells, and the
// windows then only copy their blocks.
import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import {
  type ArgumentTools,
  constant,
  type Expression,
  type Operand,
  sum,
} from '../../compiler/expression.js';
import type { Tensor } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import type { Objects } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { refuseDimensions } from '../refuse-dimensions.js';
import { countOf, indexAlong } from '../tensors/indices.js';
import { cellSize, cellTensor, convention } from './hog-parameters.js';

const MOST_BLOCK_VALUES = 1024;
const Q78_UNIT = 256;
/** Keeps the norm of a flat block from being 0. */
const TINY = 1e-14;

const pixels = param.integer(1, LIMITS.imageSide);
const geometry = {
  ...cellSize,
  blockWidth: pixels
    .default(16)
    .describe(
      'The width of a block, which is normalised as one, in pixels. It is a multiple of `cellWidth`.',
    ),
  blockHeight: pixels
    .default(16)
    .describe('The height of a block, in pixels. It is a multiple of `cellHeight`.'),
  blockStride: pixels
    .default(8)
    .describe('The step between the blocks of a window, in pixels. It is a whole number of cells.'),
  windowWidth: pixels
    .default(64)
    .describe(
      'The width of the window that one descriptor covers, in pixels. It is a multiple of `cellWidth`.',
    ),
  windowHeight: pixels
    .default(128)
    .describe('The height of the window, in pixels. It is a multiple of `cellHeight`.'),
  windowStride: pixels
    .default(8)
    .describe(
      'The step between windows, in pixels. It is a whole number of cells; raise it for fewer descriptors.',
    ),
  convention,
};
const cells = {
  magnitudes: cellTensor
    .optional()
    .describe('The `magnitudes` of `hogCells`. If they are given, each cell is first divided by its own.'),
  bins: cellTensor.describe('The `bins` of `hogCells`.'),
  threshold: param
    .scalar('F32')
    .default(0.2)
    .describe(
      'The value at which a normalised block is clipped, before it is normalised again. 0 leaves the blocks without normalising.',
    ),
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

/** The same as arguments. */
const sidesOf = (tools: ArgumentTools, tensor: Tensor): Expression[] =>
  paddedDims(tensor).map((side) => countOf(tools, side));

/** The current row of the plane of `output`. */
const lineOf = (tools: ArgumentTools, output: Tensor): Expression =>
  indexAlong('y').min(countOf(tools, output.plane.height).sub(1));

/** Indices fit 31 bits, although the ranges of the arguments that they are made from do not show it. */
const asIndex = (value: Expression): Expression => value.wrap('S32').max(0);

function divided(index: Expression, size: Operand): [quotient: Expression, remainder: Expression] {
  const quotient = asIndex(index).div(size);
  return [quotient, asIndex(index.sub(quotient.mul(size))).min(constant(size).sub(1))];
}

const elementAt = (source: Sampler, x: Expression, y: Expression): Expression =>
  source.lookup(asIndex(x), asIndex(y));

type Cells = { magnitudes?: Sampler<Tensor>; bins: Sampler<Tensor>; threshold: Expression } & Objects<
  typeof geometry
>;

/** Bin `bin` of the cell at a column and row, in a grid of `columns` by `rows`. */
function binAt(
  { bins, convention }: Cells,
  [columns, rows]: readonly Expression[],
  column: Expression,
  row: Expression,
  bin: Expression,
): Expression {
  if (convention === 'specification') return elementAt(bins, column, bin.mul(rows).add(row));
  const cell = asIndex(row).min(rows.sub(1)).mul(columns).add(column);
  const [y, x] = divided(cell.mul(paddedDims(bins.object)[2]).add(bin), columns);
  return bins.lookup(x, y);
}

/** Reads value `index` of the block at a column and row, before it is normalised. */
function blockReader(
  given: Cells,
  grid: readonly Expression[],
  column: Expression,
  row: Expression,
): (index: Expression) => Expression {
  const { magnitudes, bins, convention } = given;
  return (index) => {
    const [cell, bin] = divided(index, paddedDims(bins.object)[2]);
    const [down, across] = divided(cell, axesOf(given)[0].block);
    const [x, y] = [column.add(across), row.add(down)];
    const value = binAt(given, grid, x, y, bin).toFloat();
    if (!magnitudes || convention === 'sample') return value;
    const magnitude = elementAt(magnitudes, x, y);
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
  pixel(given, tools) {
    const { magnitudes, bins, convention } = given;
    const [across, down] = axesOf(given).map(({ block }) => block);
    const grid = sidesOf(tools, bins.object);
    const [column, row] = [indexAlong('x').min(grid[0].sub(1)), indexAlong('y').min(grid[1].sub(1))];
    const values = range(across * down * paddedDims(bins.object)[2])
      .map(constant)
      .map(blockReader(given, grid, column, row));
    const means = (source: Sampler): Expression[] =>
      range(across * down).map((cell) =>
        elementAt(source, column.add(cell % across), row.add(Math.floor(cell / across))).toFloat(),
      );
    const before = normOf(magnitudes && convention === 'sample' ? means(magnitudes) : values);
    return { before, after: normOf(values.map((value) => clipped(value, before, given))) };
  },
});

const normaliseBlocks = defineKernel({
  name: 'normaliseBlocks',
  inputs: { ...cells, before: param.tensor('F32'), after: param.tensor('F32') },
  outputs: { blocks: featureTensor },
  pixel({ before, after, ...given }, tools) {
    const [columns, rows] = sidesOf(tools, tools.outputs.blocks);
    const x = indexAlong('x');
    const [index, row] = divided(lineOf(tools, tools.outputs.blocks), rows);
    const value = blockReader(given, sidesOf(tools, given.bins.object), x.min(columns.sub(1)), row)(index);
    const normalised = clipped(value, before.inRow(x, row), given).div(after.inRow(x, row));
    const scaled = given.threshold.gt(0).select(normalised, value).mul(Q78_UNIT);
    return { blocks: (given.convention === 'sample' ? scaled : scaled.round()).saturate('S16') };
  },
});

const collectWindows = defineKernel({
  name: 'collectWindows',
  inputs: { blocks: featureTensor, ...geometry },
  outputs: { features: featureTensor },
  pixel({ blocks, ...given }, tools) {
    const { features } = tools.outputs;
    const [across, down] = axesOf(given);
    const [columns, rows, length] = sidesOf(tools, features);
    const [x, line] = [indexAlong('x'), lineOf(tools, features)];
    const position = (): Expression[] => {
      if (given.convention === 'specification') return [...divided(line, rows), x];
      const [window, feature] = divided(line.mul(columns).add(x.min(columns.sub(1))), length);
      return [feature, ...divided(window, columns)];
    };
    const [feature, row, column] = position();
    const [block, index] = divided(feature, blocks.object.dims[2]);
    const [blockRow, blockColumn] = divided(block, across.blocks);
    const start = (window: Expression, inner: Expression, axis: Axis): Expression =>
      window.mul(axis.windowStride).add(inner.mul(axis.blockStride));
    const top = index.mul(countOf(tools, blocks.object.dims[1])).add(start(row, blockRow, down));
    return { features: elementAt(blocks, start(column, blockColumn, across), top) };
  },
});

export const hogFeatures = defineKernel({
  name: 'hogFeatures',
  summary:
    'The HOG descriptor of each position of a sliding window: its blocks of cells, each normalised by L2-Hys.',
  notes:
    'A descriptor lists blocks in row order, their cells in row order, and their bins. A block may have ' +
    '1,024 bins in all.\n\n' +
    'In the specification, a block is divided by its own length, and the index in a descriptor is the ' +
    "last dimension. Khronos's tests (`hogfeatures_ref` in `test_hog.c`) divide a block by the length " +
    "of its cells' magnitudes, and store the last dimension fastest. `convention: 'sample'` does that.",
  inputs: {
    input: param
      .image('U8')
      .optional()
      .describe('The image that the cells came from. Only its size is checked.'),
    ...cells,
  },
  outputs: {
    features: featureTensor.describe(
      'The descriptors, with the dims `[columns, rows, length]` of the windows.',
    ),
  },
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
