import { range } from '../../base/checks.js';
import { constant, type Expression, sum } from '../../compiler/expression.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

export const convolve = defineKernel({
  name: 'convolve',
  summary: 'A true convolution (the matrix is flipped), divided by its scale towards zero and saturated.',
  inputs: { input: param.image('U8'), convolution: param.convolution() },
  outputs: { output: param.image('U8', 'S16') },
  pixel({ input, convolution }, { outputs }) {
    const { columns, rows, shiftPlane } = convolution.object;
    const { format } = outputs.output;
    const [reachX, reachY] = [columns >> 1, rows >> 1];
    const mirrored = (offset: number): number[] => (offset === 0 ? [0] : [-offset, offset]);
    const product = (dx: number, dy: number): Expression =>
      input.at(dx, dy).mul(convolution.specialisable(reachX - dx, reachY - dy));
    // Mirrored places are added first, so that those with equal coefficients share one multiplication.
    const total = sum(
      range(reachY + 1).flatMap((y) =>
        range(reachX + 1).map((x) =>
          sum(mirrored(y).map((dy) => sum(mirrored(x).map((dx) => product(dx, dy))))),
        ),
      ),
    );
    const shift = convolution.over(shiftPlane).specialisable().min(31);
    // Shifting rounds down. That differs only for negative sums, which U8 makes 0 either way.
    const bias = format === 'U8' ? 0 : total.shr(31).and(constant(1).shl(shift).sub(1));
    return { output: total.add(bias).wrap('S32').shr(shift).saturate(format) };
  },
  reach: ({ convolution }) => ({ x: convolution.columns >> 1, y: convolution.rows >> 1 }),
});
