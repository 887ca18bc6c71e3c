// `scaleImage`: OpenVX's scaling, which samples the input and does not filter it as `resize` does.

import { VxError } from '../../base/error.js';
import { type Expression, interleave, isOddRow, isSpecialised, sum } from '../../compiler/expression.js';
import { type Interpolation, interpolate, POSITION_BITS } from '../../compiler/interpolate.js';
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { sameSize } from '../../shape/rectangle.js';
import { addAreaSteps } from './area.js';
import { type Footprint, interpolated, isScaledBy, resampled, validAfter } from './resampled.js';
import { type ScaledSide, scaledSide } from './sides.js';

const ONE = 2 ** POSITION_BITS;
const outputs = { output: resampled.like('input').anySize() };

const halved = (input: Sampler, interpolation: Interpolation): Expression =>
  interpolation === 'nearest'
    ? input.stepped(2, 2, 1, 1)
    : sum([0, 1].flatMap((dy) => [0, 1].map((dx) => input.stepped(2, 2, dx, dy))))
        .add(2)
        .shr(2);

function doubled(input: Sampler, interpolation: Interpolation): Expression {
  const at = (dx: number, dy: number): Expression => input.stepped(0.5, 0.5, dx, dy);
  if (interpolation === 'nearest') return interleave(at(0, 0));
  const column = (dx: number): Expression =>
    at(dx, 0)
      .mul(3)
      .add(isOddRow().select(at(dx, 1), at(dx, -1)));
  const near = column(0).mul(3).add(8);
  return interleave(near.add(column(-1)).shr(4), near.add(column(1)).shr(4));
}

/** Where the centre of an output pixel lies in the input; for the nearest pixel, at its centre. */
function positionOf({ from, to, whole, rest }: ScaledSide, interpolation: Interpolation): Expression {
  const halves = rest.mul(2).add(from);
  if (interpolation === 'nearest')
    return whole
      .add(halves.div(to.mul(2)))
      .min(from.sub(1))
      .mul(ONE);
  return whole
    .mul(ONE)
    .add(halves.mul(ONE).add(to).div(to.mul(2)))
    .sub(ONE / 2);
}

/** A quicker expression for the same values, if the ratio has one. */
function atSimpleRatio(
  input: Sampler<Image>,
  output: Image,
  interpolation: Interpolation,
): Expression | undefined {
  if (isScaledBy(input.object, output, 0.5)) return halved(input, interpolation);
  if (isScaledBy(input.object, output, 2)) return doubled(input, interpolation);
  return sameSize(input.object, output) ? input : undefined;
}

const resample = defineKernel({
  name: 'resample',
  inputs: { input: resampled, interpolation: param.choice('nearest', 'bilinear') },
  outputs,
  pixel({ input, interpolation }, tools) {
    const { output } = tools.outputs;
    const images = { input: input.object, output };
    const column = positionOf(scaledSide(tools, tools.x, 'width', images), interpolation);
    const row = positionOf(scaledSide(tools, tools.y, 'height', images), interpolation);
    const slope = tools.floatArgument(input.object.width / output.width);
    const scaled = (channel: Sampler<Image>): Expression => {
      const grid = channel.grid('replicate');
      const general =
        interpolation === 'nearest'
          ? grid.pick(column.shr(POSITION_BITS), row.shr(POSITION_BITS), { slope })
          : interpolate(grid, column, row, interpolation, slope);
      return isSpecialised().select(atSimpleRatio(channel, output, interpolation) ?? general, general);
    };
    return {
      output: interpolated(input, interpolation, scaled),
    };
  },
});

export const scaleImage = defineKernel({
  name: 'scaleImage',
  summary: 'The image at the size of the output, whose outer edges meet those of the input.',
  notes:
    "This is OpenVX's scaling, which samples as OpenCV's `resize` does. Only `'area'` does not alias as " +
    'it shrinks, and it is within 1 of the exact mean. For thumbnails, use `resize`.\n\n' +
    'Coordinates are rounded to 1/256 of a pixel, and a bilinear result to the nearest integer. RGBA is ' +
    'weighted by alpha. With an undefined border the edges are replicated.',
  inputs: {
    input: resampled.describe('The image to scale.'),
    interpolation: param
      .choice('bilinear', 'nearest', 'area')
      .default('bilinear')
      .describe(
        "How values between pixels are found. 'nearest' mixes no pixels, and 'area' averages what each output pixel covers.",
      ),
  },
  outputs: { output: outputs.output.describe('The scaled image, which needs a size.') },
  validate({ output: { description } }) {
    if (description.width !== undefined && description.height !== undefined) return;
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      "'output' needs a size, as in { width: 640, height: 480 }.",
    );
  },
  compose({ input, interpolation, output }, add) {
    if (interpolation !== 'area') add(resample, { input, interpolation, output });
    else addAreaSteps(add, input, output);
  },
  validRegion({ input, interpolation, output }, { border }) {
    const footprint = (side: 'width' | 'height'): Footprint => {
      const step = input[side] / output[side];
      const centre = (step - 1) / 2;
      // The nearest pixel is that on which the centre falls, and a half goes up.
      const spread = { bilinear: [0, 0], area: [-centre, centre], nearest: [0.5, 1e-6 - 0.5] }[interpolation];
      return { step, first: centre + spread[0], last: centre + spread[1] };
    };
    return { output: validAfter(input, output, footprint, border !== 'undefined') };
  },
});
