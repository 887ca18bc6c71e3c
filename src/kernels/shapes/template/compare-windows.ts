// The step that compares a template with every window of an image, by any metric.

import * as z from 'zod';
import templateWgsl from '../../../../shaders/match-template.wgsl';
import tilesWgsl from '../../../../shaders/template-tiles.wgsl';
import { defineKernel } from '../../../nodes/define.js';
import { MOST_GPU_TURNS } from '../../../nodes/gpu-plan.js';
import { param } from '../../../nodes/parameter.js';
import { FLAT, LEVELLINGS, type Metric, NORMS, TERMS } from './metrics.js';
import { isExact, slideTemplate } from './slide.js';
import { tilingOf, turnsOver } from './tiles.js';

export const plane = param.tensor('F32', 'F64', 'U8', 'S8', 'U16', 'S16', 'S32');
export const comparisonInputs = { input: plane, template: plane, metric: param.option(z.custom<Metric>()) };
export const comparisonOutputs = { output: param.tensor('F32', 'F64', 'S16') };

/** A number for each of `choices`, and the one that is chosen. */
const choiceConstants = (name: string, choices: readonly string[], chosen: string): Record<string, number> =>
  Object.fromEntries([
    [name, choices.indexOf(chosen)],
    ...choices.map((choice, index) => [`${name}_${choice}`, index]),
  ]);

export const compareWindows = defineKernel({
  name: 'compareWindows',
  inputs: { ...comparisonInputs, products: param.tensor('F64').optional() },
  outputs: comparisonOutputs,
  loops: slideTemplate,
  wgsl: tilesWgsl + templateWgsl,
  dispatch(comparison) {
    const { input, template, metric, output } = comparison;
    if ((metric.levelling === 'none' ? 1 : 2) * turnsOver(template.plane) > MOST_GPU_TURNS)
      return 'its template has more pixels than a shader may loop over';
    const OUTPUT_ROWS = output.dims[1] ?? 1;
    const { constants, width, height } = tilingOf({ width: output.dims[0], height: OUTPUT_ROWS }, 4);
    return {
      collectives: { sum: { type: 'f32', combine: 'a + b' } },
      arguments: { INPUT_ROWS: input.dims[1] ?? 1, OUTPUT_ROWS },
      scratch: { totals: { type: 'F32', width: 2 } },
      source: `alias Result = ${output.type === 'S16' ? 'i32' : 'f32'};`,
      constants: {
        ...constants,
        ...choiceConstants('TERM', TERMS, metric.term),
        ...choiceConstants('LEVELLING', LEVELLINGS, metric.levelling),
        ...choiceConstants('NORM', NORMS, metric.norm),
        SCALE: metric.scale,
        FLAT,
        IS_EXACT: isExact(comparison),
        IS_SHORT: output.type === 'S16',
      },
      calls: [
        { entry: 'sum_template', isWorkgroup: true, width: 1 },
        {
          entry: 'compare_tile',
          isWorkgroup: true,
          width,
          height: (height * output.plane.height) / OUTPUT_ROWS,
        },
      ],
    };
  },
});
