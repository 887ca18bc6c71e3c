// lbp: local binary patterns, in OpenVX's three forms.
import { VxError } from '../../base/error.js';
import { type Expression, sum } from '../../compiler/expression.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

/** Clockwise from the top left, which is the lowest bit. */
const DIRECTIONS = [
  [-1, -1],
  [0, -1],
  [1, -1],
  [1, 0],
  [1, 1],
  [0, 1],
  [-1, 1],
  [-1, 0],
];

/** What OpenVX gives a pattern that is not uniform. No uniform pattern has this value. */
const NOT_UNIFORM = 9;

const patternOf = (bits: readonly Expression[]): Expression =>
  sum(bits.map((bit, index) => bit.select(1 << index, 0)));

export const lbp = defineKernel({
  name: 'lbp',
  summary: 'The local binary pattern of each pixel: one bit for each of eight neighbours.',
  inputs: {
    input: param.image('U8').describe('The grey image.'),
    pattern: param
      .choice('standard', 'modified', 'uniform')
      .default('standard')
      .describe(
        "`'standard'` sets a bit for each neighbour that is at least the centre, and `'modified'` for each that is above the neighbours' mean. `'uniform'` is the standard pattern, but 9 where that has more than two changes.",
      ),
    size: param
      .choice(3, 5)
      .optional()
      .describe(
        "The side of the window, in pixels. It is 3 unless it is given, and always 5 for `'modified'`.",
      ),
  },
  outputs: {
    output: param
      .image('U8')
      .describe(
        'The pattern of each pixel. Its bits go clockwise from the top left neighbour, which is the lowest.',
      ),
  },
  validate({ pattern, size }) {
    if (pattern === 'modified' && size === 3)
      throw new VxError('VX_ERROR_INVALID_VALUE', "'size' is 3, but the pattern 'modified' needs 5.");
  },
  pixel({ input, pattern, size }) {
    if (pattern === 'modified') {
      const corners = DIRECTIONS.map(([dx, dy]) => input.at(2 * dx, 2 * dy));
      const mean = sum([...corners, 1]).shr(3);
      return { output: patternOf(corners.map((neighbour) => neighbour.gt(mean))) };
    }
    // In a 5×5 window the neighbours lie on a diamond.
    const bits = DIRECTIONS.map(([dx, dy]) => {
      const distance = size === 5 && dx * dy === 0 ? 2 : 1;
      return input.at(distance * dx, distance * dy).ge(input);
    });
    if (pattern === 'standard') return { output: patternOf(bits) };
    const changes = sum(bits.map((bit, index) => bit.xor(bits[(index + 1) % bits.length]).select(1, 0)));
    return { output: changes.le(2).select(patternOf(bits), NOT_UNIFORM) };
  },
});
