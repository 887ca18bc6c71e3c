// `resize`: an image at another size, with a filter that widens as it shrinks.
import { defineKernel } from '../../../nodes/define.js';
import { sameSize, wholeOf } from '../../../shape/rectangle.js';
import { everydayImage } from '../../declarations.js';
import { type Footprint, validAfter } from '../resampled.js';
import { sidesOfResampling } from './resampling.js';
import { backgroundOf, backgroundOption, methodOption, placementOf, sizing } from './sizing.js';
import { resampleToImage } from './step.js';
import { reachOf } from './weights.js';

export const resize = defineKernel({
  name: 'resize',
  summary: 'The image at another size. Shrinking does not alias, and RGBA is weighted by alpha.',
  notes:
    'With one side, the other keeps the proportions. With both, `fit` decides:\n\n' +
    "- `'stretch'` gives that size, and changes the proportions.\n" +
    "- `'inside'` gives the largest size within it that keeps them, even if that enlarges the image.\n" +
    "- `'contain'` centres that image between bars of `background`. An odd pixel goes to the right or " +
    'below.\n' +
    "- `'cover'` gives that size from the middle of the image.\n\n" +
    "The methods are Pillow's, and all but `'nearest'` widen as the image shrinks. Bytes are within 1 " +
    "of Pillow's, and like them are clipped between the two passes. RGBA is premultiplied " +
    'in floats, where Pillow uses bytes, so faint pixels keep their colour.\n\n' +
    "Pixels outside the image come from the node's border. With an undefined border the pixels inside " +
    'share their weight, as in Pillow, and the whole result is valid. A NaN or an infinity spreads to ' +
    'the pixels around it.',
  oracle: "Pillow's `resize`",
  inputs: {
    input: everydayImage.describe('The image to resize.'),
    ...sizing,
    method: methodOption
      .default('lanczos')
      .describe(
        "The filter: 'lanczos' is the sharpest and slowest, then 'cubic' and 'linear'. 'area' is Pillow's BOX, and 'nearest' mixes no pixels, as labels need.",
      ),
    background: backgroundOption,
  },
  outputs: {
    output: everydayImage
      .like('input')
      .anySize()
      .describe("The resized image. Its size stands in for 'width' and 'height' if both are left out."),
  },
  validate(given) {
    backgroundOf(given, given.input.format);
    return { output: placementOf(given.input, given, given.output.description).size };
  },
  compose(given, add, { border }) {
    const { input, output, method } = given;
    const background = backgroundOf(given, input.format);
    const resampling = {
      ...placementOf(input, given, output),
      filter: method,
      antialias: true,
      border,
      background,
    };
    add(resampleToImage, { input, output, resampling });
  },
  validRegion(given, { border }) {
    const { input, output, method } = given;
    const placement = placementOf(input, given, output);
    const footprint = (name: 'width' | 'height'): Footprint => {
      const side = sidesOfResampling(input, placement)[name];
      const step = side.span / side.count;
      const centre = side.start + (step - 1) / 2;
      // The pixels at exactly the filter's reach have no weight, and a footprint is rounded outwards.
      const reach = reachOf(side, { filter: method, antialias: true, border }) - 1;
      return { step, first: centre - reach, last: centre + reach + (reach % 1 ? 1e-6 : 0) };
    };
    const { target } = placement;
    const valid = validAfter(input, target, footprint, true);
    return {
      output: sameSize(valid, target)
        ? wholeOf(output)
        : { ...valid, x: valid.x + target.x, y: valid.y + target.y },
    };
  },
});
