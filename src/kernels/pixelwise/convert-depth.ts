import { VxError } from '../../base/error.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { overflow } from './overflow.js';

const depth = param.image('U8', 'S16', 'U1');

export const convertDepth = defineKernel({
  name: 'convertDepth',
  summary: 'U8 to S16, shifted left; S16 to U8, shifted right; and either to or from U1.',
  inputs: { input: depth, overflow, shift: param.scalar('S32').default(0) },
  outputs: { output: depth },
  validate({ input, output, shift }) {
    if (!shift.isVirtual && (shift.value < 0 || shift.value > 7)) {
      throw new VxError('VX_ERROR_INVALID_VALUE', `'shift' is ${shift.value}, but must be from 0 to 7.`);
    }
    const { format = input.format === 'U8' ? 'S16' : 'U8' } = output.description;
    if (format === input.format) {
      throw new VxError(
        'VX_ERROR_INVALID_FORMAT',
        `'input' and 'output' are both ${format}, but must differ.`,
      );
    }
    return { output: { format } };
  },
  pixel({ input, overflow, shift }, { outputs }) {
    const { format } = outputs.output;
    const count = shift.clamp(0, 7);
    if (format === 'U1') return { output: input.eq(0).select(0, 1) };
    if (input.object.format === 'U1') return { output: input.gt(0).select(format === 'U8' ? 255 : -1, 0) };
    return { output: format === 'S16' ? input.shl(count) : input.shr(count)[overflow]('U8') };
  },
});
