import { VxError } from '../../../base/error.js';
import { type Expression, interleave, isOddRow } from '../../../compiler/expression.js';
import type { Image } from '../../../data/image.js';
import { PYRAMID_SCALES } from '../../../data/pyramid.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import type { Sampler } from '../../../nodes/sampler.js';
import { type Size, sameSize } from '../../../shape/rectangle.js';
import { warnOfUnusedBorder } from '../../unused-border.js';
import { pyramidOver } from './gaussian-pyramid.js';
import { halfOf, halfScaleGaussian } from './half-scale-gaussian.js';

const image = param.image('U8', 'S16');
const smaller = image.anySize();
const REPLICATE = { border: 'replicate' } as const;

/** Zeros between the pixels, and then four times the 5×5 Gaussian. The blur is truncated first, as Khronos's tests have it. */
function upsampled(input: Sampler): Expression {
  const even = ([before, centre, after]: Expression[]): Expression => before.add(after).add(centre.mul(6));
  const odd = ([, centre, after]: Expression[]): Expression => centre.add(after).mul(4);
  const columns = [-1, 0, 1].map((dx) => {
    const pixels = [-1, 0, 1].map((dy) => input.stepped(0.5, 0.5, dx, dy));
    return isOddRow().select(odd(pixels), even(pixels));
  });
  return interleave(even(columns), odd(columns)).div(256).mul(4);
}

const takeDetail = defineKernel({
  name: 'takeDetail',
  inputs: { input: image, smaller },
  outputs: { output: param.image('S16') },
  pixel: ({ input, smaller }) => ({ output: input.sub(upsampled(smaller)).saturate('S16') }),
});

const addDetail = defineKernel({
  name: 'addDetail',
  inputs: { detail: param.image('S16'), smaller },
  outputs: { output: image.like('smaller') },
  pixel: ({ detail, smaller }) => ({
    output: detail.add(upsampled(smaller)).saturate(smaller.object.format),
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
  inputs: { input: image },
  outputs: { laplacian: param.pyramid('S16'), output: smaller.like('input') },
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
      add(takeDetail, { input: larger, smaller: next, output: detail }, REPLICATE);
      return next;
    }, input);
  },
});

export const laplacianReconstruct = defineKernel({
  name: 'laplacianReconstruct',
  summary: 'The picture that laplacianPyramid took apart, from its two outputs.',
  inputs: { laplacian: param.pyramid('S16'), input: image },
  outputs: { output: smaller.like('input') },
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
        add(addDetail, { detail, smaller, output: level === 0 ? output : {} }, REPLICATE).output,
      input,
    );
  },
});
