// matchTemplate and templateDistance: OpenVX's and ArrayFire's forms of template matching.

import { LIMITS } from '../../../base/limits.js';
import type { Tensor } from '../../../data/tensor.js';
import { product } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import type { AddStep } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import { greyImageOf } from '../../grey-input.js';
import { refuseDimensions } from '../../refuse-dimensions.js';
import { warnOfUnusedBorder } from '../../unused-border.js';
import { compareWindows, comparisonInputs, comparisonOutputs, plane } from './compare-windows.js';
import { byTransforms, channelAsDoubles } from './correlate.js';
import { DISTANCES, METHODS, MOST_EXACT_AREA } from './metrics.js';
import { type Comparison, isExact } from './slide.js';

/** The products of sliding that take as long as the transforms do for one pixel. */
const PRODUCTS_PER_PIXEL = 600;
/** The transforms take several planes of F64, so larger images slide. */
const MOST_TRANSFORMED_PIXELS = 2 ** 24;

/** Adds the steps that give the sums of products by Fourier transforms, if those are exact once rounded, and quicker. */
function transformedProducts(add: AddStep, comparison: Comparison): Tensor | undefined {
  const { input, template, metric, output } = comparison;
  const [width, height] = [0, 1].map((axis) => (output.dims[axis] ?? 1) + (template.dims[axis] ?? 1) - 1);
  const isPossible =
    isExact(comparison) &&
    ['squared', 'product'].includes(metric.term) &&
    metric.norm !== 'products' &&
    product(input.dims.slice(2)) === 1 &&
    Math.max(width, height) <= LIMITS.imageSide &&
    width * height <= MOST_TRANSFORMED_PIXELS;
  if (!isPossible || output.length * template.length < PRODUCTS_PER_PIXEL * width * height) return undefined;
  const { dimsFor, prepare, correlate } = byTransforms(add, { width, height });
  const spectrumOf = (bytes: Tensor, rows: number): Tensor => {
    const padded = { dims: dimsFor({ width, height: rows }) };
    return prepare(
      add(channelAsDoubles, { input: greyImageOf(add, bytes as Tensor<'U8'>), output: padded }).output,
    );
  };
  return correlate(1, () => [spectrumOf(input, height), spectrumOf(template, template.plane.height)])[0];
}

const compare = defineKernel({
  name: 'compareTemplate',
  inputs: comparisonInputs,
  outputs: comparisonOutputs,
  compose(comparison, add, { isOnGpu }) {
    add(compareWindows, {
      ...comparison,
      products: isOnGpu ? undefined : transformedProducts(add, comparison),
    });
  },
});

const namesOf = <Table extends object>(table: Table): (keyof Table)[] =>
  Object.keys(table) as (keyof Table)[];

export const matchTemplate = defineKernel({
  name: 'matchTemplate',
  summary: 'Compares a template with each window of an image that holds it whole.',
  notes:
    "This is OpenVX's form. For colour, masks and a list of the best matches, use `findTemplate`. " +
    'Below, s is the window, t the template, and n their area.\n\n' +
    '| `method` | Result |\n' +
    '| --- | --- |\n' +
    "| `'l2'`, `'l1'` | Σ(s − t)² / n; the sum of the absolute differences over n |\n" +
    "| `'hamming'` | Σ(s xor t) / n, of the values and not of their bits |\n" +
    "| `'l2Norm'` | Σ(s − t)² / √Σ(st)² |\n" +
    "| `'ccorr'` | Σst / n |\n" +
    "| `'ccorrNorm'` | 2¹⁵ Σst / √(Σs² Σt²) |\n\n" +
    "Results are truncated and saturated. `'l2Norm'` is rounded up instead, so that only a perfect " +
    'match gives 0. The two normalised methods divide in floats. The time grows with n, except that ' +
    "on the CPU `'l2'`, `'ccorr'` and `'ccorrNorm'` take a large template through Fourier transforms, " +
    'with the same results.\n\n' +
    'The specification divides `VX_COMPARE_CCORR_NORM` by √Σ(st)², which makes every result 2¹⁵ or ' +
    "more, too large for S16. Khronos's `test_matchtemplate.c` expects the greatest result at the " +
    'match, so this has the usual divisor.',
  inputs: {
    input: param.image('U8').describe('The grey image to search.'),
    template: param
      .image('U8')
      .anySize()
      .describe('The image to look for. It must fit in the input, and may have 65,535 pixels.'),
    method: param
      .choice(...namesOf(METHODS))
      .default('l2')
      .describe(
        "How a window is compared with the template. The best result is the greatest for `'ccorr'` and `'ccorrNorm'`, and the least for the others.",
      ),
  },
  outputs: {
    output: param
      .image('S16')
      .anySize()
      .describe('The result of each window that lies inside the input, at its top left corner.'),
  },
  validate({ input, template }) {
    const [width, height] = [input.width - template.width + 1, input.height - template.height + 1];
    if (width < 1 || height < 1)
      refuseDimensions(
        `'template' is ${template.summary}, but must fit in 'input', which is ${input.summary}.`,
      );
    if (template.width * template.height > MOST_EXACT_AREA)
      refuseDimensions(
        `'template' is ${template.summary}, but may have ${MOST_EXACT_AREA} pixels. templateDistance takes larger ones.`,
      );
    return { output: { width, height } };
  },
  compose: ({ method, ...objects }, add) => void add(compare, { ...objects, metric: METHODS[method] }),
});

export const templateDistance = defineKernel({
  name: 'templateDistance',
  summary:
    'Compares a template with the window that starts at each pixel, with zeros past the edges. Further dimensions are a batch.',
  notes:
    "This is ArrayFire's `matchTemplate`, which refuses `'ncc'` and `'zncc'`. Windows see zeros past " +
    "the right and bottom edges. The time grows with the template's area, except on the CPU for " +
    "`'ssd'`, `'ncc'` and `'zncc'` of one U8 image. Below, s is the window and t the template.\n\n" +
    '| `metric` | Result |\n' +
    '| --- | --- |\n' +
    "| `'sad'`, `'ssd'` | The sum of the absolute differences; Σ(s − t)² |\n" +
    "| `'zsad'`, `'zssd'` | The same, with the mean taken from each |\n" +
    "| `'lsad'`, `'lssd'` | The same, with t scaled to the mean of s, unless its own is 0 |\n" +
    "| `'ncc'` | Σst / √(Σs² Σt²), or 0 if either is all zeros |\n" +
    "| `'zncc'` | The same with the mean taken from each, or 0 if either is flat |",
  inputs: {
    input: plane.describe(
      'The grey image or tensor to search. Its third and further dimensions are a batch.',
    ),
    template: plane.describe('The grey image, or tensor of two dimensions, to look for.'),
    metric: param
      .choice(...namesOf(DISTANCES))
      .default('sad')
      .describe(
        "How a window is compared with the template. The best result is the greatest for `'ncc'` and `'zncc'`, and the least for the others.",
      ),
  },
  outputs: {
    output: param
      .tensor('F32', 'F64')
      .describe(
        'The result of the window whose top left corner is at each pixel. It has the dims of the input, and is F64 if either input is.',
      ),
  },
  validate({ input, template }, node) {
    warnOfUnusedBorder(node, 'a window that passes the edge of the input meets zeros', { constant: 0 });
    if (product(template.dims.slice(2)) > 1)
      refuseDimensions(`'template' is ${template.summary}, but may have two dimensions.`);
    return {
      output: { dims: input.dims, type: input.type === 'F64' || template.type === 'F64' ? 'F64' : 'F32' },
    };
  },
  compose: ({ metric, ...objects }, add) => void add(compare, { ...objects, metric: DISTANCES[metric] }),
});
