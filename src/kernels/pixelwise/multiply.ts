import { VxError } from '../../base/error.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { arithmetic } from './add-subtract.js';
import { rounding, scaledProduct } from './scaled-product.js';

export const multiply = defineKernel({
  name: 'multiply',
  summary:
    'a · b · scale: exact for a scale of 1/2ⁿ, and in F32 otherwise. The output is S16, unless both inputs are U8 and U8 is asked for.',
  inputs: { ...arithmetic.inputs, scale: param.scalar('F32').default(1), rounding },
  outputs: arithmetic.outputs,
  validate({ a, b, scale }) {
    if (scale.isVirtual || scale.value >= 0) return arithmetic.validate({ a, b });
    throw new VxError('VX_ERROR_INVALID_VALUE', `'scale' is ${scale.value}, but must not be negative.`);
  },
  pixel: ({ a, b, scale, ...policy }, { outputs }) => ({
    output: scaledProduct(a, b, scale, policy, outputs.output.format),
  }),
});
