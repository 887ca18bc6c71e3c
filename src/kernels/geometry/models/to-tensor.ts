// `toTensor`: an image as the input of a model, resized, letterboxed and normalised in one pass.
import type { Image } from '../../../data/image.js';
import type { Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { EVERYDAY_FORMATS, isGrey, isYuv, YUV_FORMATS } from '../../../shape/format.js';
import { type Affine, chain, encoder, invert } from '../../colour/colour-spaces.js';
import { copy } from '../../control/index.js';
import type { Color } from '../../declarations.js';
import type { Resampling } from '../resize/resampling.js';
import {
  backgroundOf,
  backgroundOption,
  methodOption,
  placementOf,
  type Sizing,
  sizing,
} from '../resize/sizing.js';
import { resampleToTensor } from '../resize/step.js';
import { type Normalisation, normalisation, tensorFormOf } from './normalisation.js';

type Given = Sizing &
  Normalisation & { readonly input: Image; readonly output: Tensor; readonly background: Color | undefined };

/** From the bytes of a YUV image to full-range RGB, as `colorConvert` has it. */
function toRgbOf({ colorSpace, channelRange }: Image): Affine {
  const space = colorSpace === 'none' ? 'bt709' : colorSpace;
  return chain(
    invert(encoder({ isYuv: true, space, range: channelRange })),
    encoder({ isYuv: false, space, range: 'full' }),
  );
}

/** All of the resampling but its filter, and the dims of the result. */
function describe(given: Given): {
  dims: number[];
  resampling: Omit<Resampling, 'filter' | 'antialias' | 'border'>;
} {
  const { input, output, layout } = given;
  const { type = 'F32', dims: described } = output.description;
  const [width, height = 1] = described?.slice(layout === 'chw' ? 0 : 1) ?? [];
  const placement = placementOf(input, given, described ? { width, height } : input);
  const count = isGrey(input.format) ? 1 : 3;
  const sides = [placement.size.width, placement.size.height];
  return {
    dims: layout === 'chw' ? [...sides, count] : [count, ...sides],
    resampling: {
      ...placement,
      tensor: tensorFormOf(given, count, type),
      background: backgroundOf(given, input.format)?.slice(0, count),
      toRgb: isYuv(input.format) ? toRgbOf(input) : undefined,
    },
  };
}

export const toTensor = defineKernel({
  name: 'toTensor',
  summary:
    "The image as a model's input: resized, and then (value · scale − mean) / std, in the memory order that models take.",
  notes:
    "Alpha is dropped before resizing, YUV becomes RGB by the image's own colour space and range, and " +
    'grey gives one channel. With no size it keeps that of the input. The resized values are rounded to ' +
    "the input's depth before they are normalised, and `background` is normalised like the rest.\n\n" +
    "A tensor's `dims` start with what varies fastest, so they are a model's shape reversed, and " +
    '`read()` gives the order that the model takes.\n\n' +
    "Match how the model was trained. The default `'linear'` is OpenCV's, as in `blobFromImage`, and " +
    "aliases as it shrinks. `antialias: true` makes it Pillow's and torchvision's, as the other methods " +
    'already are.\n\n' +
    'It goes from the input to the tensor in one pass with no intermediate image, except on a GPU for a ' +
    'filter of more than 36 taps.',
  oracle: "OpenCV's `blobFromImage`, and with `antialias` Pillow's `resize`",
  inputs: {
    input: param.image(...EVERYDAY_FORMATS, ...YUV_FORMATS).describe('The image or video frame to convert.'),
    ...sizing,
    method: methodOption.default('linear').describe('The filter that resizes the image, as for `resize`.'),
    antialias: param
      .boolean()
      .optional()
      .describe(
        "Whether the filter widens as the image shrinks, as in resize, Pillow and torchvision. Unless it is given, all do but 'linear', which is then OpenCV's.",
      ),
    background: backgroundOption,
    ...normalisation,
  },
  outputs: {
    output: param
      .tensor('F32', 'U8')
      .describe(
        "The tensor, which reads as a model's [1, C, H, W] or [1, H, W, C]. Give it `{ type: 'U8' }` for bytes.",
      ),
  },
  validate: (given) => ({ output: { dims: describe(given).dims } }),
  compose(given, add, { border }) {
    const { input, output, layout, method: filter, antialias = filter !== 'linear' } = given;
    const resampling = { ...describe(given).resampling, filter, antialias, border };
    if (layout === 'chw' || output.plane.stride === output.plane.rowBytes)
      add(resampleToTensor, { input, output, resampling });
    // A region of some of the channels has gaps between its pixels.
    else
      add(copy, {
        input: add(resampleToTensor, { input, output: output.description, resampling }).output,
        output,
      });
  },
});
