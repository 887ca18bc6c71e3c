// Convolution in the spatial domain or through Fourier transforms, and the choice between the two.
import { isComplex, product, type Tensor } from '../../../data/tensor.js';
import type { AddStep } from '../../../nodes/definition.js';
import { tensorMultiply } from '../../tensors/arithmetic.js';
import { quickLength } from '../fourier/factors.js';
import { complexTransform, realForward, realInverse } from '../fourier/spectra.js';
import { reframe } from '../reframe.js';
import type { Dims } from '../shapes.js';
import { prepared, withPrecision } from '../steps.js';
import type { FloatType } from '../types.js';
import { factorise } from './factorise.js';
import { spatial } from './spatial.js';
import { mayFactorise, type Window } from './window.js';

/** Where a result goes: into a tensor, or into a new one. */
export type Destination = Tensor | undefined;

type Domain = (
  add: AddStep,
  input: Tensor<FloatType>,
  filter: Tensor,
  window: Window,
  output: Destination,
) => Tensor;

/**
 * How many products of a real spatial convolution take as long as one point of a transform does for each doubling
 * of its length. It was measured on signals of one to three dimensions.
 */
const CROSSOVER = 2;

/** `dims` padded so that no value of the circular convolution wraps round. Real rows transform best at even lengths. */
const padded = (dims: Dims, { rank, signal, filter }: Window): number[] =>
  dims.map((side, axis) => {
    const [least, unit] = [signal[axis] + filter[axis] - 1, axis === 0 ? 2 : 1];
    return axis < rank ? unit * quickLength(Math.ceil(least / unit)) : side;
  });

const inSpace: Domain = (add, input, filter, window, output) =>
  add(spatial, { input, taps: prepared(add, filter, input.type), window, output }).output;

const inFrequency: Domain = (add, input, filter, window, output) => {
  const { rank, start, result } = window;
  const isReal = !isComplex(input.type);
  const spectrumOf = (tensor: Tensor, dims: Dims): Tensor => {
    const job = { input: withPrecision(add, tensor, input.type), dims: padded(dims, window), rank, scale: 1 };
    return isReal ? realForward(add, job) : complexTransform(add, job, -1);
  };
  const [a, b] = [spectrumOf(input, window.signal), spectrumOf(filter, window.filter)];
  const both = add(tensorMultiply, { a, b }).output as Tensor<FloatType>;
  const dims = padded(result, window);
  const job = { input: both, dims, rank, scale: 1 / product(dims.slice(0, rank)) };
  const whole = isReal ? realInverse(add, job) : complexTransform(add, { ...job, output: both }, 1);
  return add(reframe, {
    input: whole,
    start: [...start],
    output: output ?? { type: input.type, dims: result },
  }).output;
};

/** Whether `filter` is a column times a row now. That bears on the choice of domain only, since it may change. */
function looksSeparable(filter: Tensor, window: Window): boolean {
  if (filter.isVirtual || !mayFactorise(filter, window)) return false;
  const { data, stride } = filter.open();
  const [width, height] = window.filter;
  const taps = Float32Array.from({ length: width * height }, (_, at) =>
    Number(data[(at % width) + Math.floor(at / width) * stride]),
  );
  return factorise(taps, width) !== undefined;
}

const whicheverIsQuicker: Domain = (add, input, filter, window, output) => {
  const { rank, signal, result } = window;
  const taps = looksSeparable(filter, window)
    ? window.filter[0] + window.filter[1]
    : product(window.filter.slice(0, rank));
  // Complex numbers take four times the products, and twice the transforms.
  const products = product(result) * taps * input.plane.channels;
  const points = [signal, window.filter, result].reduce(
    (sum, dims) => sum + product(padded(dims, window)),
    0,
  );
  const doublings = Math.log2(2 * product(padded(signal, window).slice(0, rank)));
  const domain = products > CROSSOVER * points * doublings ? inFrequency : inSpace;
  return domain(add, input, filter, window, output);
};

export const DOMAINS = { auto: whicheverIsQuicker, spatial: inSpace, frequency: inFrequency };
