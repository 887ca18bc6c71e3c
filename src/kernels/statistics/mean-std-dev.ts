import momentsWgsl from '../../../shaders/moments.wgsl';
import { RowReduction } from '../../compiler/expression.js';
import { defineKernel } from '../define.js';
import { param } from '../parameter.js';
import { oneForEachRow, rowResults } from './rows.js';

const image = param.image('U8', 'U1');
const totals = param.image('U32').anySize();
const statistics = { mean: param.scalar('F32'), stdDev: param.scalar('F32') };

const rowSums = defineKernel({
  name: 'rowSums',
  inputs: { input: image },
  outputs: { sums: totals, squares: totals },
  validate: ({ input }) => ({ sums: oneForEachRow(input), squares: oneForEachRow(input) }),
  pixel: ({ input }) => ({
    sums: new RowReduction('sum', input),
    squares: new RowReduction('sum', input.mul(input)),
  }),
});

const moments = defineKernel({
  name: 'moments',
  inputs: { sums: totals, squares: totals, pixels: param.integer(1, 2 ** 32) },
  outputs: statistics,
  wgsl: momentsWgsl,
  isBrief: true,
  run({ sums, squares, pixels, mean, stdDev }) {
    const [sum, square] = [sums, squares].map((rows) => BigInt(rowResults(rows).reduce((a, b) => a + b)));
    mean.value = Number(sum) / pixels;
    // In whole numbers, since the two terms nearly cancel on a flat image.
    stdDev.value = Math.sqrt(Number(square * BigInt(pixels) - sum * sum)) / pixels;
  },
});

export const meanStdDev = defineKernel({
  name: 'meanStdDev',
  summary: 'The mean and the standard deviation of all pixels.',
  inputs: { input: image },
  outputs: statistics,
  compose({ input, mean, stdDev }, add) {
    const { sums, squares } = add(rowSums, { input });
    add(moments, { sums, squares, pixels: input.width * input.height, mean, stdDev });
  },
});
