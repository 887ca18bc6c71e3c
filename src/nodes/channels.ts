// Lifts an expression for one channel over all the channels of an image, with the rules for alpha and for rounding.

import { check, oneOf, range, show, suggest } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { constant, type Expression, type Operand, seldom } from '../compiler/expression.js';
import { termsOf } from '../compiler/term.js';
import { Image } from '../data/image.js';
import {
  channelCount,
  elementOf,
  FORMATS,
  type Format,
  fullScale,
  hasAlpha,
  isYuv,
  type YuvFormat,
} from '../shape/format.js';
import { Sampler } from './sampler.js';

/** The options of `eachChannel`. */
export interface ChannelOptions<F extends Format = Format> {
  /** The image that the result is for. By default it has the format of the input with the most channels. */
  readonly output?: Image<F>;
  /**
   * What is done with the alpha of RGBA and RGBA16. By default it is a channel like the others. `'keep'` copies it from
   * the first input that has one. `'weight'` is for a weighted mean of pixels of one input, which then count by their alpha.
   */
  readonly alpha?: 'independent' | 'keep' | 'weight';
}

/** A pixel of the format `F`, as a pixel function returns it. */
export type ChannelValues<F extends Format> = F extends YuvFormat ? { planes: Expression[][] } : Expression[];

type ChannelFunction = (channels: Sampler<Image>[], index: number) => Operand;

const ALPHA = 3;
const alphaRules = oneOf(['independent', 'keep', 'weight']);

const formatOf = ({ object }: Sampler<Image>): Format => object.format;

/** Each channel of a grey or RGB image. */
export const channelsOf = (input: Sampler<Image>): Sampler<Image>[] =>
  range(channelCount(formatOf(input))).map((index) => input.channel(index));

/** A value from 0 to the full scale of `from`, in the scale and the element type of `to`. */
export function rescaled(value: Expression, from: Format, to: Format): Expression {
  const ratio = fullScale(to) / fullScale(from);
  return (Number.isInteger(ratio) ? value.mul(ratio) : value.toFloat().mul(ratio)).roundTo(elementOf(to));
}

/** The fourth channel of the first of `inputs` that has one, as that of `format`. It is opaque if none has. */
export function keptAlpha(inputs: readonly Sampler<Image>[], format: Format): Expression {
  const source =
    inputs.find((input) => hasAlpha(formatOf(input))) ??
    inputs.find((input) => channelCount(formatOf(input)) > ALPHA);
  return source ? rescaled(source.channel(ALPHA), formatOf(source), format) : constant(fullScale(format));
}

/**
 * A pixel with straight alpha, from the means of colour · alpha and of alpha · full scale. Where all that was mixed is
 * opaque, or all is transparent, the weights cancel and it takes the `plain` means. So there it equals RGBX exactly,
 * and the CPU skips the rest.
 */
export function divideByAlpha(
  weighted: readonly Expression[],
  format: Format,
  plain?: readonly Expression[],
): Expression[] {
  const [type, opaque] = [elementOf(format), fullScale(format)];
  const weight = weighted[ALPHA].toFloat();
  const isVisible = weighted[ALPHA].gt(0);
  // Half a step of 16 bits: all that a sum of floats may be out by.
  const slack = weighted[ALPHA].term.type === 'float' ? opaque ** 2 / 2 ** 17 : 0;
  const isMixed = isVisible.and(
    slack
      ? weight
          .sub(opaque ** 2)
          .abs()
          .gt(slack)
      : weighted[ALPHA].ne(opaque ** 2),
  );
  const factor = constant(opaque).div(weight);
  const colors = range(ALPHA).map((index) => {
    const color = factor.mul(weighted[index]).roundTo(type);
    return plain ? seldom(isMixed, color, plain[index].roundTo(type)) : isVisible.select(color, 0);
  });
  return [...colors, weight.mul(1 / opaque).roundTo(type)];
}

function weightedChannels(inputs: Sampler<Image>[], value: ChannelFunction, format: Format): Expression[] {
  const [input] = inputs;
  if (inputs.length > 1 || elementOf(format) !== elementOf(formatOf(input)))
    throw new VxError(
      'VX_ERROR_INVALID_PARAMETERS',
      'eachChannel() weights by alpha only one input, into an output of the same depth.',
    );
  const meansOf = (channels: Sampler<Image>[]): Expression[] =>
    channels.map((channel, index) => constant(value([channel], index)));
  const channels = range(4).map((index) => input.channel(index));
  const weighted = meansOf(channels.map((channel) => channel.premultiplied()));
  return divideByAlpha(weighted, format, meansOf(channels.slice(0, ALPHA))).slice(0, channelCount(format));
}

/** Each plane of a YUV image, at its own size. */
function yuvPlanes(inputs: Sampler<Image>[], value: ChannelFunction, format: Format): Expression[][] {
  return FORMATS[format].map(({ channels }, plane) =>
    channels.map((name, channel) => {
      const samplers = inputs.map((input) =>
        input.over(input.object.planes[plane], channel, 'yuv'.indexOf(name)),
      );
      const result = constant(value(samplers, 'yuv'.indexOf(name))).roundTo('U8');
      // Two pixels share each group of four bytes, so the next group is not the next pixel.
      const looksAcross = (): boolean =>
        [...termsOf([result.term])].some(
          (term) => term.op === 'gather' || (term.op === 'load' && term.dx !== 0),
        );
      if (channels.length < 4 || !looksAcross()) return result;
      throw new VxError(
        'VX_ERROR_INVALID_FORMAT',
        `eachChannel() cannot read other columns of ${format}. Convert it to IYUV with colorConvert.`,
      );
    }),
  );
}

/** Refuses an input that has no channel for some of those of `format`. */
function checkSuits(input: Sampler<Image>, format: Format): void {
  const own = formatOf(input);
  const suits =
    isYuv(own) || isYuv(format) ? own === format : channelCount(own) === 1 || channelCount(format) > 1;
  if (!suits)
    throw new VxError(
      'VX_ERROR_INVALID_FORMAT',
      `The channels of ${own} do not match those of ${format}. Convert it with colorConvert.`,
    );
}

/**
 * Builds a whole pixel of any format from an expression for one channel. Each channel is rounded to the nearest and
 * saturated to the output's type. A grey input serves every channel. If a colour input lacks the output's fourth
 * channel, that channel is copied from an input that has it, or is opaque.
 */
export function eachChannel<In extends Format, Out extends Format = In>(
  input: Sampler<Image<In>>,
  value: (channel: Sampler<Image>, index: number) => Operand,
  options?: ChannelOptions<Out>,
): ChannelValues<Out>;
export function eachChannel<In extends Format, Out extends Format = In>(
  inputs: readonly Sampler<Image<In>>[],
  value: (channels: Sampler<Image>[], index: number) => Operand,
  options?: ChannelOptions<Out>,
): ChannelValues<Out>;
export function eachChannel(
  given: Sampler<Image> | readonly Sampler<Image>[],
  callback: (channels: never, index: number) => Operand,
  { output, alpha = 'independent', ...others }: ChannelOptions = {},
): ChannelValues<Format> {
  const [stray] = Object.keys(others);
  if (stray !== undefined)
    throw new VxError(
      'VX_ERROR_INVALID_PARAMETERS',
      `eachChannel() has no option ${show(stray)}.${suggest(stray, ['output', 'alpha'])}`,
    );
  const inputs = [given].flat();
  if (
    inputs.length === 0 ||
    !inputs.every((input) => input instanceof Sampler && input.object instanceof Image)
  )
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      'eachChannel() takes an image input of the kernel, or a list of them.',
    );
  if (output !== undefined && !(output instanceof Image))
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      `The output of eachChannel() is ${show(output)}, but must be an image of the pixel function's { outputs }.`,
    );
  check(alphaRules, alpha, 'The alpha of eachChannel()');
  const value: ChannelFunction = (channels, index) =>
    callback((Array.isArray(given) ? channels : channels[0]) as never, index);
  const formats = inputs.map(formatOf);
  const format =
    output?.format ?? formats.reduce((most, each) => (channelCount(each) > channelCount(most) ? each : most));
  for (const input of inputs) checkSuits(input, format);
  if (isYuv(format)) return { planes: yuvPlanes(inputs, value, format) };
  if (alpha === 'weight' && formats.some(hasAlpha)) return weightedChannels(inputs, value, format);
  const counts = formats.map(channelCount);
  const isKept = counts.includes(3) || (alpha !== 'independent' && [format, ...formats].some(hasAlpha));
  return range(channelCount(format)).map((index) => {
    if (index === ALPHA && isKept) return keptAlpha(inputs, format);
    const channels = inputs.map((input, at) => input.channel(counts[at] === 1 ? 0 : index));
    return constant(value(channels, index)).roundTo(elementOf(format));
  });
}
