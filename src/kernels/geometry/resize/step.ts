// The steps that `resize`, `toTensor` and `scaleImage` share: a separable resampling by tables of weights.
import * as z from 'zod';
import wgsl from '../../../../shaders/resample.wgsl';
import type { DataObject } from '../../../data/data-object.js';
import type { Image } from '../../../data/image.js';
import { defineKernel } from '../../../nodes/define.js';
import type { Loops } from '../../../nodes/loops.js';
import { param } from '../../../nodes/parameter.js';
import { borderValues } from '../resampled.js';
import { planResampling } from './plan.js';
import type { Resampling } from './resampling.js';
import { dispatchResampling } from './shader.js';

interface Given {
  readonly input: Image;
  readonly output: DataObject;
  readonly resampling: Resampling;
}

const step = {
  inputs: { input: param.image(), resampling: param.option(z.custom<Resampling>()) },
  validate: ({ input, resampling }: Given) => void borderValues(resampling.border, input.format),
  loops: ({ input, output, resampling }: Given, plan: Loops) =>
    planResampling(plan, input, output.plane, resampling),
  wgsl,
  dispatch: ({ input, output, resampling }: Given) => dispatchResampling(input, output.plane, resampling),
};

export const resampleToImage = defineKernel({
  name: 'resampleToImage',
  ...step,
  outputs: { output: param.image().like('input').anySize() },
});

export const resampleToTensor = defineKernel({
  name: 'resampleToTensor',
  ...step,
  outputs: { output: param.tensor('F32', 'U8') },
});
