// Converts a tensor to another element type.

import type { Expression, IntegerType } from '../../compiler/expression.js';
import type { Value } from '../../compiler/loops/value.js';
import { elementOf, isComplex, type TensorType } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { ELEMENTS } from '../../shape/element.js';
import { rounding } from '../pixelwise/scaled-product.js';
import { asDoubles, asFloats, mapElements, sample } from './elementwise.js';
import { FUSION_NOTE, Q78_NOTE } from './notes.js';
import { integerOf, isFloating, isWide, unitOf } from './types.js';

const declaration = {
  name: 'tensorCast',
  inputs: { input: param.tensor().describe('The tensor to convert.'), rounding },
  outputs: {
    output: param.tensor().describe("The converted tensor. Give its type as in output: { type: 'U8' }."),
  },
};

/** A float towards zero, saturated, with NaN as 0. By itself, `saturate` makes NaN the least value. */
export function truncate(value: Expression, type: IntegerType): Expression {
  const { bits, least, most } = ELEMENTS[type];
  if (least === 0) return value.saturate(type);
  const size = (side: Expression, limit: number): Expression =>
    side.saturate(bits < 32 ? 'U16' : 'U32').min(limit);
  return size(value, most).sub(size(value.mul(-1), -least));
}

type Rounding = 'zero' | 'even';

const rounded = <T extends { round(): T }>(value: T, rounding: Rounding): T =>
  rounding === 'even' ? value.round() : value;

function toInteger(stored: Expression, from: TensorType, to: TensorType, rounding: Rounding): Expression {
  if (to === 'B8') return stored.ne(0).select(1, 0);
  if (isFloating(from)) return truncate(rounded(stored.mul(unitOf(to)), rounding), integerOf(to));
  if (from === to) return stored;
  if (from === 'Q78') return toInteger(stored.toFloat().mul(1 / unitOf(from)), 'F32', to, rounding);
  return (to === 'Q78' ? stored.saturate('S16').mul(unitOf(to)) : stored).saturate(integerOf(to));
}

const narrowStep = defineKernel({
  ...declaration,
  pixel({ input, rounding }, tools) {
    const { output } = tools.outputs;
    const from = input.object.type;
    const parts = from === 'B8' ? [input.min(1)] : sample(input, output, tools);
    if (!isFloating(output.type)) return { output: toInteger(parts[0], from, output.type, rounding) };
    const [real, imaginary = 0] = asFloats(parts, input.object);
    return { output: isComplex(output.type) ? [real, imaginary] : real };
  },
});

/** Between the two 64-bit integer types, which F64 cannot carry exactly. */
function betweenLongs(stored: Value, from: TensorType, to: TensorType): Value {
  if (from === to) return stored;
  if (from === 'S64') return stored.max(0);
  return stored.as('i64').lt(0).select(stored.or(-1).shr(1), stored);
}

function fromDouble(value: Value, to: TensorType, rounding: Rounding): Value {
  const element = elementOf(to);
  if (isFloating(to)) return value.to(element === 'F32' ? 'f32' : 'f64');
  if (to === 'B8') return value.ne(0);
  const { bits, least, most } = ELEMENTS[element];
  const whole = rounded(value.mul(unitOf(to)), rounding).to(
    `${least < 0 ? 'i' : 'u'}${bits === 64 ? 64 : 32}`,
  );
  return bits < 32 ? whole.clamp(least, most) : whole;
}

const wideStep = defineKernel({
  ...declaration,
  loops({ input, rounding, output }, plan) {
    const [from, to] = [input.type, output.type];
    const areLongs = [from, to].every((type) => type === 'U64' || type === 'S64');
    mapElements(plan, [input], output, () => ([parts]) => {
      if (areLongs) return [betweenLongs(parts[0], from, to)];
      return asDoubles(from === 'B8' ? [parts[0].ne(0)] : parts, input).map((part) =>
        fromDouble(part, to, rounding),
      );
    });
  },
});

export const tensorCast = defineKernel({
  ...declaration,
  summary:
    'The same numbers as the type of the output, F32 by default. Integers are cut towards zero, unless rounded, and saturate.',
  notes: `As an integer, NaN is 0. A complex number gives its real part, and B8 is 1 for all but 0. ${Q78_NOTE}\n\n${FUSION_NOTE}`,
  validate: ({ input, output }) => ({ output: { dims: input.dims, type: output.description.type ?? 'F32' } }),
  compose({ input, rounding, output }, add) {
    add(isWide(input.type) || isWide(output.type) ? wideStep : narrowStep, { input, rounding, output });
  },
});
