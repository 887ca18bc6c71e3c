// The declarations of the Fourier transforms.

import { VxError } from '../../../base/error.js';
import { LIMITS } from '../../../base/limits.js';
import { dimsSchema, product, type Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import type { Node } from '../../../nodes/node.js';
import { param } from '../../../nodes/parameter.js';
import { warnOfUnusedBorder } from '../../unused-border.js';
import { BATCH_NOTE, PRECISION_NOTE, paragraphs } from '../notes.js';
import { batchOf, type Dims, fourDims, rankOf, shapeError, writtenLike } from '../shapes.js';
import { COMPLEX_OF, INTEGER_TYPES, REAL_OF, realOf, type SignalType } from '../types.js';
import { complexTransform, halved, realForward, realInverse } from './spectra.js';

const MOST_RANK = 3;
const OVER = ['', 'along the first dimension', 'over two dimensions', 'over three dimensions'];

const dims = param.option(dimsSchema).optional();
const paddedDims = dims.describe(
  "The length of the transform along each dimension, if not the input's. The input is padded with zeros, or cut, at the far end.",
);
const scaleOf = (direction: -1 | 1) =>
  param
    .number()
    .optional()
    .describe(`What the result is multiplied by, in place of ${direction > 0 ? '1/N for N points' : '1'}.`);
const spectrum = param.tensor('C32', 'C64').like('input', COMPLEX_OF);

const notesOf = (direction: -1 | 1, own: string | false): string =>
  paragraphs(
    `Its kernel is e^(${direction > 0 ? '' : '−'}2πi·jk/N). Any length up to 2^${Math.log2(LIMITS.fftLength)} takes O(N log N). Lengths with no prime factor above 13 are quickest; others go through Bluestein's algorithm, and take several times as long.`,
    own,
    PRECISION_NOTE,
    BATCH_NOTE,
  );

interface Sized {
  readonly input: Tensor<SignalType>;
  readonly dims: Dims | undefined;
}

/** The shape of what is transformed: the input's, with `dims` in place of its first sides. */
function shapeOf({ input, dims = [] }: Sized, rank: number, node?: Node): number[] {
  if (dims.some((side, axis) => side > (input.dims[axis] ?? 1)))
    warnOfUnusedBorder(node, "'dims' pads the input with zeros", { constant: 0 });
  batchOf({ input }, rank);
  if (rankOf(dims) > rank)
    throw shapeError({ input, dims: { dims } }, `only ${rank} of the dimensions can be padded or cut`);
  const shape = fourDims(input.dims).map((side, axis) => (axis < rank ? (dims[axis] ?? side) : side));
  if (shape.slice(0, rank).every((side) => side <= LIMITS.fftLength)) return writtenLike(shape, input.dims);
  const message = `A transform of [${shape.join(', ')}] is too long: a side may have ${LIMITS.fftLength} points.`;
  throw new VxError('VX_ERROR_NO_RESOURCES', message);
}

/** Without a `fixedRank`, the transform is over as many dimensions as the input has. */
function complexToComplex(name: string, direction: -1 | 1, fixedRank?: number) {
  const rankFor = ({ input, dims = [] }: Sized): number =>
    fixedRank ?? Math.min(MOST_RANK, Math.max(rankOf(input.dims), rankOf(dims)));
  return defineKernel({
    name,
    summary: `The ${direction > 0 ? 'inverse ' : ''}Fourier transform, of any length, ${OVER[fixedRank ?? 0] || 'over up to three dimensions'}.`,
    notes: notesOf(
      direction,
      direction > 0 &&
        `In ArrayFire, ${fixedRank ? 'an inverse in place applies 1/N as well as the scale' : '`idft` does not divide by N'}.`,
    ),
    inputs: {
      input: param
        .tensor('F32', 'F64', 'C32', 'C64', ...INTEGER_TYPES)
        .describe(
          direction > 0 ? 'The spectrum, with the bin of frequency 0 first.' : 'The real or complex signal.',
        ),
      dims: paddedDims,
      scale: scaleOf(direction),
      inPlace: param
        .boolean()
        .default(false)
        .describe(
          'Whether the output is the complex input itself. Nodes made before this one then read the old contents, and nodes made after it the new.',
        ),
    },
    outputs: {
      output: spectrum
        .overwrites('input', 'inPlace')
        .describe(direction > 0 ? 'The complex signal.' : 'The spectrum, with the bin of frequency 0 first.'),
    },
    validate(parameters, node) {
      const { input, inPlace, output } = parameters;
      const dims = shapeOf(parameters, rankFor(parameters), node);
      if (inPlace && output !== input)
        throw new VxError(
          'VX_ERROR_INVALID_PARAMETERS',
          "With 'inPlace' the output is the input. Leave one out.",
        );
      return { output: { dims } };
    },
    compose(parameters, add) {
      const { input, output } = parameters;
      const rank = rankFor(parameters);
      const { scale = direction > 0 ? 1 / product(output.dims.slice(0, rank)) : 1 } = parameters;
      complexTransform(add, { input, dims: output.dims, rank, scale, output }, direction);
    },
  });
}

function realToComplex(name: string, rank: number) {
  return defineKernel({
    name,
    summary: `The Fourier transform of real data ${OVER[rank]}, with N/2 + 1 bins along the first.`,
    notes: notesOf(-1, 'At an even N it does about half the work of the complex transform.'),
    inputs: {
      input: param.tensor('F32', 'F64', ...INTEGER_TYPES).describe('The real signal.'),
      dims: paddedDims,
      scale: scaleOf(-1),
    },
    outputs: {
      output: spectrum.describe(
        'The bins from 0 to N/2 along the first dimension. The others are their complex conjugates.',
      ),
    },
    validate: (parameters, node) => ({ output: { dims: halved(shapeOf(parameters, rank, node)) } }),
    compose(parameters, add) {
      const { input, scale = 1, output } = parameters;
      realForward(add, { input, dims: shapeOf(parameters, rank), rank, scale, output });
    },
  });
}

function complexToReal(name: string, rank: number) {
  return defineKernel({
    name,
    summary: `The real data whose Fourier transform ${OVER[rank]} starts with these N/2 + 1 bins.`,
    notes: notesOf(1, false),
    inputs: {
      input: param
        .tensor('C32', 'C64')
        .describe('The half spectrum, as the forward real transform gives it.'),
      dims: dims.describe(
        'The dimensions of the real output, to which the spectrum is padded or cut. They make `isOdd` needless.',
      ),
      scale: scaleOf(1),
      isOdd: param
        .boolean()
        .default(false)
        .describe(
          'Whether the signal has 2·(bins − 1) + 1 values along the first dimension, and not 2·(bins − 1).',
        ),
    },
    outputs: { output: param.tensor('F32', 'F64').like('input', REAL_OF).describe('The real signal.') },
    validate({ input, isOdd, dims = [2 * (input.dims[0] - 1) + Number(isOdd)] }) {
      if (dims[0] === 0)
        throw shapeError({ input }, "one bin is the spectrum of one value, which needs 'isOdd'");
      return { output: { dims: shapeOf({ input, dims }, rank), type: realOf(input.type) } };
    },
    compose({ input, output, scale = 1 / product(output.dims.slice(0, rank)) }, add) {
      realInverse(add, { input, dims: output.dims, rank, scale, output });
    },
  });
}

export const fft = complexToComplex('fft', -1, 1);
export const fft2 = complexToComplex('fft2', -1, 2);
export const fft3 = complexToComplex('fft3', -1, 3);
export const dft = complexToComplex('dft', -1);
export const ifft = complexToComplex('ifft', 1, 1);
export const ifft2 = complexToComplex('ifft2', 1, 2);
export const ifft3 = complexToComplex('ifft3', 1, 3);
export const idft = complexToComplex('idft', 1);
export const fftR2C = realToComplex('fftR2C', 1);
export const fft2R2C = realToComplex('fft2R2C', 2);
export const fft3R2C = realToComplex('fft3R2C', 3);
export const fftC2R = complexToReal('fftC2R', 1);
export const fft2C2R = complexToReal('fft2C2R', 2);
export const fft3C2R = complexToReal('fft3C2R', 3);
