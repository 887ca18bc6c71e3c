// Conversion to and from 16Q12, vImage's fixed-point format.
import type { Expression } from '../../compiler/expression.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

/** What stands for 1 in each format. S16 is 16Q12: sixteen bits, of which twelve are the fraction. */
export const ONE = { U8: 255, U16: 65_535, S16: 4096, F32: 1 } as const;

/** An integer on a scale of 0 to `from`, rounded to one of 0 to `to`. */
const rescale = (value: Expression, from: number, to: number): Expression =>
  value
    .mul(to)
    .add(from >> 1)
    .div(from);

export const to16Q12 = defineKernel({
  name: 'to16Q12',
  summary: 'Converts to 16Q12, which is S16 with 4096 for white, rounding to the nearest.',
  inputs: {
    input: param
      .image('U8', 'U16', 'F32')
      .describe('The grey image to convert, whose white is 255, 65,535 or 1.'),
  },
  outputs: { output: param.image('S16').describe('The image in 16Q12, saturated.') },
  pixel({ input }) {
    const { format } = input.object;
    const value = format === 'F32' ? input.mul(ONE.S16).round() : rescale(input, ONE[format], ONE.S16);
    return { output: value.saturate('S16') };
  },
});

export const from16Q12 = defineKernel({
  name: 'from16Q12',
  summary: 'Converts from 16Q12, rounding to the nearest. U8 and U16 are clamped to black and white.',
  inputs: { input: param.image('S16').describe('The image in 16Q12, whose white is 4096.') },
  outputs: {
    output: param.image('U8', 'U16', 'F32').describe('The converted image, whose white is 255, 65,535 or 1.'),
  },
  pixel({ input }, { outputs }) {
    const { format } = outputs.output;
    return {
      output:
        format === 'F32'
          ? input.toFloat().mul(1 / ONE.S16)
          : rescale(input.clamp(0, ONE.S16), ONE.S16, ONE[format]),
    };
  },
});
