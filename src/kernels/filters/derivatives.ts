// First and second derivatives by the operators of Sobel and Scharr, of any size and on any format.

import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import type { Expression } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { channelCount, elementOf } from '../../shape/format.js';
import { everydayImage, oddSideOption } from '../declarations.js';
import { type EverydaySampler, separableSum } from './windows.js';

const wide = ['F32', 'S32', 'S16'] as const;
const floats = ['RGBF32'] as const;
const colour = { RGB: floats, RGBX: floats, RGBA: floats, RGB16: floats, RGBA16: floats, RGBF32: floats };
export const SIGNED_FORMATS = {
  U8: ['S16', 'S32', 'F32'],
  U16: wide,
  S16: wide,
  F32: wide,
  ...colour,
} as const;
const signed = param.image('S16', 'S32', 'F32', 'RGBF32').like('input', SIGNED_FORMATS);

const size = oddSideOption(31);
const NOTES =
  'The result is not scaled, and is exact for integers. U8 gives S16, which saturates, and other grey ' +
  'formats F32, unless you ask for S16, S32 or F32. Colour gives RGBF32, with no fourth channel. The ' +
  'cost grows with the side.';

/** The weights of a derivative of `order`: that many differences of neighbours, and sums of neighbours to make up the size. */
function sobelWeights(side: number, order: number): number[] {
  let weights = [1];
  for (const step of range((side === 1 && order > 0 ? 3 : side) - 1)) {
    const before = [0, ...weights, 0];
    weights = before.slice(1).map((weight, at) => before[at] + (step < order ? -weight : weight));
  }
  return weights;
}

/** `derivative` of each channel that `output` has. */
export const ofChannels = (
  input: EverydaySampler,
  { format }: Image,
  derivative: (value: Sampler) => Expression,
): Expression[] =>
  range(channelCount(format)).map((index) => derivative(input.channel(index)).roundTo(elementOf(format)));

export const gradient = defineKernel({
  name: 'gradient',
  summary:
    "The gradient to the right and downwards, by Sobel's or Scharr's operator. An output that nothing uses is not computed.",
  notes: NOTES,
  oracle: "OpenCV's `Sobel` and `Scharr`",
  inputs: {
    input: everydayImage.describe('The image to differentiate.'),
    size: size
      .default(3)
      .describe(
        'The odd side of the operator, in pixels. A larger one is less sensitive to noise, and 1 is the plain difference of the two neighbours.',
      ),
    operator: param
      .choice('sobel', 'scharr')
      .default('sobel')
      .describe("Whose weights to use. Scharr's have a size of 3, and give more accurate directions."),
  },
  outputs: {
    gradientX: signed.describe(
      'The derivative along x, which is positive where the image gets brighter to the right.',
    ),
    gradientY: signed.describe(
      'The derivative along y, which is positive where the image gets brighter downwards.',
    ),
  },
  validate({ size, operator }) {
    if (operator === 'scharr' && size !== 3)
      throw new VxError(
        'VX_ERROR_INVALID_VALUE',
        `'size' is ${size}, but must be 3 for 'scharr'. Use 'sobel' for other sizes.`,
      );
  },
  pixel({ input, size, operator }, { around, outputs }) {
    const [slope, smooth] = [
      sobelWeights(size, 1),
      operator === 'scharr' ? [3, 10, 3] : sobelWeights(size, 0),
    ];
    const along = (output: Image, horizontal: number[], vertical: number[]): Expression[] =>
      ofChannels(input, output, (value) => separableSum(value, { horizontal, vertical }, around));
    return {
      gradientX: along(outputs.gradientX, slope, smooth),
      gradientY: along(outputs.gradientY, smooth, slope),
    };
  },
});

export const laplacian = defineKernel({
  name: 'laplacian',
  summary: 'The sum of the second derivatives across and down.',
  notes: NOTES,
  oracle: "OpenCV's `Laplacian`",
  inputs: {
    input: everydayImage.describe('The image to differentiate.'),
    size: size
      .default(1)
      .describe(
        "The odd side of Sobel's operator, in pixels. 1 is the sum of the four neighbours minus four times the pixel.",
      ),
  },
  outputs: {
    output: signed.describe('The Laplacian, which is negative on bright spots and positive on dark ones.'),
  },
  pixel({ input, size }, { around, outputs }) {
    const [curve, smooth] = [sobelWeights(size, 2), sobelWeights(size, 0)];
    const sum = (value: Expression): Expression =>
      size === 1
        ? around(value, { horizontal: curve })
            .sum()
            .add(around(value, { vertical: curve }).sum())
        : separableSum(value, { horizontal: curve, vertical: smooth }, around).add(
            separableSum(value, { horizontal: smooth, vertical: curve }, around),
          );
    return { output: ofChannels(input, outputs.output, sum) };
  },
});
