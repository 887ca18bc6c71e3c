// Converts an image between grey, RGB and YUV, and between depths, colour spaces and ranges.

import { range } from '../../base/checks.js';
import { constant, type Expression, interleave, sum } from '../../compiler/expression.js';
import { constantOf } from '../../compiler/term.js';
import type { Image } from '../../data/image.js';
import { keptAlpha } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import {
  type Channel,
  channelNumber,
  elementOf,
  FORMATS,
  fullScale,
  granularity,
  isGrey,
  isRgb,
  type PlaneFormat,
  RGB_FORMATS,
  YUV_FORMATS,
} from '../../shape/format.js';
import {
  type Affine,
  applyAffine,
  chain,
  changePrimaries,
  type Encoding,
  encoder,
  invert,
} from './colour-spaces.js';

const CONVERTIBLE = ['U8', 'U16', 'F32', ...RGB_FORMATS, ...YUV_FORMATS] as const;
const image = param.image(...CONVERTIBLE);

/** Every format, with `usual` first. */
const preferring = <F extends (typeof CONVERTIBLE)[number]>(usual: F) => [usual, ...CONVERTIBLE] as const;
const [toGrey, toRgb] = [preferring('U8'), preferring('RGB')];
const OUTPUTS = {
  RGB: toGrey,
  RGBX: toGrey,
  RGBA: toGrey,
  RGB16: preferring('U16'),
  RGBA16: preferring('U16'),
  RGBF32: preferring('F32'),
  U8: toRgb,
  U16: preferring('RGB16'),
  F32: preferring('RGBF32'),
  NV12: toRgb,
  NV21: toRgb,
  UYVY: toRgb,
  YUYV: toRgb,
  IYUV: toRgb,
  YUV4: toRgb,
};

/** The U and V of grey. */
const NEUTRAL = 128;

/** The fractional bits of the weights. */
const BITS = 14;

/** Grey and RGB images that were given no space are taken to be in that of the other image. */
function encodingOf(own: Image, other: Image): Encoding {
  const named = [own, other].find(
    (each) => each.colorSpace !== 'none' && (each.hasColorSpace || !isRgb(each.format)),
  );
  const space = named?.colorSpace ?? 'none';
  return { isYuv: !isRgb(own.format), space: space === 'none' ? 'bt709' : space, range: own.channelRange };
}

/** From R′, G′ and B′ to the image's values. A restricted range of 16 bits is that of 8, shifted. */
function encoderAtDepth({ format }: Image, encoding: Encoding): Affine {
  const isShifted = elementOf(format) === 'U16' && encoding.range === 'restricted';
  const unit = isShifted ? 256 : fullScale(format) / 255;
  // Grey stores no U and V, so they stay bytes.
  return encoder(encoding).map((row, channel) =>
    isGrey(format) && channel > 0 ? row : row.map((weight) => weight * unit),
  );
}

/** The pixels of the image that one element of a plane stands for. */
interface Block {
  readonly plane: PlaneFormat;
  readonly dx: number;
  readonly width: number;
}

/** The samples of one channel of the input in a block. */
interface Samples {
  readonly total: Expression;
  readonly count: number;
  /** Whether two neighbouring blocks share them. */
  readonly isShared: boolean;
}

function samplesOf(input: Sampler<Image>, channel: number, { plane, dx, width }: Block): Samples {
  const { format } = input.object;
  if (isGrey(format) && channel > 0) return { total: constant(NEUTRAL), count: 1, isShared: false };
  const own = channel === 0 ? { x: 1, y: 1 } : granularity(format);
  const [stepX, stepY] = [plane.stepX / own.x, plane.stepY / own.y];
  const samples = range(Math.ceil(stepY)).flatMap((y) =>
    range(Math.ceil(width / own.x)).map((x) =>
      input.channel(channel).stepped(stepX, stepY, Math.floor(dx / own.x) + x, y),
    ),
  );
  return { total: sum(samples), count: samples.length, isShared: stepX < 1 };
}

const totalOf = ({ total, isShared }: Samples): Expression => (isShared ? interleave(total) : total);

/** A weighted sum of the means of 8-bit channels, rounded. What two pixels share is worked out once. */
function weigh(channels: readonly Samples[], row: readonly number[]): Expression {
  const weights = row.map((weight) => Math.round(weight * 2 ** BITS));
  const used = range(3).filter((index) => weights[index] !== 0);
  if (used.length === 1 && weights[used[0]] === 2 ** BITS && weights[3] === 0)
    return totalOf(channels[used[0]]).div(channels[used[0]].count);
  const count = Math.max(...used.map((index) => channels[index].count));
  const [shift, bias] = [BITS + Math.log2(count), count * (weights[3] + 2 ** (BITS - 1))];
  const products = (isShared: boolean): Expression =>
    sum(
      used
        .filter((index) => channels[index].isShared === isShared)
        .map((index) => channels[index].total.mul((weights[index] * count) / channels[index].count)),
    );
  if (!used.some((index) => channels[index].isShared)) return products(false).add(bias).shr(shift);
  const shared = products(true).add(bias);
  return weights[0] === 2 ** BITS
    ? channels[0].total.add(interleave(shared.shr(shift)))
    : products(false).add(interleave(shared)).shr(shift);
}

/** The same at any depth, not rounded. A weight that is whole but for rounding errors keeps a copy exact. */
function weighDeep(channels: readonly Samples[], row: readonly number[]): Expression {
  const tidy = (weight: number): number =>
    Math.abs(weight - Math.round(weight)) < 1e-9 ? Math.round(weight) : weight;
  let offset = row[3];
  const products = channels.flatMap((samples, index) => {
    const known = constantOf(samples.total.term);
    offset += (known ?? 0) * row[index];
    const weight = tidy(row[index] / samples.count);
    return known !== undefined || weight === 0 ? [] : [totalOf(samples).mul(weight)];
  });
  return sum(tidy(offset) === 0 ? products : [...products, tidy(offset)]);
}

export const colorConvert = defineKernel({
  name: 'colorConvert',
  summary:
    'The image in another format, colour space or range. RGB becomes grey, and the rest RGB, of the same depth unless you ask for another.',
  notes:
    'It goes from any RGB or YUV format, U8, U16 or F32 to any other. Grey is luma.\n\n' +
    '- White stays white: 255, 65,535, or 1 in floats.\n' +
    '- A fourth channel is copied or left out, and is opaque if the input has none.\n' +
    "- Each image's `colorSpace` (BT.709 unless you set it) and `channelRange` (full) say what its values " +
    "mean. A grey or RGB image that was given no space takes that of the other image. For OpenCV's grey, " +
    "set the space of either to `'bt601-625'`.\n" +
    '- Between two different spaces it goes through linear light and changes the primaries, as OpenVX ' +
    'says.\n' +
    "- Subsampled chroma is the mean of its pixels' chroma, and is repeated for each of them when it is " +
    'upsampled.\n' +
    '- Results are within 1 of the exact formulas, and a change of primaries within 1 in 255. Between YUV ' +
    'formats of one space and range, and between RGB formats of one depth, they are exact.',
  inputs: { input: image.describe('The grey, RGB or YUV image to convert.') },
  outputs: {
    output: image
      .usually('input', OUTPUTS)
      .describe('The converted image, whose format, colour space and range say what to convert to.'),
  },
  pixel({ input }, { outputs: { output } }) {
    const [from, to] = [encodingOf(input.object, output), encodingOf(output, input.object)];
    const [decode, encode] = [invert(encoderAtDepth(input.object, from)), encoderAtDepth(output, to)];
    const type = elementOf(output.format);
    const isBytes = type === 'U8' && elementOf(input.object.format) === 'U8';
    const convert = (channel: Channel, block: Block): Expression => {
      if (channel === 'a') return keptAlpha([input], output.format);
      const channels = range(3).map((index) => samplesOf(input, index, block));
      if (from.space === to.space)
        return (isBytes ? weigh : weighDeep)(channels, chain(decode, encode)[channelNumber(channel)]);
      const means = channels.map((samples) =>
        totalOf(samples)
          .toFloat()
          .mul(1 / samples.count),
      );
      const colour = changePrimaries(applyAffine(decode, means), from.space, to.space);
      return applyAffine(encode, colour)[channelNumber(channel)];
    };
    const planes = FORMATS[output.format].map((plane: PlaneFormat) =>
      plane.channels.map((channel, index) => {
        // A pixel of UYVY or YUYV holds the Y of two neighbours.
        const block =
          channel === 'y' ? { plane, dx: index >> 1, width: 1 } : { plane, dx: 0, width: plane.stepX };
        return convert(channel, block).roundTo(type);
      }),
    );
    return { output: { planes } };
  },
});
