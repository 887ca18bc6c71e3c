// OpenVX's rank filter: the median, least or greatest of the pixels under a mask.
import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { constant, type Expression, sum } from '../../compiler/expression.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { intersect } from '../../shape/rectangle.js';
import { mergeAll, sorted } from './sorting.js';

const image = param.image('U8', 'U1');

/** The median of the pixels whose weight is 1. The others become 0 or `most`, in such numbers as leave it in the middle. */
function median(pixels: Expression[][], weights: Expression[][], most: number): Expression {
  const middle = pixels.flat().length >> 1;
  let lows = constant(middle).sub(sum(weights.flat()).shr(1));
  const rows = pixels.map((row, y) =>
    row.map((pixel, x) => {
      const isLeftOut = weights[y][x].eq(0);
      const filler = lows.gt(0).select(0, most);
      lows = lows.add(weights[y][x]).sub(1);
      return pixel.min(isLeftOut.select(filler, most)).max(isLeftOut.select(filler, 0));
    }),
  );
  // Neighbouring rows of the output share their sorted rows.
  return mergeAll(rows.map(sorted))[middle];
}

export const nonLinearFilter = defineKernel({
  name: 'nonLinearFilter',
  summary: 'The median, least or greatest of the pixels where a mask is not 0. Its origin lies on the pixel.',
  notes: 'The median of an even number of pixels is the greater of the middle two.',
  inputs: {
    input: image.describe('The image to filter.'),
    function: param
      .choice('median', 'min', 'max')
      .default('median')
      .describe('Which of the pixels under the mask is taken.'),
    mask: param.matrix('U8').describe('A matrix of up to 9×9 that is not 0 at the pixels that count.'),
  },
  outputs: { output: image.like('input').describe('The filtered image.') },
  validate({ mask: { columns, rows } }) {
    const side = LIMITS.maskSide;
    if (Math.max(columns, rows) <= side) return;
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      `'mask' is ${columns}×${rows}, but may be ${side}×${side} at most.`,
    );
  },
  pixel({ input, function: choice, mask }) {
    const { columns, rows, origin } = mask.object;
    const each = (value: (x: number, y: number) => Expression): Expression[][] =>
      range(rows).map((y) => range(columns).map((x) => value(x, y)));
    const pixel = (x: number, y: number): Expression => input.at(x - origin.x, y - origin.y);
    const weights = each((x, y) => mask.specialisable(x, y).min(1));
    const most = input.object.format === 'U1' ? 1 : 255;
    if (choice === 'median') return { output: median(each(pixel), weights, most) };
    const masked = each((x, y) =>
      choice === 'min'
        ? pixel(x, y).max(weights[y][x].eq(0).select(most, 0))
        : pixel(x, y).min(weights[y][x].mul(most)),
    );
    const extreme = (values: Expression[]): Expression => values.reduce((a, b) => a[choice](b));
    return { output: extreme(masked.map(extreme)) };
  },
  validRegion({ input: { validRegion }, mask }, { border }) {
    if (border !== 'undefined') return { output: validRegion };
    const { x, y } = mask.origin;
    const [width, height] = [validRegion.width - mask.columns + 1, validRegion.height - mask.rows + 1];
    return { output: intersect(validRegion, { x: validRegion.x + x, y: validRegion.y + y, width, height }) };
  },
});
