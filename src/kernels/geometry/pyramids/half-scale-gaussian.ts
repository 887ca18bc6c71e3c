// `halfScaleGaussian`, and the binomial blur that the pyramids share.

import { range } from '../../../base/checks.js';
import type { Expression } from '../../../compiler/expression.js';
import type { Image } from '../../../data/image.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import type { Sampler } from '../../../nodes/sampler.js';
import type { Size } from '../../../shape/rectangle.js';
import { everydayOrBinaryImage } from '../../declarations.js';
import { smooth } from '../../filters/separable.js';
import { type Steps, weightByAlpha } from '../../weight-by-alpha.js';
import { asBytes } from '../bits.js';
import { borderValues, validAfter } from '../resampled.js';
import { addChannelPlanes, channelPlanes, planeOf } from './channel-planes.js';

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

/** The Gaussian blur of `size` around the pixel at `step` times the current coordinates. Integers are rounded down. */
export function blurred(input: Sampler, size: number, step: number): Expression {
  const offsets = range(size).map((index) => index - (size >> 1));
  const rows = offsets.map((dy) => binomial(offsets.map((dx) => input.stepped(step, step, dx, dy))));
  return input.elementType === 'F32'
    ? binomial(rows).mul(4 ** (1 - size))
    : binomial(rows).shr(2 * (size - 1));
}

const kernelSize = param.choice(3, 5, 1).default(3);

const halvePlanes = defineKernel({
  name: 'halvePlanes',
  inputs: { kernelSize, planes: channelPlanes },
  outputs: { output: param.image().anySize() },
  pixel: ({ planes, kernelSize }) => ({
    output: planes.map((_, channel) => blurred(planeOf(planes, channel), kernelSize, 2)),
  }),
});

export const halfScaleGaussian = defineKernel({
  name: 'halfScaleGaussian',
  summary: 'The even columns and rows of a Gaussian blur, rounded down.',
  notes:
    "With a `kernelSize` of 5 it is OpenCV's `pyrDown`, except that it rounds integers down, as OpenVX " +
    'does. RGBA is weighted by alpha. A U1 pixel is set where the blur is more than a half.',
  inputs: {
    input: everydayOrBinaryImage.describe('The image to halve.'),
    kernelSize: kernelSize.describe(
      'The side of the blur, in pixels. A larger one aliases less, and 1 does not blur.',
    ),
  },
  outputs: {
    output: everydayOrBinaryImage.like('input').anySize().describe('The image at half the size, rounded up.'),
  },
  validate: ({ input }) => ({ output: halfOf(input) }),
  compose({ input, kernelSize, output }, add, { border }) {
    const halve = ({ input, output, add }: Steps): Image =>
      add(halvePlanes, {
        kernelSize,
        planes: addChannelPlanes(add, input),
        output: output ?? { ...halfOf(input), format: input.format },
      }).output;
    if (input.format === 'U1') {
      const ofBytes = typeof border === 'object' ? { constant: 255 * borderValues(border, 'U1')[0] } : border;
      asBytes(add, input, output, (bytes) => {
        const half = { ...halfOf(input), format: 'U8' } as const;
        return add(halvePlanes, { kernelSize, planes: [bytes], output: half }, { border: ofBytes }).output;
      });
    } else if (kernelSize === 1) halve({ input, output, add, border });
    else weightByAlpha({ input, output, add, border }, halve);
  },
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
