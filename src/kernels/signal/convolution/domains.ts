import { isComplex, product, type Tensor } from '../../../data/tensor.js';
import type { AddStep } from '../../definition.js';
import { tensorMultiply } from '../../tensors/arithmetic.js';
import { quickLength } from '../fourier/factors.js';
import { transform } from '../fourier/transform.js';
import { reframe } from '../reframe.js';
import type { Dims } from '../shapes.js';
import { prepared, withPrecision } from '../steps.js';
import { complexOf, type FloatType } from '../types.js';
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
 * of its length. `npm run bench` shows both domains on either side of it.
 */
const CROSSOVER = 2.5;

/** `dims` padded so that no value of the circular convolution that is kept has wrapped round. */
const padded = (dims: Dims, { rank, signal, filter }: Window): number[] =>
  dims.map((side, axis) => (axis < rank ? quickLength(signal[axis] + filter[axis] - 1) : side));

const inSpace: Domain = (add, input, filter, window, output) =>
  add(spatial, { input, taps: prepared(add, filter, input.type), window, output }).output;

const inFrequency: Domain = (add, input, filter, window, output) => {
  const { rank, start } = window;
  const spectrumOf = (tensor: Tensor, dims: Dims): Tensor => {
    const real = withPrecision(add, tensor, input.type);
    const whole = add(reframe, {
      input: real,
      output: { type: complexOf(input.type), dims: padded(dims, window) },
    });
    return add(transform, { input: whole.output, rank, direction: -1, output: whole.output }).output;
  };
  const both = add(tensorMultiply, {
    a: spectrumOf(input, window.signal),
    b: spectrumOf(filter, window.filter),
  }).output;
  add(transform, {
    input: both,
    rank,
    direction: 1,
    scale: 1 / product(both.dims.slice(0, rank)),
    output: both,
  });
  return add(reframe, {
    input: both,
    start: [...start],
    output: output ?? { type: input.type, dims: window.result },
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
  const products = product(result) * taps * (isComplex(input.type) ? 4 : 1);
  const points = [signal, window.filter, result].reduce(
    (sum, dims) => sum + product(padded(dims, window)),
    0,
  );
  const doublings = Math.log2(2 * product(padded(signal, window).slice(0, rank)));
  return (products > CROSSOVER * points * doublings ? inFrequency : inSpace)(
    add,
    input,
    filter,
    window,
    output,
  );
};

export const DOMAINS = { auto: whicheverIsQuicker, spatial: inSpace, frequency: inFrequency };
