import { VxError } from '../../../base/error.js';
import { LIMITS } from '../../../base/limits.js';
import { dimsSchema, product, type Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import type { Node } from '../../../nodes/node.js';
import { param } from '../../../nodes/parameter.js';
import { warnOfUnusedBorder } from '../../unused-border.js';
import { batchOf, type Dims, fourDims, misfit, rankOf, writtenLike } from '../shapes.js';
import { COMPLEX_OF, INTEGER_TYPES, REAL_OF, realOf, type SignalType } from '../types.js';
import { complexTransform, halved, realForward, realInverse } from './spectra.js';

const MOST_RANK = 3;
const OVER = ['', 'along the first dimension', 'over two dimensions', 'over three dimensions'];

const options = { dims: param.option(dimsSchema).optional(), scale: param.number().optional() };
const spectrum = param.tensor('C32', 'C64').like('input', COMPLEX_OF);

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
    throw misfit({ input, dims: { dims } }, `only ${rank} of the dimensions can be padded or cut`);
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
    inputs: {
      input: param.tensor('F32', 'F64', 'C32', 'C64', ...INTEGER_TYPES),
      ...options,
      inPlace: param.boolean().default(false),
    },
    outputs: { output: spectrum.overwrites('input', 'inPlace') },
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
    inputs: { input: param.tensor('F32', 'F64', ...INTEGER_TYPES), ...options },
    outputs: { output: spectrum },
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
    inputs: { input: param.tensor('C32', 'C64'), ...options, isOdd: param.boolean().default(false) },
    outputs: { output: param.tensor('F32', 'F64').like('input', REAL_OF) },
    validate({ input, isOdd, dims = [2 * (input.dims[0] - 1) + Number(isOdd)] }) {
      if (dims[0] === 0) throw misfit({ input }, "one bin is the spectrum of one value, which needs 'isOdd'");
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
