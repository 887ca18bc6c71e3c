import type { Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import type { AddStep, ComposeTools } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import { tensorCast } from '../../tensors/cast.js';
import { batchOf, type Dims, misfit, rankOf, writtenLike } from '../shapes.js';
import { withPrecision } from '../steps.js';
import {
  FILTER_OF,
  type FloatType,
  INTEGER_TYPES,
  SIGNAL_TYPES,
  type SignalType,
  workingType,
} from '../types.js';
import { type Destination, DOMAINS } from './domains.js';
import { withBorder } from './extend.js';
import { asTwoPasses, type Mode, type Window, windowOf } from './window.js';

const MOST_RANK = 3;
const OVER = [
  'over as many dimensions as the input has',
  'along the first dimension',
  'in two dimensions',
  'in three dimensions',
];

const signal = param.tensor('F32', 'F64', 'C32', 'C64', ...INTEGER_TYPES);
const taps = param.tensor(...SIGNAL_TYPES).like('input', FILTER_OF);
const mode = param.choice('same', 'full', 'valid').default('same');
const outputs = { output: signal.like('input') };

interface Signals {
  readonly input: Tensor<SignalType>;
  readonly output: Tensor<SignalType>;
}

/** The output's dims, once `tensors`, of which `window` was made, are found to fit. */
function checkedDims(
  tensors: Record<string, Tensor> & { input: Tensor },
  window: Window,
): { output: { dims: Dims } } {
  if (window.result.some((side) => side < 1))
    throw misfit(tensors, "in the mode 'valid' the filter must fit inside the input");
  return { output: { dims: writtenLike(window.result, tensors.input.dims) } };
}

/** Calls `filter` with the input as floats. The result of integers is rounded and saturated. */
function inFloats(
  add: AddStep,
  { input, output }: Signals,
  filter: (floats: Tensor<FloatType>, destination: Destination) => Tensor,
): void {
  const type = workingType(input.type);
  const result = filter(withPrecision(add, input, type), type === output.type ? output : undefined);
  if (result !== output) add(tensorCast, { input: result, rounding: 'even', output });
}

interface Convolving extends Signals {
  readonly filter: Tensor;
  readonly mode: Mode;
}

/** Without a `rank`, it is the input's. */
function bodyOf(rank: number | undefined, fixedDomain?: 'frequency') {
  const windowFor = ({ input, filter, mode }: Convolving): Window =>
    windowOf(input.dims, filter.dims, rank ?? Math.min(MOST_RANK, rankOf(input.dims)), mode);
  return {
    outputs,
    validate(parameters: Convolving) {
      const { input, filter } = parameters;
      const window = windowFor(parameters);
      batchOf({ input, filter }, window.rank);
      return checkedDims({ input, filter }, window);
    },
    compose(
      parameters: Convolving & { readonly domain?: keyof typeof DOMAINS },
      add: AddStep,
      { border }: ComposeTools,
    ): void {
      const domain = DOMAINS[fixedDomain ?? parameters.domain ?? 'auto'];
      inFloats(add, parameters, (floats, to) => {
        const [extended, window] = withBorder(add, floats, windowFor(parameters), border);
        return domain(add, extended, parameters.filter, window, to);
      });
    },
  };
}

const convolution = (name: string, rank?: number) =>
  defineKernel({
    name,
    summary: `Convolution ${OVER[rank ?? 0]}, with zeros outside the input unless the node has a border.`,
    inputs: {
      input: signal,
      filter: taps,
      mode,
      domain: param.choice('auto', 'spatial', 'frequency').default('auto'),
    },
    ...bodyOf(rank),
  });

const fftConvolution = (name: string, rank?: number) =>
  defineKernel({
    name,
    summary: `Convolution ${OVER[rank ?? 0]}, by Fourier transforms.`,
    inputs: { input: signal, filter: taps, mode },
    ...bodyOf(rank, 'frequency'),
  });

export const convolve1 = convolution('convolve1', 1);
export const convolve2 = convolution('convolve2', 2);
export const convolve3 = convolution('convolve3', 3);
export const convolveN = convolution('convolveN');
export const fftConvolve1 = fftConvolution('fftConvolve1', 1);
export const fftConvolve2 = fftConvolution('fftConvolve2', 2);
export const fftConvolve3 = fftConvolution('fftConvolve3', 3);
export const fftConvolve = fftConvolution('fftConvolve');

export const convolve2Separable = defineKernel({
  name: 'convolve2Separable',
  summary: 'Convolution with one filter along the first dimension and another along the second.',
  inputs: { input: signal, columnFilter: taps, rowFilter: taps, mode },
  outputs,
  validate({ input, columnFilter, rowFilter, mode }) {
    batchOf({ input }, 2);
    if ([columnFilter, rowFilter].some(({ dims, length }) => !dims.includes(length)))
      throw misfit({ columnFilter, rowFilter }, 'each must be one row or one column');
    const window = windowOf(input.dims, [columnFilter.length, rowFilter.length], 2, mode);
    return checkedDims({ input, columnFilter, rowFilter }, window);
  },
  compose({ input, columnFilter, rowFilter, mode, output }, add, { border }) {
    const whole = windowOf(input.dims, [columnFilter.length, rowFilter.length], 2, mode);
    inFloats(add, { input, output }, (floats, to) => {
      const [extended, window] = withBorder(add, floats, whole, border);
      const [first, second] = asTwoPasses(window);
      const between = DOMAINS.spatial(add, extended, columnFilter, first, undefined) as Tensor<FloatType>;
      return DOMAINS.spatial(add, between, rowFilter, second, to);
    });
  },
});

export const fir = defineKernel({
  name: 'fir',
  summary: 'A filter of finite response along the first dimension, from rest unless the node has a border.',
  inputs: { input: signal, b: taps },
  outputs,
  validate: ({ input, b }) => ({
    output: { dims: writtenLike([input.dims[0], ...batchOf({ input, b }, 1)], input.dims) },
  }),
  compose({ input, b, output }, add, { border }) {
    inFloats(add, { input, output }, (floats, to) => {
      const [extended, window] = withBorder(add, floats, windowOf(input.dims, b.dims, 1, 'causal'), border);
      return DOMAINS.auto(add, extended, b, window, to);
    });
  },
});
