import { range } from '../../base/checks.js';
import { constant, type Expression, interleave, sum } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import {
  type Channel,
  channelNumber,
  FORMATS,
  granularity,
  isRgb,
  type PlaneFormat,
} from '../../shape/format.js';
import { applyAffine, chain, changePrimaries, type Encoding, encoder, invert } from './colour-spaces.js';

const image = param.image('U8', 'RGB', 'RGBX', 'NV12', 'NV21', 'UYVY', 'YUYV', 'IYUV', 'YUV4');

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
  if (format === 'U8' && channel > 0) return { total: constant(128), count: 1, isShared: false };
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

/** A weighted sum of the channels' means, rounded. What two pixels share is worked out once. */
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

export const colorConvert = defineKernel({
  name: 'colorConvert',
  summary:
    'The picture in another format, colour space or range. RGB becomes U8 grey, and the rest RGB, unless you ask for another.',
  inputs: { input: image },
  outputs: { output: image },
  validate: ({ input, output }) => ({
    output: { format: output.description.format ?? (isRgb(input.format) ? 'U8' : 'RGB') },
  }),
  pixel({ input }, { outputs: { output } }) {
    const [from, to] = [encodingOf(input.object, output), encodingOf(output, input.object)];
    const [decode, encode] = [invert(encoder(from)), encoder(to)];
    const convert = (channel: Channel, block: Block): Expression => {
      if (channel === 'a') return input.object.format === 'RGBX' ? input.channel('a') : constant(255);
      const channels = range(3).map((index) => samplesOf(input, index, block));
      if (from.space === to.space) return weigh(channels, chain(decode, encode)[channelNumber(channel)]);
      const means = channels.map((samples) =>
        totalOf(samples)
          .toFloat()
          .mul(1 / samples.count),
      );
      const colour = changePrimaries(applyAffine(decode, means), from.space, to.space);
      return applyAffine(encode, colour)[channelNumber(channel)].round();
    };
    const planes = FORMATS[output.format].map((plane: PlaneFormat) =>
      plane.channels.map((channel, index) => {
        // A pixel of UYVY or YUYV holds the Y of two neighbours.
        const block =
          channel === 'y' ? { plane, dx: index >> 1, width: 1 } : { plane, dx: 0, width: plane.stepX };
        return convert(channel, block).saturate('U8');
      }),
    );
    return { output: { planes } };
  },
});
