// A Gaussian blur of any width, and sharpening by one. Bytes are blurred in fixed point, and the rest in floats.

import * as z from 'zod';
import { totalOf } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { Expression } from '../../compiler/expression.js';
import { eachChannel } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { OptionParameter, param } from '../../nodes/parameter.js';
import { elementOf } from '../../shape/format.js';
import { checkScalar } from '../check-scalar.js';
import { everydayImage, sidesOf } from '../declarations.js';
import { gaussianWeights } from './smooth.js';
import { type Around, meanOfChannels, oddWindowSize, type Separable, separableSum } from './windows.js';

/** Four times this to either side fits the widest window. */
const MOST_SIGMA = LIMITS.windowSide >> 3;

const sigma = new OptionParameter<number, 'required'>(() => {
  const error = `a number above 0 and up to ${MOST_SIGMA}`;
  return z.number({ error }).gt(0, { error }).max(MOST_SIGMA, { error });
}).describe('The standard deviation of the blur, in pixels. A larger one reaches coarser detail.');

/** The customary weights of the small windows that are given no sigma, in 256ths, from the centre outwards. */
const CUSTOMARY = [[256], [128, 64], [96, 64, 16], [72, 56, 28, 8], [60, 51, 30, 13, 4]];

const mirrored = (half: readonly number[]): number[] => [...half.slice(1).reverse(), ...half];

/** The weights of a window of odd `size`, which add up to 1. Without a sigma, it gets one that suits the size. */
export function gaussianWindow(size: number, given?: number): number[] {
  const radius = size >> 1;
  const customary = given === undefined ? CUSTOMARY[radius] : undefined;
  return mirrored(
    customary?.map((weight) => weight / 256) ?? gaussianWeights(radius, given ?? 0.3 * radius + 0.5),
  );
}

/** Whole weights that add up to 256. From the ends inwards, each takes on what the one before lost by rounding. */
function inFixedPoint(weights: readonly number[]): number[] {
  const ends: number[] = [];
  let owed = 0;
  for (const weight of weights.slice(0, weights.length >> 1)) {
    owed += 256 * weight;
    ends.push(Math.round(owed));
    owed -= Math.round(owed);
  }
  return mirrored([256 - 2 * totalOf(ends), ...ends.reverse()]);
}

/** Half of the greatest sum of a column, halved again. Less this, the sum of two halved columns fits 16 signed bits. */
const BIAS = (255 * 256) / 4;

/**
 * The blur of a value from 0 to 255. The sums of columns lose their last bit, so that a row takes four of them in one
 * multiplication, and halves are rounded up. Floats, which are colours weighted by alpha, do likewise where they are whole.
 */
function blurBytes(value: Expression, { horizontal, vertical }: Separable, around: Around): Expression {
  const column = around(value, { vertical }).sum();
  if (value.term.type === 'int') {
    const total = around(column.shr(1).sub(BIAS), { horizontal }).sum();
    // The bias comes to 127½, and the other half rounds.
    return total.shr(15).add(128);
  }
  const half = column.mul(0.5);
  const halved = half.sub(half.sub(half.floor()).eq(0.5).select(0.5, 0));
  const total = around(halved, { horizontal }).sum();
  return total.add(total.lt(0.5).select(total, 0.5)).mul(2 ** -15);
}

/** The same for the customary weights of up to five pixels. Those are whole 16ths, so all the sums fit 16 bits. */
function blurBySixteenths(value: Expression, weights: Separable, around: Around): Expression {
  if (value.term.type === 'float') return blurBytes(value, weights, around);
  const [horizontal, vertical] = [weights.horizontal, weights.vertical].map((list) =>
    list.map((weight) => weight / 16),
  );
  const column = around(value, { vertical }).sum().and(0xfff);
  return around(column, { horizontal }).sum().add(128).wrap('U16').shr(8);
}

export const gaussianBlur = defineKernel({
  name: 'gaussianBlur',
  summary: 'A Gaussian blur of any width, given by its sigma, its size or both.',
  notes:
    'Without a size the window reaches 3 sigma in 8 bits and 4 sigma otherwise. Without a sigma it is ' +
    '0.15 · size + 0.35, and sizes up to 9 have the customary weights, such as 1 4 6 4 1. RGBA is ' +
    'weighted by alpha. The cost grows with the side.\n\n' +
    "In 8 bits it has OpenCV's weights, in 256ths, and keeps one bit less between its two directions. " +
    "Sizes 3, 5 and 7 with no sigma give OpenCV's result exactly, and otherwise a few pixels in a " +
    'thousand differ by 1.',
  oracle: "OpenCV's `GaussianBlur`",
  inputs: {
    input: everydayImage.describe('The image to blur.'),
    sigma: sigma.optional(),
    size: oddWindowSize
      .optional()
      .describe(
        'The odd side of the window in pixels, or its { width, height }. By default it follows from sigma.',
      ),
  },
  outputs: { output: everydayImage.like('input').describe('The blurred image.') },
  validate({ sigma, size }) {
    if (sigma === undefined && size === undefined)
      throw new VxError('VX_ERROR_NOT_SUFFICIENT', "It needs 'sigma' or 'size', as in { sigma: 2 }.");
  },
  pixel({ input, sigma, size }, { around }) {
    const isBytes = elementOf(input.object.format) === 'U8';
    const { width, height } = sidesOf(size ?? Math.round((isBytes ? 6 : 8) * (sigma as number) + 1) | 1);
    const [horizontal, vertical] = [width, height].map((side) =>
      isBytes ? inFixedPoint(gaussianWindow(side, sigma)) : gaussianWindow(side, sigma),
    );
    const isSmall = sigma === undefined && Math.max(width, height) <= 5;
    const blur = !isBytes ? separableSum : isSmall ? blurBySixteenths : blurBytes;
    return { output: meanOfChannels(input, (value) => blur(value, { horizontal, vertical }, around)) };
  },
});

const amount = param
  .scalar('F32')
  .default(1)
  .describe(
    'How much of the detail is added again. 0 changes nothing, 1 doubles it, and more sharpens more.',
  );

const addDetail = defineKernel({
  name: 'addDetail',
  inputs: { input: everydayImage, blurred: everydayImage, amount },
  outputs: { output: everydayImage.like('input') },
  pixel: ({ input, blurred, amount }) => ({
    output: eachChannel([input, blurred], ([sharp, soft]) => sharp.sub(soft).mul(amount).add(sharp), {
      alpha: 'keep',
    }),
  }),
});

export const unsharpMask = defineKernel({
  name: 'unsharpMask',
  summary: 'Sharpens an image: input + amount · (input − blur).',
  notes: 'The blur is that of `gaussianBlur`. The alpha of RGBA is copied.',
  oracle: "OpenCV's `GaussianBlur` and `addWeighted`",
  inputs: { input: everydayImage.describe('The image to sharpen.'), sigma, amount },
  outputs: { output: everydayImage.like('input').describe('The sharpened image.') },
  validate: ({ amount }) => checkScalar('amount', amount),
  compose({ input, sigma, amount, output }, add) {
    add(addDetail, { input, blurred: add(gaussianBlur, { input, sigma }).output, amount, output });
  },
});
