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
  inputs: {
    input: param.image('U8'),
    template: param.image('U8').anySize(),
    method: param.choice(...namesOf(METHODS)).default('l2'),
  },
  outputs: { output: param.image('S16').anySize() },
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
  inputs: { input: plane, template: plane, metric: param.choice(...namesOf(DISTANCES)).default('sad') },
  outputs: { output: param.tensor('F32', 'F64') },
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
