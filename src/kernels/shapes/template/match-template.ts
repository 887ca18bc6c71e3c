// matchTemplate and templateDistance: OpenVX's and ArrayFire's forms of template matching.
import * as z from 'zod';
import templateWgsl from '../../../../shaders/match-template.wgsl';
import { product } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { refuseDimensions } from '../../refuse-dimensions.js';
import { warnOfUnusedBorder } from '../../unused-border.js';
import {
  DISTANCES,
  FLAT,
  LEVELLINGS,
  METHODS,
  type Metric,
  MOST_EXACT_AREA,
  NORMS,
  TERMS,
} from './metrics.js';
import { isExact, slideTemplate } from './slide.js';

const plane = param.tensor('F32', 'F64', 'U8', 'S8', 'U16', 'S16', 'S32');

/** A number for each of `choices`, and the one that is chosen. */
const choiceConstants = (name: string, choices: readonly string[], chosen: string): Record<string, number> =>
  Object.fromEntries([
    [name, choices.indexOf(chosen)],
    ...choices.map((choice, index) => [`${name}_${choice}`, index]),
  ]);

export const compareWindows = defineKernel({
  name: 'compareWindows',
  inputs: { input: plane, template: plane, metric: param.option(z.custom<Metric>()) },
  outputs: { output: param.tensor('F32', 'F64', 'S16') },
  loops: slideTemplate,
  wgsl: templateWgsl,
  dispatch(comparison) {
    const { input, metric, output } = comparison;
    const { width, height } = output.plane;
    return {
      scratch: { totals: { type: 'F32', width: 2 } },
      source: `alias Result = ${output.type === 'S16' ? 'i32' : 'f32'};`,
      constants: {
        ...choiceConstants('TERM', TERMS, metric.term),
        ...choiceConstants('LEVELLING', LEVELLINGS, metric.levelling),
        ...choiceConstants('NORM', NORMS, metric.norm),
        SCALE: metric.scale,
        FLAT,
        IS_EXACT: isExact(comparison),
        IS_SHORT: output.type === 'S16',
        INPUT_ROWS: input.dims[1] ?? 1,
        OUTPUT_ROWS: output.dims[1] ?? 1,
      },
      calls: [
        { entry: 'sum_template', width: 1 },
        { entry: 'main', width, height },
      ],
    };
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
    'match gives 0. The two normalised methods divide in floats. The time grows with n.\n\n' +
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
  compose: ({ method, ...objects }, add) => void add(compareWindows, { ...objects, metric: METHODS[method] }),
});

export const templateDistance = defineKernel({
  name: 'templateDistance',
  summary:
    'Compares a template with the window that starts at each pixel, with zeros past the edges. Further dimensions are a batch.',
  notes:
    "This is ArrayFire's `matchTemplate`, which refuses `'ncc'` and `'zncc'`. Windows see zeros past " +
    "the right and bottom edges. The time grows with the template's area. Below, s is the window and t " +
    'the template.\n\n' +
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
  compose: ({ metric, ...objects }, add) =>
    void add(compareWindows, { ...objects, metric: DISTANCES[metric] }),
});
