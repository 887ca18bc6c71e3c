import { warn } from '../../base/announce.js';
import { VxError } from '../../base/error.js';
import type { Expression } from '../../compiler/expression.js';
import { THRESHOLD_FIELDS } from '../../data/threshold.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';

/** What a threshold writes for true and for false, in an image of `format`. */
export const truthValues = (threshold: Sampler, format: 'U8' | 'U1'): Expression[] =>
  [THRESHOLD_FIELDS.trueValue, THRESHOLD_FIELDS.falseValue].map((field) =>
    threshold.specialisable(field).clamp(0, format === 'U1' ? 1 : 255),
  );

export const threshold = defineKernel({
  name: 'threshold',
  summary: 'True where a pixel is above a value, or within a range.',
  inputs: { input: param.image('U8', 'S16'), threshold: param.threshold() },
  outputs: { output: param.image('U8', 'U1') },
  validate({ input, threshold }, node) {
    const { lower = 0, upper = 0 } = threshold.isVirtual ? {} : threshold.open();
    if (node && lower > upper)
      warn(
        [node, node.graph],
        `The threshold of the ${node.label} is from ${lower} to ${upper}, so no pixel is within it. Swap lower and upper.`,
      );
    if (threshold.isConstant) return {};
    if (threshold.inputFormat === input.format) return { output: { format: threshold.outputFormat } };
    throw new VxError(
      'VX_ERROR_INVALID_FORMAT',
      `'input' is ${input.format}, but 'threshold' has the inputFormat ${threshold.inputFormat}.`,
    );
  },
  pixel({ input, threshold }, { outputs }) {
    const { format } = input.object;
    const field = (name: keyof typeof THRESHOLD_FIELDS): Expression =>
      threshold.element(THRESHOLD_FIELDS[name]);
    // Comparing within the input's format keeps the lanes narrow. A limit beyond it decides every pixel at once.
    const above = (limit: Expression): Expression =>
      input.gt(limit.saturate(format)).or(limit.lt(limit.saturate(format)));
    const below = (limit: Expression): Expression =>
      input.lt(limit.saturate(format)).or(limit.gt(limit.saturate(format)));
    const [yes, no] = truthValues(threshold, outputs.output.format);
    if (threshold.object.type === 'binary') return { output: above(field('value')).select(yes, no) };
    return {
      output: below(field('lower'))
        .or(above(field('upper')))
        .select(no, yes),
    };
  },
});
