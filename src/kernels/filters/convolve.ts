import { constant, sum } from '../../compiler/expression.js';
import { defineKernel } from '../define.js';
import { param } from '../parameter.js';

export const convolve = defineKernel({
  name: 'convolve',
  summary: 'A true convolution (the matrix is flipped), divided by its scale towards zero and saturated.',
  inputs: { input: param.image('U8'), convolution: param.convolution() },
  outputs: { output: param.image('U8', 'S16') },
  pixel({ input, convolution }, { outputs }) {
    const { columns, rows, shiftPlane } = convolution.object;
    const { format } = outputs.output;
    const products = input
      .window(columns, rows)
      .flatMap((row, y) =>
        row.map((pixel, x) => pixel.mul(convolution.steady(columns - 1 - x, rows - 1 - y))),
      );
    const total = sum(products);
    const shift = convolution.over(shiftPlane).steady().min(31);
    // Shifting rounds down. That differs only for negative sums, which U8 makes 0 either way.
    const bias = format === 'U8' ? 0 : total.shr(31).and(constant(1).shl(shift).sub(1));
    return { output: total.add(bias).wrap('S32').shr(shift).saturate(format) };
  },
  reach: ({ convolution }) => ({ x: convolution.columns >> 1, y: convolution.rows >> 1 }),
});
