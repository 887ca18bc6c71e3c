import momentsWgsl from '../../../shaders/moments.wgsl';
import { RowReduction } from '../../compiler/expression.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { oneForEachRow, sumOfRows } from './rows.js';
import { bounds, boundsOf, region, whereValid } from './valid.js';

const image = param.image('U8', 'U1');
const totals = param.image('U32').anySize();
const statistics = { mean: param.scalar('F32'), stdDev: param.scalar('F32') };

const rowSums = defineKernel({
  name: 'rowSums',
  inputs: { input: image, bounds },
  outputs: { sums: totals, squares: totals },
  validate: ({ input }) => ({ sums: oneForEachRow(input), squares: oneForEachRow(input) }),
  pixel({ input, bounds }, tools) {
    const value = whereValid(bounds, tools, input, 0);
    return { sums: new RowReduction('sum', value), squares: new RowReduction('sum', value.mul(value)) };
  },
});

const moments = defineKernel({
  name: 'moments',
  inputs: { sums: totals, squares: totals, bounds },
  outputs: statistics,
  wgsl: momentsWgsl,
  isBrief: true,
  run({ sums, squares, bounds, mean, stdDev }) {
    const [left, top, right, bottom] = bounds.data;
    const pixels = Math.max(1, (right - left) * (bottom - top));
    const [sum, square] = [sums, squares].map((rows) => BigInt(sumOfRows(rows)));
    mean.value = Number(sum) / pixels;
    // In whole numbers, since the two terms nearly cancel on a flat image.
    stdDev.value = Math.sqrt(Number(square * BigInt(pixels) - sum * sum)) / pixels;
  },
});

export const meanStdDev = defineKernel({
  name: 'meanStdDev',
  summary: 'The mean and the standard deviation of the whole image, or of its valid region.',
  inputs: { input: image, region },
  outputs: statistics,
  compose({ input, region, mean, stdDev }, add, tools) {
    const bounds = boundsOf({ input, region }, tools);
    const { sums, squares } = add(rowSums, { input, bounds });
    add(moments, { sums, squares, bounds, mean, stdDev });
  },
});
