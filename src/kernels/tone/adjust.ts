// Brightness, contrast and gamma, and conversion to any depth.

import * as z from 'zod';
import type { ArgumentTools, Expression } from '../../compiler/expression.js';
import { eachChannel } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import type { Samplers } from '../../nodes/definition.js';
import { OptionParameter, param } from '../../nodes/parameter.js';
import { elementOf, type Format, fullScale } from '../../shape/format.js';
import { anyDepth, levelOf, levelScalar, OTHER_DEPTHS } from './levels.js';

const positive = new OptionParameter<number, 'required'>(() => {
  const error = 'a number above 0';
  return z.number({ error }).positive({ error });
});

const settings = {
  scale: levelScalar
    .default(1)
    .or(param.number())
    .describe('What each value is multiplied by. Above 1 it raises the contrast.'),
  offset: levelScalar
    .default(0)
    .or(param.number())
    .describe("What is then added, in the output's scale. Above 0 it brightens."),
  absolute: param.boolean().default(false).describe('Whether the sign is then dropped.'),
  gamma: levelScalar
    .default(1)
    .or(positive)
    .describe(
      "The power that the result is then raised to, as a share of the output's white. Below 1 brightens.",
    ),
};

/** The function from a value of the input to one of an output in `format`, before rounding. */
function curveOf(
  given: Samplers<typeof settings>,
  format: Format,
  tools: ArgumentTools,
): (value: Expression) => Expression {
  const [scale, offset, gamma] = [given.scale, given.offset, given.gamma].map((level) =>
    levelOf(level, tools),
  );
  const white = fullScale(format);
  return (value) => {
    const linear = value.mul(scale).add(offset);
    const signed = given.absolute ? linear.abs() : linear;
    if (given.gamma === 1) return signed;
    const curved = signed.abs().div(white).pow(gamma).mul(white);
    return gamma.eq(1).select(signed, signed.lt(0).select(curved.mul(-1), curved));
  };
}

const adjustPixels = defineKernel({
  name: 'adjustPixels',
  inputs: { input: anyDepth, ...settings },
  outputs: { output: anyDepth },
  pixel({ input, ...given }, tools) {
    const { output } = tools.outputs;
    return { output: eachChannel(input, curveOf(given, output.format, tools), { output, alpha: 'keep' }) };
  },
});

const curveTable = defineKernel({
  name: 'curveTable',
  inputs: settings,
  outputs: { table: anyDepth },
  pixel(given, tools) {
    const { format } = tools.outputs.table;
    return { table: curveOf(given, format, tools)(tools.x).roundTo(elementOf(format)) };
  },
});

const applyTable = defineKernel({
  name: 'applyTable',
  inputs: { input: anyDepth, table: anyDepth.anySize() },
  outputs: { output: anyDepth },
  pixel: ({ input, table }, { outputs: { output } }) => ({
    output: eachChannel(input, (channel) => table.lookup(channel), { output, alpha: 'keep' }),
  }),
});

export const adjust = defineKernel({
  name: 'adjust',
  summary: 'value · scale + offset, then its absolute value and a gamma if they are asked for, at any depth.',
  notes:
    'It computes in F32, rounds to the nearest and saturates. A change of depth alone scales nothing but alpha, which is otherwise copied. White is 255, 32,767, 65,535, or 1 in floats, and a gamma keeps the sign of a negative value.',
  oracle: "OpenCV's `convertTo` and `convertScaleAbs`",
  inputs: { input: anyDepth.describe('The grey or colour image to adjust.'), ...settings },
  outputs: {
    output: anyDepth
      .usually('input', OTHER_DEPTHS)
      .describe("The adjusted image. It has the input's format, unless you ask for another depth."),
  },
  compose({ input, output, ...given }, add) {
    if (given.gamma === 1 || elementOf(input.format) !== 'U8')
      return void add(adjustPixels, { input, ...given, output });
    // Bytes have few enough values to compute each power once.
    const { table } = add(curveTable, {
      ...given,
      table: { width: 256, height: 1, format: elementOf(output.format) },
    });
    add(applyTable, { input, table, output });
  },
});
