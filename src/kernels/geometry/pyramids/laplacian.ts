// The Laplacian pyramid, and the way back from it.

import { VxError } from '../../../base/error.js';
import { type Expression, interleave, isOddRow } from '../../../compiler/expression.js';
import type { Image } from '../../../data/image.js';
import { PYRAMID_SCALES } from '../../../data/pyramid.js';
import { eachChannel } from '../../../nodes/channels.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import type { Sampler } from '../../../nodes/sampler.js';
import { type Size, sameSize } from '../../../shape/rectangle.js';
import { warnOfUnusedBorder } from '../../unused-border.js';
import { addChannelPlanes, channelPlanes, planeOf } from './channel-planes.js';
import { pyramidOver } from './gaussian-pyramid.js';
import { halfOf, halfScaleGaussian } from './half-scale-gaussian.js';

/** The format that holds the differences of each. None has four signed channels. */
const DETAILS = {
  U8: ['S16'],
  S16: ['S16'],
  U16: ['F32'],
  F32: ['F32'],
  RGB: ['RGBF32'],
  RGB16: ['RGBF32'],
  RGBF32: ['RGBF32'],
} as const;

const image = param.image('U8', 'S16', 'U16', 'F32', 'RGB', 'RGB16', 'RGBF32');
const details = param.pyramid('S16', 'F32', 'RGBF32').like('input', DETAILS);
const smaller = image.anySize();
const REPLICATE = { border: 'replicate' } as const;

/** Zeros between the pixels, and then four times the 5×5 Gaussian. A blur of integers is truncated first, as Khronos's tests have it. */
function upsampled(input: Sampler): Expression {
  const even = ([before, centre, after]: Expression[]): Expression => before.add(after).add(centre.mul(6));
  const odd = ([, centre, after]: Expression[]): Expression => centre.add(after).mul(4);
  const columns = [-1, 0, 1].map((dx) => {
    const pixels = [-1, 0, 1].map((dy) => input.stepped(0.5, 0.5, dx, dy));
    return isOddRow().select(odd(pixels), even(pixels));
  });
  const blur = interleave(even(columns), odd(columns)).div(256);
  return (input.elementType === 'F32' ? blur : blur.floor()).mul(4);
}

/** The image less the upsampled `smaller`, or with it. */
const combineLevels = defineKernel({
  name: 'combineLevels',
  inputs: { input: image, operation: param.choice('sub', 'add'), smaller: channelPlanes },
  outputs: { output: image },
  pixel: ({ input, operation, smaller }, { outputs }) => ({
    output: eachChannel(
      input,
      (own, channel) => own[operation](upsampled(planeOf(smaller, channel))),
      outputs,
    ),
  }),
});

function checkScale(scale: number): void {
  if (scale !== PYRAMID_SCALES.half)
    throw new VxError('VX_ERROR_INVALID_VALUE', `The scale of 'laplacian' is ${scale}, but must be 0.5.`);
}

const below = (size: Size, levels: number): Size => (levels === 0 ? size : below(halfOf(size), levels - 1));

export const laplacianPyramid = defineKernel({
  name: 'laplacianPyramid',
  summary:
    'What each level of a Gaussian pyramid has over the next, and as `output` the level after the last. Its border is always replicated.',
  notes: 'It takes no format of four channels, since none holds signed differences. The scale must be 0.5.',
  inputs: { input: image.describe('The image to take apart.') },
  outputs: {
    laplacian: details.describe(
      'The pyramid of differences, which is S16 for U8 and S16, and floats for the rest. Give it `levels` for another depth.',
    ),
    output: smaller
      .like('input')
      .describe("The smallest image, which is half the size of the pyramid's last level."),
  },
  validate({ input, laplacian }, node) {
    warnOfUnusedBorder(node, 'each level is replicated', 'replicate');
    const description = pyramidOver(input, laplacian.description);
    checkScale(description.scale);
    return { laplacian: description, output: below(input, description.levels) };
  },
  compose({ input, laplacian, output }, add) {
    laplacian.members.reduce((larger: Image, detail, level): Image => {
      const result = level === laplacian.levels - 1 ? output : {};
      const next = add(halfScaleGaussian, { input: larger, kernelSize: 5, output: result }, REPLICATE).output;
      add(
        combineLevels,
        { input: larger, operation: 'sub', smaller: addChannelPlanes(add, next), output: detail },
        REPLICATE,
      );
      return next;
    }, input);
  },
});

export const laplacianReconstruct = defineKernel({
  name: 'laplacianReconstruct',
  summary: 'The image that laplacianPyramid took apart, from its two outputs.',
  notes: 'Integers come back exactly, unless a difference between S16 pixels saturated.',
  inputs: {
    laplacian: details.describe('The pyramid of differences that `laplacianPyramid` gave.'),
    input: image.describe('The smallest image, which `laplacianPyramid` gave as its output.'),
  },
  outputs: { output: smaller.like('input').describe("The image at the size of the pyramid's first level.") },
  validate({ laplacian, input }, node) {
    warnOfUnusedBorder(node, 'each level is replicated', 'replicate');
    const { width, height, scale, levels } = laplacian;
    checkScale(scale);
    const needed = below(laplacian, levels);
    if (sameSize(input, needed)) return { output: { width, height } };
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      `'input' is ${input.summary}, but must be ${needed.width}×${needed.height}, half of the last level of 'laplacian'.`,
    );
  },
  compose({ laplacian, input, output }, add) {
    laplacian.members.reduceRight(
      (smaller: Image, detail, level): Image =>
        add(
          combineLevels,
          {
            input: detail,
            operation: 'add',
            smaller: addChannelPlanes(add, smaller),
            output: level === 0 ? output : { format: input.format },
          },
          REPLICATE,
        ).output,
      input,
    );
  },
});
