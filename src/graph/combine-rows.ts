// The last step of a reduction: it combines the results of the rows into a scalar. Both targets do so exactly.

import combineWgsl from '../../shaders/combine-rows.wgsl';
import floatDigitsWgsl from '../../shaders/float-digits.wgsl';
import { range } from '../base/checks.js';
import { SUBNORMAL_SHIFT } from '../compiler/math.js';
import { DIGIT_BITS, ENCODINGS, type Encoding, FLOAT_DIGITS } from '../compiler/reduction.js';
import type { ImageView } from '../data/image-planes.js';
import { NUMBER_TYPES } from '../data/item.js';
import { defineKernel } from '../nodes/define.js';
import { param } from '../nodes/parameter.js';
import { ELEMENTS, isFloat } from '../shape/element.js';

type Rows = ImageView<'U32' | 'S32'>;

/** A column of integers, folded. A sum of 65,535 words is exact in a double. */
function foldColumn(
  { data, height, stride }: Rows,
  fold: (a: number, b: number) => number,
  column = 0,
): number {
  let result = data[column];
  for (let y = 1; y < height; y++) result = fold(result, data[y * stride + column]);
  return result;
}

const totalOf = (rows: Rows, column = 0): number => foldColumn(rows, (a, b) => a + b, column);

const fromDigits = (digits: readonly number[]): bigint =>
  digits.reduceRight((sum, digit) => (sum << BigInt(DIGIT_BITS)) + BigInt(digit), 0n);

function sumOfFloats(rows: Rows): number {
  const [above, below] = [0, 1].map((word) => totalOf(rows, FLOAT_DIGITS + word) > 0);
  if (above || below) return (above ? Infinity : 0) - (below ? Infinity : 0);
  return Number(fromDigits(range(FLOAT_DIGITS).map((digit) => totalOf(rows, digit)))) * 2 ** -SUBNORMAL_SHIFT;
}

function decoded(key: number, encoding: Encoding): number {
  if (encoding !== 'F32') return key + (encoding === 'U32' ? 2 ** 31 : 0);
  // Adding 0 turns −0 into 0.
  return new Float32Array(Int32Array.of(key ^ ((key >> 31) & ELEMENTS.S32.most)).buffer)[0] + 0;
}

const rows = param.image('U32', 'S32').anySize();

/** `first` and `second` are the results of `rowReductionsOf`. */
export const combineRows = defineKernel({
  name: 'combineRows',
  inputs: {
    first: rows,
    second: rows.optional(),
    reducer: param.choice('sum', 'min', 'max'),
    encoding: param.choice(...ENCODINGS),
  },
  outputs: { output: param.scalar(...NUMBER_TYPES) },
  isBrief: true,
  run({ first, second, reducer, encoding, output }, { objects }) {
    const { type } = objects.output as { type: keyof typeof ELEMENTS };
    let result: number | bigint = 0;
    if (reducer === 'sum')
      result =
        encoding === 'F32' ? sumOfFloats(first) : fromDigits([totalOf(first), second ? totalOf(second) : 0]);
    else if (!second || totalOf(second) > 0) result = decoded(foldColumn(first, Math[reducer]), encoding);
    output.value = isFloat(type) || ELEMENTS[type].bits <= 32 ? Number(result) : BigInt(result);
  },
  wgsl: `${combineWgsl}\n${floatDigitsWgsl}`,
  writesWords: true,
  dispatch({ first, second, reducer, output: { type } }) {
    const write =
      ELEMENTS[type].bits > 32
        ? 'output_set_words(low, high)'
        : `output_set(${type === 'F32' ? 'vx_float(low)' : 'low'})`;
    return {
      calls: [{ entry: reducer === 'sum' ? 'add_rows' : 'compare_rows', width: 1, isWorkgroup: true }],
      collectives: {
        extreme: { type: 'vec2<i32>', combine: 'better(a, b)' },
      },
      constants: {
        is_first_signed: first.format === 'S32',
        is_second_signed: second?.format === 'S32',
        output_mantissa: type === 'F32' ? 23 : type === 'F64' ? 52 : 0,
      },
      source: `fn second_word(row: i32, absent: i32) -> i32 { return ${second ? 'second_at(0, row)' : 'absent'}; }
fn write_words(low: i32, high: i32) { ${write}; }`,
    };
  },
});
