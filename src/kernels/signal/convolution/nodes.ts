// The declarations of the signal convolutions and of `fir`.

import type { Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import type { AddStep, ComposeTools } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import { tensorCast } from '../../tensors/cast.js';
import { BATCH_NOTE, PRECISION_NOTE, paragraphs } from '../notes.js';
import { batchOf, type Dims, rankOf, shapeError, writtenLike } from '../shapes.js';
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
const input = signal.describe('The signal, or a batch of them.');
const taps = param.tensor(...SIGNAL_TYPES).like('input', FILTER_OF);
const filter = taps.describe('The taps of the filter, which is reversed as it slides over the input.');
const mode = param
  .choice('same', 'full', 'valid')
  .default('same')
  .describe(
    "Which part of the result to keep, for n values and m taps: 'full' is all n + m − 1 values, 'same' the n from index ⌊m/2⌋, and 'valid' the n − m + 1 for which the filter lies inside the input.",
  );
const outputs = {
  output: signal
    .like('input')
    .describe("The filtered signal, in the input's type. Integers are rounded and saturated."),
};

const BORDER_NOTE =
  "Around the input lies the node's border, or zeros if it has none; a complex `constant` is two numbers.";
const MODE_NOTE = "With an even number of taps, `'same'` starts one value later than in NumPy and SciPy.";
const TYPE_NOTE =
  "The taps have the input's type or its real type. Beside integers they may be F32, and beside integers of 32 or 64 bits F64 too. A plain list is converted; for other mixtures, and for B8, use `tensorCast`.";
const FREQUENCY_NOTE =
  'In the frequency domain, rounding errors are relative to the largest value of the result, and one NaN spoils all of it.';
const AUTO_NOTE = `The domain is chosen by comparing the products that each needs, with a ratio measured on the CPU; the frequency domain wins from roughly 100 taps. In the spatial domain a GPU takes up to 16,384 taps. ${FREQUENCY_NOTE}`;
const SEPARABLE_NOTE =
  'In the spatial domain, a single real 2-D filter larger than 3×3 that is a column times a row, to within rounding, runs as two passes. Each run examines the taps anew, so they may change.';
const ARRAYFIRE_NOTE =
  "ArrayFire has no mode `'valid'`. It sums integers in F32 and truncates the result, which may wrap; and when it convolves them separably or by FFT, it truncates fractional taps and the first pass too.";

const notesWith = (...own: (string | false)[]): string =>
  paragraphs(
    `${BORDER_NOTE} ${MODE_NOTE}`,
    ...own,
    `${TYPE_NOTE} ${PRECISION_NOTE}`,
    BATCH_NOTE,
    ARRAYFIRE_NOTE,
  );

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
    throw shapeError(tensors, "in the mode 'valid' the filter must fit inside the input");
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
    notes: notesWith(
      !rank && "This is ArrayFire's `convolve`; the kernel of that name here is OpenVX's image filter.",
      AUTO_NOTE,
      rank !== 1 && SEPARABLE_NOTE,
    ),
    inputs: {
      input,
      filter,
      mode,
      domain: param
        .choice('auto', 'spatial', 'frequency')
        .default('auto')
        .describe(
          "Whether to sum the products directly or to use Fourier transforms; 'auto' takes the quicker. Ask for 'spatial' if sums of whole numbers must be exact, or if the input has NaNs.",
        ),
    },
    ...bodyOf(rank),
  });

const fftConvolution = (name: string, rank?: number) =>
  defineKernel({
    name,
    summary: `Convolution ${OVER[rank ?? 0]}, by Fourier transforms.`,
    notes: notesWith(FREQUENCY_NOTE),
    inputs: { input, filter, mode },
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
  notes: notesWith("The filters have ArrayFire's names, in which the first dimension runs down a column."),
  inputs: {
    input,
    columnFilter: taps.describe('The taps along the first dimension, which is x in an image.'),
    rowFilter: taps.describe('The taps along the second dimension, which is y in an image.'),
    mode,
  },
  outputs,
  validate({ input, columnFilter, rowFilter, mode }) {
    batchOf({ input }, 2);
    if ([columnFilter, rowFilter].some(({ dims, length }) => !dims.includes(length)))
      throw shapeError({ columnFilter, rowFilter }, 'each must be one row or one column');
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
  summary:
    'A finite impulse response filter along the first dimension: the first n values of the full convolution.',
  notes: paragraphs(
    `It starts from rest unless the node has a border. ${AUTO_NOTE}`,
    `${TYPE_NOTE} ${PRECISION_NOTE}`,
    BATCH_NOTE,
  ),
  oracle: "SciPy's `lfilter`",
  inputs: {
    input,
    b: taps.describe('The taps. The first weights the current value, the second the one before, and so on.'),
  },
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
