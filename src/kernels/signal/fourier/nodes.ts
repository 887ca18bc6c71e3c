import { VxError } from '../../../context/error.js';
import { LIMITS } from '../../../context/limits.js';
import { dimsSchema, product, type Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../define.js';
import type { AddStep } from '../../definition.js';
import { param } from '../../parameter.js';
import { reframe } from '../reframe.js';
import { batchOf, type Dims, fourDims, misfit, rankOf, writtenLike } from '../shapes.js';
import { hasShape, isPacked, prepared } from '../steps.js';
import { COMPLEX_OF, complexOf, INTEGER_TYPES, REAL_OF, realOf, type SignalType } from '../types.js';
import { transform } from './transform.js';

const MOST_RANK = 3;
const OVER = ['', 'along the first dimension', 'over two dimensions', 'over three dimensions'];

const options = { dims: param.option(dimsSchema).optional(), scale: param.number().optional() };
const spectrum = param.tensor('C32', 'C64').like('input', COMPLEX_OF);

interface Sized {
  readonly input: Tensor<SignalType>;
  readonly dims: Dims | undefined;
}

/** The shape of what is transformed: the input's, with `dims` in place of its first sides. */
function shapeOf({ input, dims = [] }: Sized, rank: number): number[] {
  batchOf({ input }, rank);
  if (rankOf(dims) > rank)
    throw misfit({ input, dims: { dims } }, `only ${rank} of the dimensions can be padded or cut`);
  const shape = fourDims(input.dims).map((side, axis) => (axis < rank ? (dims[axis] ?? side) : side));
  if (shape.slice(0, rank).every((side) => side <= LIMITS.fftLength)) return writtenLike(shape, input.dims);
  const message = `A transform of [${shape.join(', ')}] is too long: a side may have ${LIMITS.fftLength} points.`;
  throw new VxError('VX_ERROR_NO_RESOURCES', message);
}

const halved = ([first, ...rest]: Dims): number[] => [(first >> 1) + 1, ...rest];

/** Transforms `source`, which is packed: where it lies, unless it is the node's own `input`. */
function transformed(
  add: AddStep,
  source: Tensor,
  input: Tensor,
  settings: { rank: number; direction: -1 | 1; firstAxis?: number; scale?: number },
): Tensor {
  return add(transform, { input: source, ...settings, output: source === input ? {} : source }).output;
}

/** Without a `fixedRank`, the transform is over as many dimensions as the input has. */
function complexTransform(name: string, direction: -1 | 1, fixedRank?: number) {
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
    validate(parameters) {
      const { input, inPlace, output } = parameters;
      const dims = shapeOf(parameters, rankFor(parameters));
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
      const source = prepared(add, input, output.type, output.dims);
      if (isPacked(output)) add(transform, { input: source, rank, direction, scale, output });
      else add(reframe, { input: transformed(add, source, input, { rank, direction, scale }), output });
    },
  });
}

function realToComplex(name: string, rank: number) {
  return defineKernel({
    name,
    summary: `The Fourier transform of real data ${OVER[rank]}, with N/2 + 1 bins along the first.`,
    inputs: { input: param.tensor('F32', 'F64', ...INTEGER_TYPES), ...options },
    outputs: { output: spectrum },
    validate: (parameters) => ({ output: { dims: halved(shapeOf(parameters, rank)) } }),
    compose(parameters, add) {
      const { input, scale = 1, output } = parameters;
      const source = prepared(add, input, complexOf(input.type), shapeOf(parameters, rank));
      const rows = transformed(add, source, input, { rank: 1, direction: -1, scale });
      const isDirect = rank === 1 || isPacked(output);
      const half = add(reframe, { input: rows, output: isDirect ? output : output.description }).output;
      if (rank > 1) transformed(add, half, input, { firstAxis: 1, rank, direction: -1 });
      if (!isDirect) add(reframe, { input: half, output });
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
      const bins = halved(output.dims);
      let half: Tensor = rank > 1 || !hasShape(input, bins) ? prepared(add, input, input.type, bins) : input;
      if (rank > 1) half = transformed(add, half, input, { firstAxis: 1, rank, direction: 1 });
      const whole = add(reframe, {
        input: half,
        mirrors: true,
        output: { type: input.type, dims: output.dims },
      });
      add(reframe, {
        input: transformed(add, whole.output, input, { rank: 1, direction: 1, scale }),
        output,
      });
    },
  });
}

export const fft = complexTransform('fft', -1, 1);
export const fft2 = complexTransform('fft2', -1, 2);
export const fft3 = complexTransform('fft3', -1, 3);
export const dft = complexTransform('dft', -1);
export const ifft = complexTransform('ifft', 1, 1);
export const ifft2 = complexTransform('ifft2', 1, 2);
export const ifft3 = complexTransform('ifft3', 1, 3);
export const idft = complexTransform('idft', 1);
export const fftR2C = realToComplex('fftR2C', 1);
export const fft2R2C = realToComplex('fft2R2C', 2);
export const fft3R2C = realToComplex('fft3R2C', 3);
export const fftC2R = complexToReal('fftC2R', 1);
export const fft2C2R = complexToReal('fft2C2R', 2);
export const fft3C2R = complexToReal('fft3C2R', 3);
