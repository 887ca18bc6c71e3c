// Paints the connected pixels that are like the one at a seed, and gives their mask.

import { range, show } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import type { Image } from '../../data/image.js';
import { eachChannel } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { ELEMENTS } from '../../shape/element.js';
import type { EverydayFormat } from '../../shape/format.js';
import { type Color, channelsOfColor, colorArguments, colorOption, everydayImage } from '../declarations.js';
import { BYTE_FORMATS, checkSeed, findRegion, paintRegion } from './flood-cells.js';

const seed = param
  .scalar('point')
  .describe('The pixel at which the region starts. One outside the image is an error.');
const tolerance = param.scalar('F32');
const byteMask = param.image('U8');

/** The channels that are painted. As in vImage, one number sets all four of RGBX. */
function paintOf(value: Color, { format, plane: { type, channels } }: Image<EverydayFormat>): number[] {
  const given = typeof value === 'number' ? [value] : typeof value === 'string' ? [] : Array.from(value);
  if (!['U8', 'U16', 'RGBX'].includes(format) || given.length % 3 === 0)
    return channelsOfColor(value, format, 'value');
  const { most } = ELEMENTS[type];
  if (given.length <= channels && given.every((each) => Number.isInteger(each) && each >= 0 && each <= most))
    return range(channels).map((channel) => given[channel % given.length]);
  const needed = `one number up to ${most} for each channel of ${format}, whole and not negative`;
  throw new VxError('VX_ERROR_INVALID_VALUE', `'value' is ${show(value)}, but must be ${needed}.`);
}

const hasBytes = (image: Image): image is Image<(typeof BYTE_FORMATS)[number]> =>
  BYTE_FORMATS.some((format) => format === image.format);

/** 1 for the seed, and for each pixel that is within the tolerance of it in every channel. */
const markSimilar = defineKernel({
  name: 'markSimilar',
  inputs: { input: everydayImage, seed, tolerance },
  outputs: { output: byteMask },
  pixel({ input, seed, tolerance }, { x, y }) {
    const [column, row] = [0, 1].map((field) => seed.uniform(field).saturate('U16'));
    const { type, channels } = input.object.plane;
    const isNear = range(channels).map((index) => {
      const [own, wanted] = [input.channel(index), input.channel(index).lookup(column, row)];
      const distance = own.sub(wanted).abs();
      return type === 'F32'
        ? distance.le(tolerance).or(own.eq(wanted))
        : distance.le(tolerance.saturate('U16'));
    });
    const isSimilar = isNear.reduce((a, b) => a.and(b));
    return { output: (type === 'F32' ? isSimilar.or(x.eq(column).and(y.eq(row))) : isSimilar).select(1, 0) };
  },
});

const paintMask = defineKernel({
  name: 'paintMask',
  inputs: { input: everydayImage, mask: byteMask, value: colorOption },
  outputs: { output: everydayImage.like('input').overwrites('input') },
  pixel({ input, mask, value }, tools) {
    const paint = colorArguments(value, input.object.format, 'value', tools);
    return { output: eachChannel(input, (channel, index) => mask.ne(0).select(paint[index], channel)) };
  },
});

export const floodFill = defineKernel({
  name: 'floodFill',
  summary: 'Paints the connected pixels that are like the one at `seed`. The output may be the input.',
  notes:
    "It follows Apple's vImage. Whatever the shape, a fill of 8-bit channels on the CPU, or an exact one of U16, takes under " +
    'half a byte of scratch a pixel, and any other up to two bytes more. The fill spreads on the CPU ' +
    "for either target. Unlike OpenCV's, the mask has no frame.",
  oracle: "OpenCV's `floodFill` with `FLOODFILL_FIXED_RANGE`",
  inputs: {
    input: everydayImage.describe('The image to fill.'),
    seed,
    value: colorOption.default(0).describe('The colour to paint. One number sets all four channels of RGBX.'),
    connectivity: param
      .choice(4, 8)
      .default(4)
      .describe('With 8, pixels that touch at a corner are connected too.'),
    tolerance: tolerance
      .default(0)
      .describe(
        "How far each channel may be from the seed's, either way, in the image's own scale. It is never measured from a neighbour.",
      ),
  },
  outputs: {
    output: everydayImage.like('input').overwrites('input').describe('The input with the region painted.'),
    mask: byteMask.extra().describe('The mask of the region: 255 inside it, and 0 elsewhere.'),
  },
  validate({ input, seed, value, tolerance }) {
    paintOf(value, input);
    if (seed.isConstant) checkSeed(seed, input);
    const limit = tolerance.isConstant ? tolerance.open().value : 0;
    if (!(limit >= 0))
      throw new VxError('VX_ERROR_INVALID_VALUE', `'tolerance' is ${limit}, but must be 0 or more.`);
  },
  compose({ input, seed, value, connectivity, tolerance, output, mask }, add, { isOnGpu }) {
    const isExact = tolerance.isConstant && tolerance.open().value === 0;
    const isDirect = hasBytes(input) && (isExact || (input.format !== 'U16' && !isOnGpu));
    const compared = isDirect
      ? { input, tolerance }
      : { input: add(markSimilar, { input, seed, tolerance }).output };
    const { cells } = add(findRegion, { ...compared, seed, connectivity });
    add(paintRegion, { cells, color: [255], output: mask });
    const color = paintOf(value, input);
    // On the GPU, only the masks then cross between the targets.
    if (isOnGpu && !isDirect) add(paintMask, { input, mask, value: color, output });
    else add(paintRegion, { input, cells, color, output });
  },
});
