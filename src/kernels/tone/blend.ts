// Mixes two images: in given shares, or one over the other by its alpha.

import * as z from 'zod';
import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { type ArgumentTools, constant, type Expression, seldom } from '../../compiler/expression.js';
import { Image } from '../../data/image.js';
import { rescaled } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { OptionParameter, param } from '../../nodes/parameter.js';
import { Sampler } from '../../nodes/sampler.js';
import {
  channelCount,
  elementOf,
  type Format,
  fullScale,
  hasAlpha,
  RGB_FORMATS,
} from '../../shape/format.js';
import { sameSize } from '../../shape/rectangle.js';
import { channelsOfColor, colorOption, everydayImage, listOf } from '../declarations.js';
import { channelsOrColor, levelOf, SAME_DEPTH } from './levels.js';

const ALPHA = 3;

/** A share from 0 to 1: a float, or a byte of which 255 is the whole. */
type Share = Expression;

const asFraction = (share: Share): Expression => (share.term.type === 'float' ? share : share.mul(1 / 255));

/** A grey value of `format` as a share. What lies outside black and white is clamped, and NaN is 0. */
function shareOf(value: Expression, format: Format): Share {
  if (elementOf(format) === 'U8') return value;
  if (format === 'U1') return value.mul(255);
  const fraction = value.toFloat().mul(1 / fullScale(format));
  return fraction.gt(0).select(value.lt(fullScale(format)).select(fraction, 1), 0);
}

/** `share` of `a` and the rest of `b`, as an element of `format`. The whole of one is exactly that one. */
function mix(a: Expression, b: Expression, share: Share, format: Format): Expression {
  const type = elementOf(format);
  if (type === 'U8' && share.term.type === 'int') {
    // The quotient by 255, rounded, in 16 bits.
    const sum = a
      .mul(share)
      .add(b.mul(share.xor(255)))
      .add(128)
      .wrap('U16');
    return sum.add(sum.shr(8)).wrap('U16').shr(8);
  }
  const fraction = asFraction(share);
  if (type !== 'F32') return a.sub(b).mul(fraction).add(b).roundTo(type);
  const mixed = a.mul(fraction).add(b.mul(constant(1).sub(fraction)));
  return fraction.eq(1).select(a, fraction.eq(0).select(b, mixed));
}

/** The share of the first of two weights, or `otherwise` if both are 0. */
const proportion = (first: Expression, second: Expression, otherwise: Expression | number): Expression =>
  first
    .add(second)
    .gt(0)
    .select(first.div(first.add(second)), otherwise);

export const blend = defineKernel({
  name: 'blend',
  summary: 'weight · a + (1 − weight) · b, with one weight for the whole image or one for each pixel.',
  notes:
    'With a mask as the weight, it takes `a` where the mask is set and `b` elsewhere. A U8 weight between ' +
    '0 and 255 mixes the two, so pass a mask of 0 and 1 through `compare` with `b: 0` and `operator: ' +
    "'!='` first. RGBA and RGBA16 are weighted by their alphas too.",
  oracle: "OpenCV's `addWeighted`",
  inputs: {
    a: everydayImage.describe('The first image, grey or colour.'),
    b: everydayImage
      .or(colorOption)
      .describe('The second image, of the same depth and grey or like `a`; or a colour.'),
    weight: param
      .scalar('F32')
      .default(0.5)
      .or(param.image('U8', 'U1', 'U16', 'S16', 'F32'), param.number(0, 1))
      .describe(
        'The share of `a`, from 0 to 1; or a mask or grey image, whose white (255 in U8) is all of `a`.',
      ),
  },
  outputs: { output: everydayImage.like('a').describe('The mixture, in the format of `a`.') },
  validate({ a, b }) {
    if (!(b instanceof Image)) return void channelsOfColor(b, a.format, 'b');
    if (
      elementOf(a.format) === elementOf(b.format) &&
      (channelCount(a.format) > 1 || channelCount(b.format) === 1)
    )
      return;
    const fix = elementOf(a.format) === elementOf(b.format) ? 'colorConvert' : 'convertDepth';
    throw new VxError(
      'VX_ERROR_INVALID_FORMAT',
      `'b' is ${b.format}, but 'a' is ${a.format}. Convert one with ${fix}.`,
    );
  },
  pixel({ a, b, weight }, tools) {
    const { format } = a.object;
    const map = weight instanceof Sampler && weight.object instanceof Image ? weight.object : undefined;
    const share = shareOf(map ? (weight as Sampler) : levelOf(weight, tools), map?.format ?? 'F32');
    const first = channelsOrColor(a, format, 'a', tools);
    const [red, green = red, blue = red, fourth = constant(fullScale(format))] = channelsOrColor(
      b,
      format,
      'b',
      tools,
    );
    const second = [red, green, blue, fourth];
    const mixed = first.map((channel, index) => mix(channel, second[index], share, format));
    if (!hasAlpha(format)) return { output: mixed };
    const fraction = asFraction(share);
    const weighted = proportion(fraction.mul(first[ALPHA]), constant(1).sub(fraction).mul(fourth), fraction);
    const colors = range(ALPHA).map((index) =>
      seldom(first[ALPHA].ne(fourth), mix(first[index], second[index], weighted, format), mixed[index]),
    );
    return { output: [...colors, mixed[ALPHA]] };
  },
});

type Position = { readonly x: number; readonly y: number } | ArrayLike<number>;

const OFFSETS = { least: -LIMITS.imageSide, most: LIMITS.imageSide };

const position = new OptionParameter<Position, 'required'>(() => {
  const error = '{ x, y } or [x, y]';
  const coordinate = z.number({ error });
  const pair = listOf(coordinate, error).refine(({ length }) => length === 2, { error });
  return z.union([z.object({ x: coordinate, y: coordinate }), pair], { error });
});

/** The channels of `foreground` with its corner at `corner`. Outside it they are 0, and so transparent. */
function positioned(
  foreground: Sampler<Image>,
  corner: readonly Expression[],
  tools: ArgumentTools & Record<'x' | 'y', Expression>,
): Expression[] {
  const { object } = foreground;
  const [column, row] = [tools.x, tools.y].map((coordinate, axis) =>
    coordinate.sub(corner[axis].nearestWithin(OFFSETS)),
  );
  const isWithin = (index: Expression, side: 'width' | 'height'): Expression =>
    index.ge(0).and(index.lt(tools.sideArgument(object, side, { least: 1, most: LIMITS.imageSide })));
  const isInside = isWithin(column, 'width').and(isWithin(row, 'height'));
  const read = (channel: Sampler): Expression => seldom(isInside, channel.lookup(column, row));
  if (object.format === 'RGBA16') return range(4).map((index) => read(foreground.channel(index)));
  const word = read(foreground.over(object.plane.reinterpret('U32')));
  return range(4).map((index) => word.shr(8 * index).and(255));
}

const colorImage = param.image(...RGB_FORMATS);

export const composite = defineKernel({
  name: 'composite',
  summary: 'Lays an image with alpha over another image, or over a colour.',
  notes: 'What lies outside the background is cut off. The X of an RGBX background is copied.',
  oracle: "Pillow's `alpha_composite`",
  inputs: {
    foreground: param.image('RGBA', 'RGBA16').anySize().describe('The upper image, of any size.'),
    background: colorImage
      .or(colorOption)
      .describe("The lower image, or a colour in the foreground's scale."),
    at: param
      .scalar('pointF32', 'point')
      .optional()
      .or(position)
      .describe("Where the foreground's top left corner goes, rounded to whole pixels. By default (0, 0)."),
  },
  outputs: {
    output: colorImage.describe(
      'The result, with the size and format of the background, or of the foreground if the background is a colour. It may gain or lose a fourth channel.',
    ),
  },
  validate({ foreground, background, output }) {
    if (!(background instanceof Image)) channelsOfColor(background, foreground.format, 'background');
    const { width, height, format: usual } = background instanceof Image ? background : foreground;
    const { format = usual } = output.description;
    const formats: readonly Format[] = SAME_DEPTH[usual];
    if (formats.includes(format)) return { output: { width, height, format } };
    throw new VxError(
      'VX_ERROR_INVALID_FORMAT',
      `'output' is ${format}, but must have the depth of ${usual}.`,
    );
  },
  pixel({ foreground, background, at }, tools) {
    const { output } = tools.outputs;
    const [from, format] = [
      foreground.object.format,
      background instanceof Sampler ? background.object.format : foreground.object.format,
    ];
    const cornerOf = (given: Sampler | Position): Expression[] =>
      given instanceof Sampler
        ? [given.element(0), given.element(1)]
        : ('x' in given ? [given.x, given.y] : Array.from(given)).map(tools.floatArgument);
    const upper =
      at === undefined && sameSize(foreground.object, output)
        ? channelsOrColor(foreground, from, 'foreground', tools)
        : positioned(foreground, cornerOf(at ?? [0, 0]), tools);
    const lower = channelsOrColor(background, format, 'background', tools);
    const opaque = constant(fullScale(format));
    const cover = shareOf(upper[ALPHA], from);
    const mixedBy = (share: Share, index: number): Expression =>
      mix(rescaled(upper[index], from, format), lower[index], share, format);
    const colors = range(ALPHA).map((index) => {
      if (!hasAlpha(format)) return mixedBy(cover, index);
      const fraction = asFraction(cover);
      const share = proportion(fraction.mul(opaque), constant(1).sub(fraction).mul(lower[ALPHA]), 0);
      return seldom(lower[ALPHA].ne(opaque), mixedBy(share, index), mixedBy(cover, index));
    });
    if (channelCount(output.format) === 3) return { output: colors };
    return {
      output: [
        ...colors,
        hasAlpha(format) ? mix(opaque, lower[ALPHA], cover, format) : (lower[ALPHA] ?? opaque),
      ],
    };
  },
});
