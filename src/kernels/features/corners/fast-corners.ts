// fastCorners: OpenVX's form of the FAST detector.
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { cornerOutputs, describeCornerList, listCorners } from './corner-list.js';
import { fastContrasts } from './fast-scores.js';
import { findPeaks } from './peaks.js';

export const fastCorners = defineKernel({
  name: 'fastCorners',
  summary:
    'FAST-9 corners in row order. The strength is the highest threshold at which each is still a corner.',
  notes:
    "This is Rosten and Drummond's segment test, as OpenVX defines it. Of two equal neighbours it keeps " +
    'the last, where OpenCV drops both.\n\n' +
    "No corner is reported where its window would leave the image, so the node's border has no effect. " +
    'Scores are above 0, whatever the threshold. A list that overflows keeps the strongest, and of ' +
    'equals the first in row order. The list is sorted and written on the CPU for either target.',
  inputs: {
    input: param.image('U8').describe('The grey image to search.'),
    threshold: param
      .scalar('F32')
      .default(20)
      .describe(
        'The grey levels by which nine neighbouring pixels of the circle must all be brighter, or all darker, than its centre. Raise it for fewer corners.',
      ),
    nonMax: param
      .boolean()
      .default(true)
      .describe('Whether only the strongest of corners that touch is kept.'),
  },
  outputs: cornerOutputs,
  validate: ({ input, corners }) => ({ corners: describeCornerList(corners, input.plane) }),
  compose({ input, threshold, nonMax, corners, count }, add) {
    const { output } = add(fastContrasts, { input, threshold });
    const peaks = findPeaks(add, output, { suppression: nonMax ? 'last' : 'none' });
    add(listCorners, { ...peaks, order: 'rows', bias: -1, corners, count });
  },
});
