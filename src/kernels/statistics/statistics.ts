// The count, sum, mean, deviation and extremes of each channel, under a mask. One pass reduces the image (two for
// floats), and short serial steps make lists of the results.

import type { Expression, Operand } from '../../compiler/expression.js';
import { isNotANumber } from '../../compiler/math.js';
import { type Reduction, reduce } from '../../compiler/reduction.js';
import type { VxArray } from '../../data/array.js';
import type { Image } from '../../data/image.js';
import type { Scalar } from '../../data/scalar.js';
import { channelsOf } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { channelCount, elementOf } from '../../shape/format.js';
import { everydayOrBinaryImage, maskImage } from '../declarations.js';
import { exactDeviation } from './deviation.js';

const inputs = { input: everydayOrBinaryImage, mask: maskImage.optional() };
const channelsIn = ({ input }: Readonly<Record<string, unknown>>): number =>
  channelCount((input as Image).format);
const totals = param.scalar('F64').list(channelsIn);
const results = param.array('F64');

const squareOf = (value: Expression): Expression => value.mul(value);

/** The graph computes only the totals that something reads: `numbers` for floats, and `squares` for integers. */
const channelTotals = defineKernel({
  name: 'channelTotals',
  inputs,
  outputs: {
    count: param.scalar('U32'),
    numbers: totals,
    nonZero: totals,
    sum: totals,
    squares: param.scalar('U64').list(channelsIn),
    min: totals,
    max: totals,
  },
  pixel({ input, mask }) {
    const where = mask?.ne(0);
    const isFloat = input.elementType === 'F32';
    const each = (
      reducer: 'sum' | 'min' | 'max',
      value = (channel: Expression): Operand => channel,
    ): Reduction[] => channelsOf(input).map((channel) => reduce[reducer](value(channel), where));
    const ifNumber = (channel: Expression, value: Operand): Operand =>
      isFloat ? isNotANumber(channel).select(0, value) : value;
    return {
      count: reduce.sum(1, where),
      numbers: each('sum', (channel) => ifNumber(channel, 1)),
      nonZero: each('sum', (channel) => ifNumber(channel, channel.eq(0).select(0, 1))),
      sum: each('sum'),
      squares: each('sum', (channel) => (isFloat ? 0 : squareOf(channel))),
      min: each('min'),
      max: each('max'),
    };
  },
});

/** The sums of the squares of floats about a centre near their mean, so that little cancels. */
const centredSquares = defineKernel({
  name: 'centredSquares',
  inputs: { ...inputs, centres: param.array('F32') },
  outputs: { squares: totals },
  pixel: ({ input, mask, centres }) => ({
    squares: channelsOf(input).map((channel, index) =>
      reduce.sum(squareOf(channel.sub(centres.element(0, index))), mask?.ne(0)),
    ),
  }),
});

const valuesOf = (scalars: readonly Scalar<'F64' | 'U32'>[]): number[] =>
  scalars.map((scalar) => scalar.open().value);

/** Scalars as a list, each divided by its count if there are any. A count of 0 gives 0. */
const listQuotients = defineKernel({
  name: 'listQuotients',
  inputs: { values: param.scalar('F64').list(), counts: param.scalar('F64', 'U32').optional().list() },
  outputs: { output: param.array('F64', 'F32', 'U32') },
  loops: ({ values, counts, output }, plan) =>
    plan.host(() => {
      const divisors = valuesOf(counts ?? []);
      output.open().items = valuesOf(values).map((value, index) => value / (divisors[index] || 1));
    }),
});

const deviations = defineKernel({
  name: 'deviations',
  inputs: {
    counts: param.scalar('F64', 'U32').list(),
    sums: param.scalar('F64').list(),
    squares: param.scalar('F64', 'U64').list(),
  },
  outputs: { output: results },
  loops: ({ counts, sums, squares, output }, plan) =>
    plan.host(() => {
      output.open().items = valuesOf(counts).map((count, index) => {
        const [sum, square] = [sums[index].open().value, squares[index].open().value];
        if (count === 0) return 0;
        if (typeof square === 'bigint') return exactDeviation(count, BigInt(sum), square);
        const offCentre = sum / count - Math.fround(sum / count);
        return Math.sqrt(Math.max(0, square / count - offCentre ** 2));
      });
    }),
});

export const statistics = defineKernel({
  name: 'statistics',
  summary:
    'How many pixels count, and for each channel their sum, mean, standard deviation, least and greatest, and how many are not 0.',
  notes:
    'Each list has one number for each channel, alpha too. NaN is left out of all but `count`. An infinity makes the sum and the mean infinite, and the deviation NaN. With no pixels, every result is 0. The sums of integers are exact. Only the results that are kept, or read by other nodes, are computed.',
  oracle: "NumPy's `count_nonzero`, `nansum`, `nanmean`, `nanstd`, `nanmin` and `nanmax`",
  inputs: {
    input: everydayOrBinaryImage.describe('A grey or colour image.'),
    mask: inputs.mask.describe('Only the pixels at which it is set count.'),
  },
  outputs: {
    count: param.scalar('U32').describe('How many pixels count.'),
    nonZero: param.array('U32').describe('How many values are not 0.'),
    sum: results.describe('The sum of each channel.'),
    mean: results.describe('The mean of each channel.'),
    stdDev: results.describe('The standard deviation of each channel, with the count as the divisor.'),
    min: results.describe('The least value of each channel.'),
    max: results.describe('The greatest value of each channel.'),
  },
  validate({ input, nonZero, sum, mean, stdDev, min, max }) {
    const channels = channelCount(input.format);
    const lists = Object.entries({ nonZero, sum, mean, stdDev, min, max });
    return Object.fromEntries(
      lists.map(([name, { description }]) => [
        name,
        { capacity: Math.max(channels, description.capacity ?? 0) },
      ]),
    );
  },
  compose(parameters, add) {
    const { input, mask, count } = parameters;
    const isFloat = elementOf(input.format) === 'F32';
    const found = add(channelTotals, { input, mask, count });
    const counts = isFloat ? found.numbers : found.numbers.map(() => count);
    for (const name of ['nonZero', 'sum', 'min', 'max'] as const)
      add(listQuotients, { values: found[name], output: parameters[name] });
    add(listQuotients, { values: found.sum, counts, output: parameters.mean });
    const centresOf = (): VxArray<'F32'> =>
      add(listQuotients, { values: found.sum, counts, output: { type: 'F32', capacity: counts.length } })
        .output;
    const { squares } = isFloat ? add(centredSquares, { input, mask, centres: centresOf() }) : found;
    add(deviations, { counts, sums: found.sum, squares, output: parameters.stdDev });
  },
});
