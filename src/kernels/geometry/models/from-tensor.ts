// `fromTensor`: a model's output as an image, which undoes what `toTensor` does.
import { range, show } from '../../../base/checks.js';
import { VxError } from '../../../base/error.js';
import { LIMITS } from '../../../base/limits.js';
import { constant, type Expression } from '../../../compiler/expression.js';
import type { Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { channelCount, elementOf, type Format, fullScale } from '../../../shape/format.js';
import { type Size, sameSize, wholeOf } from '../../../shape/rectangle.js';
import { everydayImage } from '../../declarations.js';
import { crop } from '../exact/crop.js';
import { fitInto } from '../fit.js';
import { resize } from '../resize/resize.js';
import { methodOption, placementOf, sideOption } from '../resize/sizing.js';
import { normalisation, tensorFormOf } from './normalisation.js';

const elements = param.tensor('F32', 'U8', 'S32');
const USUAL_FORMATS: Readonly<Record<number, 'U8' | 'RGB' | 'RGBA'>> = { 1: 'U8', 3: 'RGB', 4: 'RGBA' };

/** The image that a tensor holds. One of two dims is grey, in either layout. */
function shapeOf(
  { dims }: Tensor,
  layout: 'chw' | 'hwc',
): Size & { readonly count: number; readonly isPlanar: boolean } {
  const [a, b = 1, c = 1, ...batch] = dims;
  const isPlanar = layout === 'chw' || dims.length < 3;
  const [width, height, count] = isPlanar ? [a, b, c] : [b, c, a];
  if (
    count in USUAL_FORMATS &&
    batch.every((side) => side === 1) &&
    Math.max(width, height) <= LIMITS.imageSide
  )
    return { width, height, count, isPlanar };
  throw new VxError(
    'VX_ERROR_INVALID_DIMENSION',
    `'input' has the dims ${show(dims)}, but '${layout}' needs ${isPlanar ? '[width, height, channels]' : '[channels, width, height]'} with 1, 3 or 4 channels. ` +
      "The first of a tensor's dims varies fastest, so reverse those that a model gives. Take a region() of one image of a batch.",
  );
}

const tensorToPixels = defineKernel({
  name: 'tensorToPixels',
  inputs: { input: elements, ...normalisation },
  outputs: { output: everydayImage },
  pixel({ input, ...given }, { x, y, outputs: { output }, argument, floatArgument }) {
    const { plane, type } = input.object;
    const { width, height, count, isPlanar } = shapeOf(input.object, given.layout);
    const { channels, gains, offsets } = tensorFormOf(given, count, type);
    const side = argument(isPlanar ? height : width, { least: 1, most: LIMITS.imageSide });
    const elementAt = (channel: number): Expression => {
      if (isPlanar) return input.inRow(x, y.add(side.mul(channel)));
      // A region of some of the channels has gaps between its pixels.
      if (plane.stride > plane.rowBytes) return input.lookup(channel, y.mul(side).add(x).wrap('S32'));
      return input.over(
        plane.part({ type: plane.type, channels: count, width, height }, 0, width * plane.stride),
        channel,
      );
    };
    const { format } = output;
    const values = channels.map((channel, at) =>
      elementAt(channel)
        .toFloat()
        .sub(floatArgument(offsets[at]))
        .mul(floatArgument(1 / gains[at]))
        .roundTo(elementOf(format)),
    );
    return {
      output: range(channelCount(format)).map(
        (at) => values[at] ?? (at < 3 ? values[0] : constant(fullScale(format))),
      ),
    };
  },
});

function checkHolds(format: Format, count: number): void {
  if (channelCount(format) < count)
    throw new VxError(
      'VX_ERROR_INVALID_FORMAT',
      `'output' is ${format}, but 'input' has ${count} channels. Give it the format ${USUAL_FORMATS[count]}.`,
    );
}

export const fromTensor = defineKernel({
  name: 'fromTensor',
  summary:
    "A model's mask or image as pixels: (value · std + mean) / scale, rounded, and resized if you give a size.",
  notes:
    'It is the inverse of `toTensor`, and takes the same parameters, except that the size is that of ' +
    'the original image. Given that size and the `fit`, it cuts the bars off a mask and resizes it. NaN ' +
    'becomes the least integer.',
  inputs: {
    input: elements.describe(
      "The model's output: a tensor of 1, 3 or 4 channels, or of the dims [width, height].",
    ),
    width: sideOption.describe(
      "The width of the result, in pixels. With neither side, the result has the tensor's size.",
    ),
    height: sideOption.describe(
      'The height of the result, in pixels. If only the width is given, it follows from that.',
    ),
    fit: param
      .choice('stretch', 'contain', 'inside')
      .default('stretch')
      .describe("How an image of that size was fitted to the tensor. With 'contain', the bars are cut off."),
    method: methodOption
      .default('linear')
      .describe("The filter that resizes the image, as for `resize`. Labels need 'nearest'."),
    ...normalisation,
  },
  outputs: {
    output: everydayImage.describe(
      'The image, which is U8, RGB or RGBA by the number of channels, unless you ask for another format. Grey fills each colour, and a missing alpha is opaque.',
    ),
  },
  validate(given) {
    const { input, layout, width, height, output } = given;
    const shape = shapeOf(input, layout);
    const { format = USUAL_FORMATS[shape.count], ...described } = output.description;
    checkHolds(format, shape.count);
    tensorFormOf(given, shape.count, input.type);
    const { size } = placementOf(
      shape,
      { width, height, fit: 'stretch' },
      described.width || described.height ? described : shape,
    );
    return { output: { ...size, format } };
  },
  compose({ input, output, fit, method, width: _width, height: _height, ...given }, add) {
    const { width, height } = shapeOf(input, given.layout);
    if (sameSize(output, { width, height })) return void add(tensorToPixels, { input, ...given, output });
    const whole = add(tensorToPixels, {
      input,
      ...given,
      output: { width, height, format: output.format },
    }).output;
    const content =
      fit === 'contain'
        ? add(crop, { input: whole, rectangle: fitInto(output, whole, fit).target }).output
        : whole;
    add(resize, { input: content, method, output });
  },
  validRegion: ({ output }) => ({ output: wholeOf(output) }),
});
