// Linear filters with the user's weights. Plain weights are planned in; those of an object are read as it runs.
import { range, totalOf } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { constant, type Expression } from '../../compiler/expression.js';
import type { DataObject } from '../../data/data-object.js';
import type { Image } from '../../data/image.js';
import { eachChannel } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import type { Outputs, PixelTools } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import { EVERYDAY_FORMATS, type EverydayFormat, hasAlpha, isGrey } from '../../shape/format.js';
import type { Size } from '../../shape/rectangle.js';
import { everydayImage } from '../declarations.js';
import { areSmall, type EverydaySampler, meanOfChannels, separableSum } from './windows.js';

const TYPES = ['F32', 'S32', 'S16', 'U8'] as const;
const NOTES =
  'The middle weight, or the later of the middle two, lies on the pixel. A grey output may be of ' +
  'another format, and a colour one RGBF32. RGBA is weighted by alpha if the weights add up to 1; ' +
  'otherwise its alpha is copied. A half may be rounded the other way than in OpenCV. The cost grows ' +
  'with the number of weights that are not 0.';

const others = (format: EverydayFormat): string[] =>
  isGrey(format) ? ['U8', 'U16', 'S16', 'F32'] : ['RGBF32'];
type Follows = { readonly [F in EverydayFormat]: readonly [F, ...EverydayFormat[]] };
const output = everydayImage
  .like(
    'input',
    Object.fromEntries(
      EVERYDAY_FORMATS.map((format) => [format, [...new Set([format, ...others(format)])]]),
    ) as unknown as Follows,
  )
  .describe('The filtered image, rounded and saturated.');

/** How far from 1 the sum of the weights of a mean may be. */
const SLACK = 0.001;

/** The rows of plain weights, or nothing for an object, whose contents may change. */
function plainRows({ isConstant, plane }: DataObject): number[][] | undefined {
  if (!isConstant) return undefined;
  const { data, width, height, elementStride } = plane;
  return range(height).map((y) => range(width).map((x) => Number(data[y * elementStride + x])));
}

function checkWeights(name: string, weights: DataObject): void {
  const { width, height } = weights.plane;
  if (Math.max(width, height) > LIMITS.windowSide || width * height > LIMITS.windowCells) {
    const message = `'${name}' is ${width}×${height}, but may have a side of ${LIMITS.windowSide} and ${LIMITS.windowCells} weights at most.`;
    throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
  }
  if (
    plainRows(weights)
      ?.flat()
      .some((weight) => !Number.isFinite(weight))
  )
    throw new VxError(
      'VX_ERROR_INVALID_VALUE',
      `'${name}' must hold finite numbers, but has NaN or infinity.`,
    );
}

/** The sum over a box of `value` times what `weightAt` gives for each of its columns and rows. */
function liveSum(
  value: Expression,
  size: Size,
  weightAt: (x: Expression, y: Expression) => Expression,
  { around, argument }: PixelTools<Outputs>,
): Expression {
  const [left, top] = [size.width, size.height].map((side) =>
    argument(side >> 1, { least: 0, most: LIMITS.windowSide }),
  );
  return around(value.toFloat(), size).fold(constant(0).toFloat(), (total, pixel, { dx, dy }) =>
    total.add(pixel.mul(weightAt(dx.add(left), dy.add(top)))),
  );
}

/** A pixel of `output` from the weighted `sum` of each channel. `gain` is the sum of the weights, if they are plain. */
function filtered(
  input: EverydaySampler,
  output: Image,
  sum: (value: Expression) => Expression,
  gain?: number,
): Expression[] {
  const plain = (): Expression[] =>
    eachChannel(input, sum, { output: output as Image<EverydayFormat>, alpha: 'keep' });
  if (!hasAlpha(output.format)) return plain();
  if (gain !== undefined)
    return Math.abs(gain - 1) < SLACK ? meanOfChannels(input, sum, input.floatArgument(gain)) : plain();
  const [found, otherwise] = [sum(constant(1)), plain()];
  const isMean = found.sub(1).abs().lt(SLACK);
  return meanOfChannels(input, sum, found).map((mean, index) => isMean.select(mean, otherwise[index]));
}

export const filter = defineKernel({
  name: 'filter',
  summary: 'The sum of the pixels around each one, times rows of any weights, which are not flipped.',
  notes: NOTES,
  oracle: "OpenCV's `filter2D`",
  inputs: {
    input: everydayImage.describe('The image to filter.'),
    weights: param
      .matrix(...TYPES)
      .describe(
        'The weights, as rows of numbers, or as a matrix, which is slower but may change between runs.',
      ),
  },
  outputs: { output },
  validate: ({ weights }) => checkWeights('weights', weights),
  pixel({ input, weights }, tools) {
    const rows = plainRows(weights.object);
    const { width, height } = weights.object.plane;
    const sum = (value: Expression): Expression =>
      rows
        ? tools.around(areSmall(rows.flat()) ? value : value.toFloat(), { weights: rows }).sum()
        : liveSum(value, { width, height }, (x, y) => weights.lookup(x, y), tools);
    return { output: filtered(input, tools.outputs.output, sum, rows && totalOf(rows.flat())) };
  },
});

const list = param.tensor(...TYPES, 'F64');
const separableInputs = {
  input: everydayImage.describe('The image to filter.'),
  horizontal: list.describe(
    'The weights along a row: a list, or a tensor, which is slower but may change between runs.',
  ),
  vertical: list.describe(
    'The weights down a column: a list, or a tensor, which is slower but may change between runs.',
  ),
};

const separableStep = defineKernel({
  name: 'separableStep',
  inputs: { ...separableInputs, hasConstantBorder: param.boolean() },
  outputs: { output },
  pixel({ input, horizontal, vertical, hasConstantBorder }, tools) {
    const [across, down] = [horizontal, vertical].map(({ object }) => plainRows(object)?.[0]);
    const [width, height] = [horizontal, vertical].map(({ object }) => object.plane.width);
    const sum = (value: Expression): Expression => {
      if (across && down) return separableSum(value, { horizontal: across, vertical: down }, tools.around);
      // What the sums of columns are past the edges would depend on the weights.
      if (hasConstantBorder)
        return liveSum(
          value,
          { width, height },
          (x, y) => horizontal.lookup(x).toFloat().mul(vertical.lookup(y)),
          tools,
        );
      const column = liveSum(value, { width: 1, height }, (_, y) => vertical.lookup(y), tools);
      return liveSum(column, { width, height: 1 }, (x) => horizontal.lookup(x), tools);
    };
    return {
      output: filtered(input, tools.outputs.output, sum, across && down && totalOf(across) * totalOf(down)),
    };
  },
});

export const separableFilter = defineKernel({
  name: 'separableFilter',
  summary: 'A filter whose weights are the products of those of a row and a column, which are not flipped.',
  notes: NOTES,
  oracle: "OpenCV's `sepFilter2D`",
  inputs: separableInputs,
  outputs: { output },
  validate({ horizontal, vertical }) {
    for (const [name, weights] of Object.entries({ horizontal, vertical })) {
      if (weights.plane.height > 1)
        throw new VxError(
          'VX_ERROR_INVALID_DIMENSION',
          `'${name}' is ${weights.summary}, but must be one list. For rows of weights, use filter.`,
        );
      checkWeights(name, weights);
    }
  },
  compose(parameters, add, { border }) {
    add(separableStep, { ...parameters, hasConstantBorder: typeof border === 'object' });
  },
});
