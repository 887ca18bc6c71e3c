// `rotate`: the image rotated about its centre. Quarter turns move pixels, and other angles are a warp.
import { VxError } from '../../base/error.js';
import type { DataObject } from '../../data/data-object.js';
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { type Size, sameSize, wholeOf } from '../../shape/rectangle.js';
import { coefficientsOf, numbersOf, type Recipe } from './coefficients.js';
import { addOrientation, type Orientation, orientedRegion } from './exact/orient.js';
import { resampled } from './resampled.js';
import { interpolationOption, sampledOutputs } from './sampling.js';
import { directionOf } from './transforms.js';
import { addWarp, transposed } from './warp.js';

function degreesOf(scalar: DataObject): number {
  const [degrees] = numbersOf(scalar);
  if (Number.isFinite(degrees)) return degrees;
  throw new VxError('VX_ERROR_INVALID_VALUE', `'degrees' is ${degrees}, but must be a finite number.`);
}

/** The smallest size that holds all of the rotated image. */
function expanded({ width, height }: Size, degrees: number): Size {
  const [cos, sin] = directionOf(degrees).map(Math.abs);
  // The slack keeps a rounding error from adding a pixel.
  return {
    width: Math.ceil(width * cos + height * sin - 1e-6),
    height: Math.ceil(width * sin + height * cos - 1e-6),
  };
}

/** How the pixels move, if a plain angle only moves them and they fill the output. */
function orientationOf(input: Image, scalar: DataObject, output: Image): Orientation | undefined {
  const degrees = scalar.isConstant ? degreesOf(scalar) : Number.NaN;
  if (degrees % 90 !== 0 || !sameSize(output, expanded(input, degrees))) return undefined;
  const turns = ((degrees % 360) / 90) & 3;
  return {
    reversesColumns: turns > 1,
    reversesRows: turns === 1 || turns === 2,
    isTransposed: turns % 2 === 1,
  };
}

/** The transform that takes the centre of the output to that of the input, and rotates back. */
const backwards = (input: Size, output: Size): Recipe => ({
  shape: { type: 'F32', columns: 2, rows: 3 },
  compute([scalar]) {
    const degrees = degreesOf(scalar);
    const [cos, sin] = directionOf(degrees);
    const [x, y] = [(output.width - 1) / 2, (output.height - 1) / 2];
    const offsets = [(input.width - 1) / 2 - cos * x - sin * y, (input.height - 1) / 2 + sin * x - cos * y];
    // A quarter turn moves by half a pixel rather than fall between pixels.
    const [left, top] = degrees % 90 === 0 ? offsets.map(Math.round) : offsets;
    return transposed([
      [cos, sin, left],
      [-sin, cos, top],
    ]);
  },
});

export const rotate = defineKernel({
  name: 'rotate',
  summary: 'The image rotated clockwise about its centre. Quarter turns are exact.',
  notes:
    'With an undefined border the corners are 0, which in RGBA is transparent. Quarter turns move whole ' +
    'pixels. Any other angle is a `warp`, and is interpolated as that is.',
  inputs: {
    input: resampled.describe('The image to rotate.'),
    degrees: param
      .scalar('F64', 'F32', 'S32')
      .describe(
        "The angle in degrees, clockwise. A scalar may change between runs, and then needs `expand: false` or a size for 'output'.",
      ),
    expand: param
      .boolean()
      .default(true)
      .describe("Whether the output grows to hold the whole image, or keeps the input's size."),
    interpolation: interpolationOption,
  },
  outputs: {
    output: sampledOutputs.output.describe(
      'The rotated image. If you give it a size, the image is centred in that.',
    ),
  },
  validate({ input, degrees, expand, output: { description } }) {
    if (!expand || (description.width !== undefined && description.height !== undefined)) return;
    if (degrees.isConstant) return { output: { ...expanded(input, degreesOf(degrees)), ...description } };
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      "'degrees' is a scalar that may change between runs, but the output's size may not. Give a plain number, `expand: false`, or a size for 'output'.",
    );
  },
  compose(given, add, { border }) {
    const { input, degrees, output } = given;
    const orientation = orientationOf(input, degrees, output);
    if (orientation) addOrientation(add, input, output, orientation);
    else
      addWarp(
        add,
        given,
        coefficientsOf(add, [degrees], backwards(wholeOf(input), wholeOf(output))),
        2,
        border,
      );
  },
  validRegion({ input, degrees, output }) {
    const orientation = orientationOf(input, degrees, output);
    return { output: orientation ? orientedRegion(input, orientation) : wholeOf(output) };
  },
});
