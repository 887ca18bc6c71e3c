import { VxError } from '../../base/error.js';
import { constant, shortcut } from '../../compiler/expression.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

export const weightedAverage = defineKernel({
  name: 'weightedAverage',
  summary: 'alpha · a + (1 − alpha) · b in F32, truncated.',
  inputs: { a: param.image('U8'), b: param.image('U8'), alpha: param.scalar('F32').default(0.5) },
  outputs: { output: param.image('U8') },
  validate({ alpha }) {
    if (alpha.isVirtual || (alpha.value >= 0 && alpha.value <= 1)) return;
    throw new VxError('VX_ERROR_INVALID_VALUE', `'alpha' is ${alpha.value}, but must be from 0 to 1.`);
  },
  pixel({ a, b, alpha }) {
    const weight = alpha.specialisable();
    const general = constant(1).sub(weight).mul(b).add(weight.mul(a)).saturate('U8');
    const parts = weight.mul(256).saturate('S32').clamp(0, 256);
    const quick = a
      .mul(parts)
      .add(b.mul(constant(256).sub(parts)))
      .shr(8)
      .saturate('U8');
    return { output: shortcut(weight.mul(256).eq(parts), quick, general) };
  },
});
