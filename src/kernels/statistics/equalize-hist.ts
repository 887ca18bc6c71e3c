// Histogram equalisation: a lookup table made from the cumulative histogram.
import equalizeWgsl from '../../../shaders/equalize.wgsl';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { tableLookup } from '../pixelwise/table-lookup.js';
import { histogram } from './histogram.js';

const equalizingTable = defineKernel({
  name: 'equalizingTable',
  inputs: { counts: param.distribution() },
  outputs: { levels: param.lut('U8') },
  validate: () => ({ levels: { count: 256 } }),
  wgsl: equalizeWgsl,
  dispatch: () => ({
    calls: [{ entry: 'main', isWorkgroup: true, width: 1 }],
    threads: 256,
    collectives: { sum: { type: 'u32', combine: 'a + b' } },
  }),
  isBrief: true,
  run({ counts: { data: counts }, levels }) {
    const darkest = counts.findIndex((count) => count > 0);
    const brighter = counts.reduce((a, b) => a + b) - counts[darkest];
    for (let value = 0, below = 0; value < 256; value++) {
      if (value > darkest) below += counts[value];
      levels.data[value] = brighter === 0 ? value : Math.round((below * 255) / brighter);
    }
  },
});

export const equalizeHist = defineKernel({
  name: 'equalizeHist',
  summary:
    'Spreads the grey levels so that their histogram is as flat as can be. An image of one level is left as it is.',
  inputs: { input: param.image('U8').describe('The grey image to equalise.') },
  outputs: {
    output: param
      .image('U8')
      .describe('The equalised image, in which the darkest level is 0 and the brightest 255.'),
  },
  compose({ input, output }, add) {
    const { levels } = add(equalizingTable, { counts: add(histogram, { input }).output });
    add(tableLookup, { input, table: levels, output });
  },
});
