// hogCells: each pixel votes for the direction of its gradient, and the votes are summed in cells.
import cellsWgsl from '../../../shaders/hog-cells.wgsl';
import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { type Expression, sum } from '../../compiler/expression.js';
import type { Value } from '../../compiler/loops/value.js';
import type { Tensor } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { type Convention, cellSize, cellTensor, convention, MOST_CELL_SIDE } from './hog-parameters.js';

/** Votes are counted in these parts of a grey level. */
const VOTE_UNIT = 16;
/** The length of the integer vectors along the bounds of the bins. Its products with a gradient fit 31 bits. */
const BOUND_LENGTH = 2 ** 21;
/** The most bins that a workgroup of the GPU holds, and the pixels that it should have. */
const GROUP_BINS = 512;
const GROUP_PIXELS = 1024;

const options = {
  ...cellSize,
  binCount: param
    .integer(1, 64)
    .default(9)
    .describe('The number of bins, which share 360° equally, from the x axis towards the y axis.'),
  convention,
};
const outputs = {
  magnitudes: cellTensor.describe(
    'The mean gradient magnitude of each cell, with the dims `[columns, rows]`.',
  ),
  bins: cellTensor.describe('The histogram of each cell, with the dims `[columns, rows, binCount]`.'),
};

/** The number of bounds that the gradient's angle has reached. Integers make it the same on every target. */
function binOf(across: Expression, down: Expression, binCount: number): Expression {
  const isPastHalf = down.lt(0).or(down.eq(0).and(across.lt(0)));
  const reached = range(binCount)
    .slice(1)
    .map((bound) => {
      const angle = (2 * Math.PI * bound) / binCount;
      const [cosine, sine] = [Math.cos(angle), Math.sin(angle)].map((part) =>
        Math.round(part * BOUND_LENGTH),
      );
      const isLeftOf = down.mul(cosine).ge(across.mul(sine));
      return 2 * bound < binCount ? isLeftOf.or(isPastHalf) : isLeftOf.and(isPastHalf);
    });
  return sum(reached.map((holds) => holds.select(1, 0)));
}

const vote = defineKernel({
  name: 'hogVotes',
  inputs: { input: param.image('U8'), ...options },
  outputs: { votes: param.image('U16'), orientations: param.image('U8') },
  pixel({ input, cellWidth, cellHeight, binCount, convention }, { argument }) {
    const across = input.at(1, 0).sub(input.at(-1, 0));
    const down = input.at(0, 1).sub(input.at(0, -1));
    const square = across.mul(across).add(down.mul(down));
    const orientations = binOf(across, down, binCount);
    if (convention === 'specification')
      return { orientations, votes: square.mul(VOTE_UNIT ** 2).roundedSqrt() };
    const nearest = square.roundedSqrt();
    const whole = nearest.sub(nearest.mul(nearest).gt(square).select(1, 0));
    return {
      orientations,
      votes: whole.max(0).div(argument(cellWidth * cellHeight, { least: 1, most: MOST_CELL_SIDE ** 2 })),
    };
  },
});

/** What the sums of votes are divided by. The sample has divided each vote already. */
const divisorsOf = (given: {
  cellWidth: number;
  cellHeight: number;
  convention: Convention;
}): [number, number] =>
  given.convention === 'sample' ? [1, 1] : [VOTE_UNIT, VOTE_UNIT * given.cellWidth * given.cellHeight];

/** How far apart neighbouring cells, and neighbouring bins of a cell, lie among the elements of `bins`. */
const stepsOf = (given: {
  magnitudes: Tensor;
  binCount: number;
  convention: Convention;
}): { cell: number; bin: number } =>
  given.convention === 'sample'
    ? { cell: given.binCount, bin: 1 }
    : { cell: 1, bin: given.magnitudes.length };

const count = defineKernel({
  name: 'hogCells',
  inputs: { votes: param.image('U16'), orientations: param.image('U8'), ...options },
  outputs,
  loops(parameters, plan) {
    const { votes, orientations, magnitudes, bins } = parameters;
    const { width, height } = magnitudes.plane;
    const steps = stepsOf(parameters);
    const stored = (total: Value, divisor: Value): Value =>
      total.add(divisor.shr(1)).div(divisor).min(32_767);
    const work = 4 * votes.width * votes.height;
    plan.split(height, { work, workspace: 4 * width * parameters.binCount }, (f, start, end) => {
      const [columns, cellWidth, cellHeight, binCount, binDivisor, magnitudeDivisor] = [
        width,
        parameters.cellWidth,
        parameters.cellHeight,
        parameters.binCount,
        ...divisorsOf(parameters),
      ].map((value) => f.argument(value));
      const cellBytes = binCount.shl(2);
      f.for(start, end, (row) => {
        f.fill(f.workspace, 0, columns.mul(cellBytes));
        // Neighbouring pixels often share a bin. Going from cell to cell keeps each sum from waiting for the last.
        f.for(row.mul(cellHeight), row.add(1).mul(cellHeight), (y) =>
          f.for(0, cellWidth, (first) => {
            const [weights, directions] = [votes, orientations].map(({ plane }) =>
              f.plane(plane).at(first, y),
            );
            f.for(0, columns, (column) => {
              const x = column.mul(cellWidth);
              const cell = f.workspace.add(column.mul(cellBytes)).add(f.load('u8', directions.add(x)).shl(2));
              f.store('i32', cell, f.load('i32', cell).add(f.load('u16', weights.add(x.shl(1)))));
            });
          }),
        );
        f.for(0, columns, (column) => {
          const total = f.variable('i32');
          f.for(0, binCount, (bin) => {
            const share = f.load('i32', f.workspace.add(column.mul(cellBytes)).add(bin.shl(2)));
            const index = row
              .mul(columns)
              .add(column)
              .mul(f.argument(steps.cell))
              .add(bin.mul(f.argument(steps.bin)));
            f.plane(bins.plane).set(index.rem(columns), index.div(columns), stored(share, binDivisor));
            total.set(total.add(share));
          });
          f.plane(magnitudes.plane).set(column, row, stored(total, magnitudeDivisor));
        });
      });
    });
  },
  wgsl: cellsWgsl,
  dispatch(parameters) {
    const { width, height } = parameters.magnitudes.plane;
    const { cell, bin } = stepsOf(parameters);
    const [BIN_DIVISOR, MAGNITUDE_DIVISOR] = divisorsOf(parameters);
    const { cellWidth, cellHeight, binCount } = parameters;
    const GROUP_CELLS = Math.min(
      Math.floor(GROUP_BINS / binCount),
      Math.ceil(GROUP_PIXELS / (cellWidth * cellHeight)),
    );
    return {
      constants: { GROUP_BINS },
      arguments: {
        cellWidth,
        cellHeight,
        binCount,
        GROUP_CELLS,
        CELL_STEP: cell,
        BIN_STEP: bin,
        BIN_DIVISOR,
        MAGNITUDE_DIVISOR,
      },
      scratch: { sums: { type: 'S32', width: width * binCount, height } },
      calls: [
        { entry: 'sum_cells', isWorkgroup: true, width: Math.ceil(width / GROUP_CELLS), height },
        { entry: 'bin_value', into: 'bins' },
        { entry: 'magnitude', into: 'magnitudes' },
      ],
    };
  },
});

export const hogCells = defineKernel({
  name: 'hogCells',
  summary:
    'For each cell of an image, the mean gradient magnitude and the histogram of gradient directions over 360°.',
  notes:
    'Both outputs hold rounded whole numbers that saturate at 32,767, also if they are given the type ' +
    'Q78.\n\n' +
    "In the specification, a bin is the sum of its pixels' magnitudes, and the bin is the last " +
    "dimension. Khronos's tests (`hogcells_ref` in `test_hog.c`) divide each vote by the cell's area " +
    'and truncate it, so in 8×8 cells a gradient under 64 counts for nothing, and they store the last ' +
    "dimension fastest. `convention: 'sample'` does that.",
  inputs: {
    input: param.image('U8').describe('The grey image. Pixels past the last whole cell are left out.'),
    ...options,
  },
  outputs,
  validate({ input, cellWidth, cellHeight, binCount }) {
    const dims = [Math.floor(input.width / cellWidth), Math.floor(input.height / cellHeight)];
    if (!dims.includes(0)) return { magnitudes: { dims }, bins: { dims: [...dims, binCount] } };
    const message = `'input' is ${input.summary}, but must hold a cell of ${cellWidth}×${cellHeight}.`;
    throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
  },
  compose({ input, magnitudes, bins, ...options }, add) {
    const { votes, orientations } = add(vote, { input, ...options });
    add(count, { votes, orientations, magnitudes, bins, ...options });
  },
});
