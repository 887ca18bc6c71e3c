import { range } from '../../../base/checks.js';
import type { Expression } from '../../../compiler/expression.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import type { Sampler } from '../../../nodes/sampler.js';
import type { Size } from '../../../shape/rectangle.js';
import { smooth } from '../../filters/separable.js';
import { validAfter } from '../resampled.js';

const image = param.image('U8', 'S16');

export const halfOf = ({ width, height }: Size): Size => ({
  width: (width + 1) >> 1,
  height: (height + 1) >> 1,
});

/** One, three or five values with binomial weights. */
function binomial(values: Expression[]): Expression {
  if (values.length < 5) return values.length === 3 ? smooth(values) : values[0];
  const [a, b, c, d, e] = values;
  return a.add(e).add(c.mul(6)).add(b.add(d).mul(4));
}

/** The Gaussian blur of `size` around the pixel at `step` times the current coordinates, rounded down. */
export function blurred(input: Sampler, size: number, step: number): Expression {
  const offsets = range(size).map((index) => index - (size >> 1));
  const rows = offsets.map((dy) => binomial(offsets.map((dx) => input.stepped(step, step, dx, dy))));
  return binomial(rows).shr(2 * (size - 1));
}

export const halfScaleGaussian = defineKernel({
  name: 'halfScaleGaussian',
  summary: 'The even columns and rows of a Gaussian blur, rounded down.',
  inputs: { input: image, kernelSize: param.choice(3, 5, 1).default(3) },
  outputs: { output: image.like('input').anySize() },
  validate: ({ input }) => ({ output: halfOf(input) }),
  pixel: ({ input, kernelSize }) => ({ output: blurred(input, kernelSize, 2) }),
  validRegion({ input, kernelSize, output }, { border }) {
    const reach = kernelSize >> 1;
    return {
      output: validAfter(
        input,
        output,
        () => ({ step: 2, first: -reach, last: reach }),
        border !== 'undefined',
      ),
    };
  },
});
