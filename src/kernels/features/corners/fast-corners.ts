import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { cornerOutputs, describeCornerList, listCorners } from './corner-list.js';
import { fastContrasts } from './fast-scores.js';
import { findPeaks } from './peaks.js';

export const fastCorners = defineKernel({
  name: 'fastCorners',
  summary:
    'FAST-9 corners in row order. The strength is the highest threshold at which each is still a corner.',
  inputs: {
    input: param.image('U8'),
    threshold: param.scalar('F32').default(20),
    nonMax: param.boolean().default(true),
  },
  outputs: cornerOutputs,
  validate: ({ input, corners }) => ({ corners: describeCornerList(corners, input.plane) }),
  compose({ input, threshold, nonMax, corners, count }, add) {
    const { output } = add(fastContrasts, { input, threshold });
    const peaks = findPeaks(add, output, { suppression: nonMax ? 'last' : 'none' });
    add(listCorners, { ...peaks, order: 'rows', bias: -1, corners, count });
  },
});
