// connectedComponents: labels the groups of touching pixels in a mask, and measures each.

import componentsWgsl from '../../../../shaders/components.wgsl';
import measureWgsl from '../../../../shaders/measure-labels.wgsl';
import rowStartsWgsl from '../../../../shaders/row-starts.wgsl';
import unionFindWgsl from '../../../../shaders/union-find.wgsl';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { maskImage } from '../../declarations.js';
import { START_ROWS, SUM } from '../../features/row-starts.js';
import { warnOfUnusedBorder } from '../../unused-border.js';
import { packMask } from '../pack-mask.js';
import { joinPixels } from '../union-find.js';
import { labelComponents } from './label-loops.js';
import { DEFAULT_CAPACITY, measureOnGpu } from './measure-runs.js';

const connectivity = param
  .choice(8, 4)
  .default(8)
  .describe('8 joins pixels that touch at a corner, and 4 only those that share a side.');
const outputs = {
  labels: param
    .image('S32')
    .describe(
      "The label of each pixel: 0 outside the mask, and from 1 in the row order of the components' first pixels.",
    ),
  components: param
    .array('component')
    .describe('The `area` in pixels, the `box` and the `centroid` of each label. Label n is item n − 1.'),
};

const labelBits = defineKernel({
  name: 'labelBits',
  inputs: { input: param.image('U1'), connectivity },
  outputs,
  loops: ({ input, connectivity, labels, components }, plan) =>
    labelComponents(plan, input.plane, connectivity, labels.plane, components),
  wgsl: unionFindWgsl + rowStartsWgsl + componentsWgsl + measureWgsl,
  dispatch({ labels, components }) {
    const [rows, measuring] = [{ isWorkgroup: true, width: labels.height }, measureOnGpu(labels, components)];
    return joinPixels(labels, {
      collectives: SUM,
      scratch: { ...measuring.scratch, starts: { type: 'S32', width: 1, height: labels.height } },
      calls: [
        { entry: 'number_roots', ...rows, values: [true] },
        START_ROWS,
        { entry: 'number_roots', ...rows, values: [false] },
        { entry: 'label_of', into: 'labels' },
        ...measuring.calls,
      ],
    });
  },
});

export const connectedComponents = defineKernel({
  name: 'connectedComponents',
  summary: 'Labels each group of touching pixels in a mask, and gives its area, box and centroid.',
  notes:
    'By default the list holds 262,144 components; to change that, give `components: { capacity }`. One ' +
    'that overflows keeps the first, and the labels are still complete.\n\n' +
    "Unlike OpenCV's, the list has no item for the background, a centroid is F32, and the order of the " +
    'labels never depends on the algorithm.',
  oracle: "OpenCV's `connectedComponentsWithStats`",
  inputs: { input: maskImage.describe('The mask, which is set where it is not 0.'), connectivity },
  outputs,
  validate({ input: { width, height }, components }, node) {
    warnOfUnusedBorder(node, 'all outside the image is 0', { constant: 0 });
    const { capacity = Math.min(Math.ceil((width * height) / 2), DEFAULT_CAPACITY) } = components.description;
    return { components: { capacity } };
  },
  compose(parameters, add) {
    add(labelBits, { ...parameters, input: add(packMask, { input: parameters.input }).output });
  },
});
