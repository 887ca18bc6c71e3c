import type { Expression } from '../../compiler/expression.js';
import { VxError } from '../../context/error.js';
import { THRESHOLD_FIELDS } from '../../data/threshold.js';
import { defineKernel } from '../define.js';
import { param } from '../parameter.js';

export const threshold = defineKernel({
  name: 'threshold',
  summary: 'True where a pixel is above a value, or within a range.',
  inputs: { input: param.image('U8', 'S16'), threshold: param.threshold() },
  outputs: { output: param.image('U8', 'U1') },
  validate({ input, threshold }) {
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
      name.endsWith('Value')
        ? threshold.steady(THRESHOLD_FIELDS[name])
        : threshold.element(THRESHOLD_FIELDS[name]);
    // Comparing within the input's format keeps the lanes narrow. A limit beyond it decides every pixel at once.
    const above = (limit: Expression): Expression =>
      input.gt(limit.saturate(format)).or(limit.lt(limit.saturate(format)));
    const below = (limit: Expression): Expression =>
      input.lt(limit.saturate(format)).or(limit.gt(limit.saturate(format)));
    const [yes, no] = [field('trueValue'), field('falseValue')].map((value) =>
      outputs.output.format === 'U1' ? value.clamp(0, 1) : value.saturate('U8'),
    );
    if (threshold.object.type === 'binary') return { output: above(field('value')).select(yes, no) };
    return {
      output: below(field('lower'))
        .or(above(field('upper')))
        .select(no, yes),
    };
  },
});
