// The mean and the standard deviation of an image: of bytes in one exact pass, and of anything else in two.

import momentsWgsl from '../../../shaders/moments.wgsl';
import { constant, type Expression, RowReduction, sum } from '../../compiler/expression.js';
import { isFiniteNumber, isNotANumber } from '../../compiler/math.js';
import { reduce } from '../../compiler/reduction.js';
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import type { Channel } from '../../shape/format.js';
import { everydayImage, everydayOrBinaryImage } from '../declarations.js';
import { channel, channelsOf } from './channels.js';
import { exactDeviation } from './deviation.js';
import { oneForEachRow } from './rows.js';
import { bounds, boundsOf, region, whereValid } from './valid.js';

const image = param.image('U8', 'U1');
const totals = param.image('U32').anySize();
const statistics = {
  mean: param.scalar('F32').describe("The mean, in the image's own scale."),
  stdDev: param.scalar('F32').describe('The standard deviation of the population.'),
};

const rowSums = defineKernel({
  name: 'rowSums',
  inputs: { input: image, bounds: bounds.optional() },
  outputs: { sums: totals, squares: totals },
  validate: ({ input }) => ({ sums: oneForEachRow(input), squares: oneForEachRow(input) }),
  pixel({ input, bounds }, tools) {
    const value = whereValid(bounds, tools, input, 0);
    return { sums: new RowReduction('sum', value), squares: new RowReduction('sum', value.mul(value)) };
  },
});

function sumOfRows({
  data,
  height,
  stride,
}: {
  data: ArrayLike<number>;
  height: number;
  stride: number;
}): number {
  let total = 0;
  for (let y = 0; y < height; y++) total += data[y * stride];
  return total;
}

const moments = defineKernel({
  name: 'moments',
  inputs: { sums: totals, squares: totals, bounds },
  outputs: statistics,
  wgsl: momentsWgsl,
  dispatch: () => ({
    calls: [{ entry: 'main', isWorkgroup: true, width: 1 }],
    collectives: { sum: { type: 'i32', combine: 'a + b' }, long: { type: 'vec2<u32>', combine: 'a + b' } },
  }),
  isBrief: true,
  run({ sums, squares, bounds, mean, stdDev }) {
    const [left, top, right, bottom] = bounds.data;
    const pixels = Math.max(1, (right - left) * (bottom - top));
    const [sum, square] = [sums, squares].map((rows) => BigInt(sumOfRows(rows)));
    mean.value = Number(sum) / pixels;
    stdDev.value = exactDeviation(pixels, sum, square);
  },
});

const float = param.scalar('F32');
const sampled = { input: everydayImage, channel, bounds };

/** The sum of `term` over those values of a pixel that count: not NaN, and within the bounds. */
function overValues(
  {
    input,
    channel,
    bounds,
  }: { input: Sampler<Image>; channel: Channel | number | undefined; bounds: Sampler },
  at: { x: Expression; y: Expression },
  term: (value: Expression) => Expression,
): Expression {
  const terms = channelsOf(input.object, channel).map((index) => {
    const value = input.channel(index);
    return value.elementType === 'F32' ? isNotANumber(value).select(0, term(value)) : term(value);
  });
  return whereValid(bounds, at, sum(terms), 0);
}

const sumValues = defineKernel({
  name: 'sumValues',
  inputs: sampled,
  outputs: { total: float, count: float },
  pixel: (inputs, tools) => ({
    total: reduce.sum(overValues(inputs, tools, (value) => value)),
    count: reduce.sum(overValues(inputs, tools, () => constant(1))),
  }),
});

const centreOf = (total: Expression, count: Expression): Expression => total.div(count.max(1));

/** Sums about a rough mean, which do not cancel on a flat image. */
const sumDeviations = defineKernel({
  name: 'sumDeviations',
  inputs: { ...sampled, total: float, count: float },
  outputs: { first: float, second: float },
  pixel({ total, count, ...inputs }, tools) {
    const deviation = (value: Expression): Expression => value.sub(centreOf(total, count));
    return {
      first: reduce.sum(overValues(inputs, tools, deviation)),
      second: reduce.sum(overValues(inputs, tools, (value) => deviation(value).pow(2))),
    };
  },
});

const fromDeviations = defineKernel({
  name: 'fromDeviations',
  inputs: { total: float, count: float, first: float, second: float },
  outputs: statistics,
  pixel({ total, count, first, second }) {
    const [centre, offset, square] = [total, first, second].map((each) => centreOf(each, count));
    const isUsual = isFiniteNumber(total);
    return {
      mean: isUsual.select(centre.add(offset), total),
      stdDev: isUsual.select(square.sub(offset.pow(2)).max(0).sqrt(), Number.NaN),
    };
  },
});

export const meanStdDev = defineKernel({
  name: 'meanStdDev',
  summary: 'The mean and the standard deviation of the whole image, or of its valid region.',
  notes:
    'NaN is left out, and no values at all give 0. An infinite value is the mean, and makes the deviation NaN.',
  inputs: { input: everydayOrBinaryImage.describe('The grey or colour image to measure.'), region, channel },
  outputs: statistics,
  validate: ({ input, channel }) => void channelsOf(input, channel),
  compose({ input, region, channel, mean, stdDev }, add, tools) {
    const bounds = boundsOf({ input, region }, tools);
    if (input.format === 'U8' || input.format === 'U1') {
      const { sums, squares } = add(rowSums, { input, bounds: region === 'valid' ? bounds : undefined });
      add(moments, { sums, squares, bounds, mean, stdDev });
      return;
    }
    const { total, count } = add(sumValues, { input, channel, bounds });
    const { first, second } = add(sumDeviations, { input, channel, bounds, total, count });
    add(fromDeviations, { total, count, first, second, mean, stdDev });
  },
});
