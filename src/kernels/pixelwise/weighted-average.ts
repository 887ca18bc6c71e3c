// A weighted mean of two images.
import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { constant, type Expression, shortcut } from '../../compiler/expression.js';
import { divideByAlpha, eachChannel } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { elementOf, hasAlpha } from '../../shape/format.js';
import { everydayImage } from '../declarations.js';

const mean = (a: Expression, b: Expression, weight: Expression): Expression =>
  constant(1).sub(weight).mul(b).add(weight.mul(a));

function meanOfBytes(a: Expression, b: Expression, weight: Expression): Expression {
  const parts = weight.mul(256).saturate('S32').clamp(0, 256);
  const quick = a
    .mul(parts)
    .add(b.mul(constant(256).sub(parts)))
    .shr(8)
    .saturate('U8');
  return shortcut(weight.mul(256).eq(parts), quick, mean(a, b, weight).saturate('U8'));
}

export const weightedAverage = defineKernel({
  name: 'weightedAverage',
  summary: 'alpha · a + (1 − alpha) · b in F32. It is truncated to 8 bits, and rounded to 16.',
  notes:
    "This is OpenVX's mixture. `blend` rounds to the nearest, and also takes a colour or a mask. RGBA is " +
    'weighted by its own alpha too.',
  inputs: {
    a: everydayImage.describe('The first image.'),
    b: everydayImage.like('a').describe('The second image, of the same format.'),
    alpha: param.scalar('F32').default(0.5).describe('The share of `a`, from 0 to 1, which verify() checks.'),
  },
  outputs: { output: everydayImage.like('a').describe('The weighted mean.') },
  validate({ alpha }) {
    if (alpha.isVirtual || (alpha.value >= 0 && alpha.value <= 1)) return;
    throw new VxError('VX_ERROR_INVALID_VALUE', `'alpha' is ${alpha.value}, but must be from 0 to 1.`);
  },
  pixel({ a, b, alpha }) {
    const [{ format }, weight] = [a.object, alpha.specialisable()];
    const plain = eachChannel([a, b], ([p, q]) =>
      (elementOf(format) === 'U8' ? meanOfBytes : mean)(p, q, weight),
    );
    if (!hasAlpha(format)) return { output: plain };
    const weighted = range(4).map((index) =>
      mean(a.channel(index).premultiplied(), b.channel(index).premultiplied(), weight),
    );
    return { output: divideByAlpha(weighted, format, plain) };
  },
});
