// The accumulate kernels of OpenVX 1.0 to 1.2, which change their accumulator in place. Only C programs have them.
import { add, defineKernel, param, weightedAverage } from '../src/index.js';
import { refuse } from './declare.js';

const MOST_SHIFT = 15;
const input = param.image('U8');
const sums = param.image('S16');
const outputs = { output: sums.overwrites('accumulator') };

const accumulate = defineKernel({
  name: 'accumulate',
  inputs: { input, accumulator: sums },
  outputs,
  compose({ input, accumulator, output }, step) {
    step(add, { a: accumulator, b: input, overflow: 'saturate', output });
  },
});

const accumulateWeighted = defineKernel({
  name: 'accumulateWeighted',
  inputs: { input, alpha: param.scalar('F32'), accumulator: input },
  outputs: { output: input.overwrites('accumulator') },
  compose({ input, alpha, accumulator, output }, step) {
    step(weightedAverage, { a: input, b: accumulator, alpha, output });
  },
});

const accumulateSquare = defineKernel({
  name: 'accumulateSquare',
  inputs: { input, shift: param.scalar('U32'), accumulator: sums },
  outputs,
  validate({ shift }) {
    if (!shift.isVirtual && shift.value > MOST_SHIFT)
      refuse(`'shift' is ${shift.value}, but must be from 0 to ${MOST_SHIFT}.`, 'VX_ERROR_INVALID_VALUE');
  },
  pixel: ({ input, shift, accumulator }) => ({
    output: accumulator
      .wrap('U16')
      .add(input.mul(input).shr(shift.min(MOST_SHIFT).saturate('U8')))
      .saturate('S16'),
  }),
});

export const ACCUMULATE_KERNELS = { accumulate, accumulateWeighted, accumulateSquare };
