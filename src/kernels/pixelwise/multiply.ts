// The scaled product of two images.
import { VxError } from '../../base/error.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { elementOf } from '../../shape/format.js';
import { arithmetic } from './add-subtract.js';
import { combine } from './operands.js';
import { rounding, scaledProduct } from './scaled-product.js';

export const multiply = defineKernel({
  name: 'multiply',
  summary:
    'a · b · scale: exact for a scale of 1/2ⁿ, and in F32 otherwise. The product of two U8 images is S16, unless U8 is asked for.',
  inputs: {
    ...arithmetic.inputs,
    scale: param
      .scalar('F32')
      .default(1)
      .describe(
        'What the product is multiplied by, such as 1 / 255 for two U8 images. verify() refuses a negative one.',
      ),
    rounding,
  },
  outputs: arithmetic.outputs,
  validate({ scale, rounding, ...rest }) {
    const refuse = (message: string): never => {
      throw new VxError('VX_ERROR_INVALID_VALUE', message);
    };
    if (!scale.isVirtual && !(scale.value >= 0))
      refuse(`'scale' is ${scale.value}, but must not be negative.`);
    if (rounding === 'even' && elementOf(rest.a.format) === 'F32')
      refuse(`'rounding' is 'even', but ${rest.a.format} is not rounded. Leave it out.`);
    return arithmetic.validate(rest);
  },
  pixel({ scale, ...inputs }, { outputs: { output } }) {
    const type = elementOf(output.format);
    return combine(inputs, output, (a, b) =>
      type === 'F32' ? a.mul(b).mul(scale) : scaledProduct(a, b, scale, inputs, type),
    );
  },
});
