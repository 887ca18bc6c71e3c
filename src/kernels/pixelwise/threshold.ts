// Marks the pixels that are above a value, or within a range.
import { warn } from '../../base/announce.js';
import { VxError } from '../../base/error.js';
import { constant, type Expression } from '../../compiler/expression.js';
import { THRESHOLD_FIELDS, type Threshold } from '../../data/threshold.js';
import { eachChannel } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { type EverydayFormat, elementOf, isGrey } from '../../shape/format.js';
import { everydayImage } from '../declarations.js';

/** What a threshold writes for true and for false, in an image of `format`. */
export const truthValues = (threshold: Sampler, format: 'U8' | 'U1'): Expression[] =>
  [THRESHOLD_FIELDS.trueValue, THRESHOLD_FIELDS.falseValue].map((field) =>
    threshold.specialisable(field).clamp(0, format === 'U1' ? 1 : 255),
  );

type Limit = 'value' | 'lower' | 'upper';

/** A limit of a threshold: a float if the threshold is for floats, and otherwise an integer. */
export const limitOf = (threshold: Sampler<Threshold>, name: Limit): Expression =>
  threshold.over(threshold.object.planeOf(name)).element(THRESHOLD_FIELDS[name]);

/** `yes` where `pixel` passes the threshold, and `no` elsewhere. */
function test(
  pixel: Expression,
  format: EverydayFormat,
  threshold: Sampler<Threshold>,
  [yes, no]: Expression[],
): Expression {
  const [type, isBinary] = [elementOf(format), threshold.object.type === 'binary'];
  const limit = (name: Limit): Expression => limitOf(threshold, name);
  if (type === 'F32')
    return (
      isBinary ? pixel.gt(limit('value')) : pixel.ge(limit('lower')).and(pixel.le(limit('upper')))
    ).select(yes, no);
  const floor = (value: Expression): Expression => value.floor().saturate('S32');
  const ceiling = (value: Expression): Expression =>
    value.term.type === 'int' ? value : constant(0).sub(value.mul(-1).floor()).saturate('S32');
  // Comparing within the input's format keeps the lanes narrow. A limit beyond it decides every pixel at once.
  const above = (whole: Expression): Expression =>
    pixel.gt(whole.saturate(type)).or(whole.lt(whole.saturate(type)));
  const below = (whole: Expression): Expression =>
    pixel.lt(whole.saturate(type)).or(whole.gt(whole.saturate(type)));
  if (isBinary) return above(floor(limit('value'))).select(yes, no);
  return below(ceiling(limit('lower')))
    .or(above(floor(limit('upper'))))
    .select(no, yes);
}

const MASKS = ['U8', 'U1'] as const;
const OUTPUTS = {
  U8: MASKS,
  U16: MASKS,
  S16: MASKS,
  F32: MASKS,
  RGB: ['RGB'],
  RGBX: ['RGBX'],
  RGBA: ['RGBA'],
  RGB16: ['RGB'],
  RGBA16: ['RGBA'],
  RGBF32: ['RGB'],
} as const;

export const threshold = defineKernel({
  name: 'threshold',
  summary: 'True where a pixel is above a value, or within a range.',
  notes:
    'A range includes both `lower` and `upper`. Limits may have fractions; a threshold object then needs ' +
    "`inputFormat: 'F32'`. NaN is false.",
  inputs: {
    input: everydayImage.describe(
      'The image to test. Each channel is tested by itself, except alpha, which is kept.',
    ),
    threshold: param
      .threshold()
      .describe(
        "The value that a pixel must be above, or the range { lower, upper } that it must be in, in the image's own scale.",
      ),
  },
  outputs: {
    output: param
      .image('U8', 'U1', 'RGB', 'RGBX', 'RGBA')
      .like('input', OUTPUTS)
      .describe('The result, which is a mask for a grey input and 8-bit colour for a colour one.'),
  },
  validate({ input, threshold }, node) {
    const { lower = 0, upper = 0 } = threshold.isVirtual ? {} : threshold.open();
    if (node && lower > upper)
      warn(
        [node, node.graph],
        `The threshold of the ${node.label} is from ${lower} to ${upper}, so no pixel is within it. Swap lower and upper.`,
      );
    if (threshold.isConstant) return {};
    const { inputFormat, outputFormat } = threshold;
    if (inputFormat === input.format || inputFormat === elementOf(input.format))
      return outputFormat === 'U8' && !isGrey(input.format) ? {} : { output: { format: outputFormat } };
    throw new VxError(
      'VX_ERROR_INVALID_FORMAT',
      `'input' is ${input.format}, but 'threshold' has the inputFormat ${inputFormat}.`,
    );
  },
  pixel({ input, threshold }, { outputs: { output } }) {
    const values = truthValues(threshold, elementOf(output.format));
    return {
      output: eachChannel(input, (channel) => test(channel, input.object.format, threshold, values), {
        output,
        alpha: 'keep',
      }),
    };
  },
});
