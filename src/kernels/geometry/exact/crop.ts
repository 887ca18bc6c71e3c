// `crop`: a copy of a rectangle, which may move from run to run.
import { VxError } from '../../../base/error.js';
import { LIMITS } from '../../../base/limits.js';
import type { DataObject } from '../../../data/data-object.js';
import type { Scalar } from '../../../data/scalar.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { type Rectangle, type Size, sameSize, wholeOf } from '../../../shape/rectangle.js';
import { coefficientsOf, type Recipe } from '../coefficients.js';
import { movable } from './pixels.js';
import { addShift, shiftedRegion } from './shift.js';

/** A corner farther than this from the origin would overflow the arithmetic of a border. */
const MOST_OFFSET = 2 ** 30;

function rectangleOf(scalar: DataObject): Rectangle {
  const { value } = (scalar as Scalar<'box' | 'rectangle'>).open();
  if ('x' in value) return value;
  return {
    x: value.startX,
    y: value.startY,
    width: value.endX - value.startX,
    height: value.endY - value.startY,
  };
}

function refuse({ x, y, width, height }: Rectangle, problem: string): never {
  throw new VxError(
    'VX_ERROR_INVALID_DIMENSION',
    `'rectangle' is ${width}×${height} at (${x}, ${y}), ${problem}.`,
  );
}

/** The corner of a rectangle of `size`, which with no border must lie inside `bounds`. */
const cornerOf = (size: Size, bounds: Size | undefined): Recipe => ({
  shape: { type: 'S32', columns: 2, rows: 1 },
  compute([scalar]) {
    const rectangle = rectangleOf(scalar);
    const { x, y, width, height } = rectangle;
    if (!sameSize(rectangle, size))
      refuse(
        rectangle,
        `but the output is ${size.width}×${size.height}. Only its position may change between runs: give a plain rectangle for another size`,
      );
    if (bounds && (x < 0 || y < 0 || x + width > bounds.width || y + height > bounds.height))
      refuse(
        rectangle,
        `which does not lie inside ${bounds.width}×${bounds.height}. Move it, or give the node a border to fill the rest, such as { constant: 0 }`,
      );
    if (Math.max(Math.abs(x), Math.abs(y)) > MOST_OFFSET)
      refuse(rectangle, `but its corner must be within ${MOST_OFFSET} of the image's`);
    return [x, y];
  },
});

export const crop = defineKernel({
  name: 'crop',
  summary: 'A copy of a rectangle of the image. Its position may change between runs.',
  notes:
    'A rectangle may reach outside the image only if the node has a border. For one that stays where it is, `image.region()` makes no copy.',
  inputs: {
    input: movable.describe('The image to crop.'),
    rectangle: param
      .scalar('box', 'rectangle')
      .describe(
        "The pixels to copy, as { x, y, width, height }, or as a scalar of the type 'box' or 'rectangle', which may move between runs but keeps its size.",
      ),
  },
  outputs: {
    output: movable
      .like('input')
      .anySize()
      .describe('The copy. Give its size if another node makes the rectangle.'),
  },
  validate({ rectangle, output: { description } }) {
    if (!rectangle.isConstant && description.width !== undefined && description.height !== undefined) return;
    if (rectangle.isVirtual)
      throw new VxError(
        'VX_ERROR_INVALID_DIMENSION',
        "'rectangle' is not known before the run, so 'output' needs its size, as in { width: 64, height: 64 }.",
      );
    const found = rectangleOf(rectangle);
    const { width, height } = found;
    if (Math.min(width, height) < 1 || Math.max(width, height) > LIMITS.imageSide)
      refuse(found, `but each side must be from 1 to ${LIMITS.imageSide}`);
    return { output: { width, height } };
  },
  compose({ input, rectangle, output }, add, { border }) {
    const recipe = cornerOf(wholeOf(output), border === 'undefined' ? wholeOf(input) : undefined);
    addShift(add, input, output, coefficientsOf(add, [rectangle], recipe), border);
  },
  validRegion: ({ input, rectangle, output }) => ({
    output: rectangle.isVirtual ? wholeOf(output) : shiftedRegion(input, output, rectangleOf(rectangle)),
  }),
});
